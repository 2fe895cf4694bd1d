import type { FeatureTypeName } from '../engine/config.ts';
import { describe } from '../engine/errors.ts';
import { namesCode, namesLinks } from '../engine/features/infer.ts';
import { isDate, parseCount } from './cells/dates.ts';
import { isBracketed, isEvidentList, parseJsonCell, parseVector } from './cells/lists.ts';
import { currencyOf, isCode, PLAIN_NUMBER, parseNumber, possibleMarks } from './cells/numbers.ts';
import { isOnEarth, parsePlace, toPlace } from './cells/places.ts';
import { type Missing, markedText, trim } from './cells/text.ts';
import { formatPlace, type Table } from './row.ts';
import { readBoolean } from './value-reader.ts';

const SPELLED_PLACE = /^((SRID=4326;)?POINT ?\(|\{.*(lat|Point)|-?\d+\.\d+, ?-?\d+\.\d+$)/i;
const DATE_NAME = /date|day|time|born|birth|dob|created|updated|since|when|due|[ _](at|on)$/i;

/** What the first rows of one file hold in one column. */
export interface ColumnSample {
  table: Table;
  name: string;
  values: unknown[];
  lines: number[];
}

/** The sample's strings, trimmed, less those that stand for no value. */
export function cellsOf({ values }: ColumnSample, missing: Missing): string[] {
  return values
    .filter((value) => typeof value === 'string')
    .map(trim)
    .filter((cell) => !missing.inValues(cell));
}

/**
 * The type whose reader best turns a column's strings into JSON values; from those, the engine's rules give the
 * feature's type. `samples` are the same column in several files.
 */
export function guessReading(samples: ColumnSample[], missing: Missing, note: (text: string) => void): FeatureTypeName {
  const cellsBySample = samples.map((sample) => cellsOf(sample, missing));
  const cells = cellsBySample.flat();
  const typed = samples.flatMap(({ values }) => values.filter((value) => value != null && typeof value !== 'string'));
  const typedAll = (test: (value: unknown) => boolean) => typed.length > 0 && typed.every(test);
  // JSON has numbers, booleans and objects of its own, so a string there is one only beside such values.
  const spelled = samples.some(({ table, name }) => table.delimiter !== undefined || table.spelled?.has(name));

  if (cells.length === 0 && typedAll((value) => isOnEarth(toPlace(value)))) return 'geo';
  if (typedAll(Array.isArray) && cells.every(isBracketed)) return 'set';
  if (typed.length === 0 && cells.length > 0) {
    if (cells.every((cell) => isDate((spelled && markedText(cell)) || cell))) return 'time';
    if (cells.every(isBracketed) && cells.some(isEvidentList) && !cells.some(isNested)) {
      return cells.slice(0, 100).some(isMeasured) ? 'vector' : 'set';
    }
  }
  if (spelled && cells.length > 0 && DATE_NAME.test(samples[0].name) && cells.every((cell) => /^\d{8}$/.test(cell))) {
    const days = cells.filter((cell) => parseCount(Number(cell), undefined) !== undefined);
    if (days.length > cells.length / 2) return days.length === cells.length ? 'time' : 'text';
  }
  const numeric = typed.length === 0 ? spelled && cells.length > 0 : typedAll((value) => typeof value === 'number');
  const code = namesCode(samples[0].name) || cells.some(isCode);
  if (numeric && !code && cellsBySample.every((own) => possibleMarks(own).length > 0)) {
    const currencies = new Set(cells.map(currencyOf).filter((sign) => sign !== undefined));
    if (currencies.size > 1)
      note(`${whereIs(samples[0])}: mixes ${[...currencies].join(' and ')}, which are not converted`);
    if (
      DATE_NAME.test(samples[0].name) &&
      cells.length > 0 &&
      cells.every((cell) => /^[1-5]\d{4}([.,]\d+)?$/.test(cell))
    ) {
      const advice = 'give it the type time in kith.json, and pass --date-format serial';
      note(`${whereIs(samples[0])}: is read as numbers; if they are a spreadsheet's dates, ${advice}`);
    }
    if (namesLinks(samples[0].name) && cells.some((cell) => /^\d+([, ]\d+)+$/.test(cell))) {
      note(`${whereIs(samples[0])}: is read as numbers; if they are lists of ids, give it the type links in kith.json`);
    }
    return 'number';
  }
  if (spelled && cells.length > 0) {
    if (cells.every((cell) => readBoolean(cell) !== undefined)) return 'category';
    if (cells.every((cell) => SPELLED_PLACE.test(cell) && isOnEarth(toPlace(parsePlace(cell))))) return 'geo';
    if (cells.every((cell) => parseJsonCell(cell) !== undefined)) return 'payload';
    if (areBareVectors(cells)) return 'vector';
    if (cells.filter((cell) => /\S\|\S/.test(cell)).length >= Math.max(2, cells.length / 3)) return 'set';
  }
  if (!code && cells.length > 0) explainText(samples, cells, typed.length, missing, note);
  return spelled || typed.length === 0 ? 'text' : 'payload';
}

function whereIs({ table, name }: ColumnSample): string {
  return `${table.name}, column ${JSON.stringify(name)}`;
}

function isNested(cell: string): boolean {
  const json = parseJsonCell(cell);
  if (!Array.isArray(json)) return json !== undefined && cell !== '{}';
  return json.some((element) => element !== null && typeof element !== 'string' && typeof element !== 'number');
}

/** True for a list of numbers that are not all spelled as whole ones, and for one that NumPy has shortened. */
function isMeasured(cell: string): boolean {
  if (/["']/.test(cell)) return false;
  if (cell.includes('...')) return /\d\s+\.\.\.\s/.test(cell);
  const fractional = /\d\.|\.\d|\de-/.test(cell) || (cell.includes(';') && /\d,\d/.test(cell));
  return fractional && parseVector(cell.replace(/\b(nan|null|none|na)\b/gi, '0')) !== undefined;
}

/** Numbers with no brackets around them. Short runs of whole numbers are more likely phone numbers or codes. */
function areBareVectors(cells: string[]): boolean {
  const split = (cell: string) => cell.split(/[\s,;|]+/);
  const { length } = split(cells[0]);
  if (length < 3 || (length < 8 && !cells.some((cell) => cell.includes('.')))) return false;
  const fitting = cells.filter((cell) => {
    const parts = split(cell);
    return parts.length === length && parts.every((part) => PLAIN_NUMBER.test(part) && !/^0\d/.test(part));
  });
  return fitting.length >= 0.9 * cells.length;
}

/** Says why a column that is mostly numbers or dates is read as text. */
function explainText(
  samples: ColumnSample[],
  cells: string[],
  typedCount: number,
  missing: Missing,
  note: (text: string) => void,
): void {
  const isNumber = (cell: string) => (parseNumber(cell, '.') ?? parseNumber(cell, ',')) !== undefined;
  const advice = 'so the column is read as text; kith.json can give it another type';
  for (const [noun, fits, others] of [
    ['number', isNumber, typedCount],
    ['date', isDate, 0],
  ] as const) {
    if (cells.filter(fits).length + others < (cells.length + typedCount) / 2) continue;
    for (const { table, name, values, lines } of samples) {
      const odd = values.findIndex(
        (value) => typeof value === 'string' && !missing.inValues(trim(value)) && !fits(trim(value)),
      );
      if (odd < 0) continue;
      note(`${formatPlace(table, lines[odd], name)}: ${describe(values[odd])} is not a ${noun}, ${advice}`);
      return;
    }
    const cause = samples[0].table.delimiter ? 'mix decimal points and commas' : 'are written as strings';
    note(`${whereIs(samples[0])}: its numbers ${cause}, ${advice}`);
    return;
  }
  const units = new Set(cells.map((cell) => /^-?[\d.,]+ ?(\p{L}{1,6})$/u.exec(cell)?.[1]));
  if (units.size === 1 && !units.has(undefined)) {
    note(`${whereIs(samples[0])}: its numbers carry the unit ${describe([...units][0])}, ${advice}`);
  }
}
