import type { FeatureTypeName } from '../engine/config.ts';
import { describe } from '../engine/errors.ts';
import { type DateFormat, hasShortYear, isDate, parseCount, parseDate } from './cells/dates.ts';
import { isBracketed, parseJsonCell, parseList, parseVector } from './cells/lists.ts';
import { type DecimalMark, isCode, isJsonNumber, PLAIN_NUMBER, parseNumber } from './cells/numbers.ts';
import { parsePlace, toPlace } from './cells/places.ts';
import { CellError, hasEntities, type Missing, markedText, plainText, trim } from './cells/text.ts';

/** How one column of one file spells its values. */
export interface Notation {
  /** Undefined for JSON and Parquet, whose strings are plain strings. */
  delimiter: string | undefined;
  decimal: DecimalMark | undefined;
  dates: DateFormat | undefined;
  /** True where only the file's other columns have shown the decimal mark or the order of a date's parts. */
  borrowed: boolean;
  missing: Missing;
  /** Says something of the column, once. */
  note(message: string): void;
}

/** A cell with two meanings. Skipping its row would not help: the user has to say which is meant. */
export class Ambiguity extends Error {}

/** Gives a feature's value for what a file holds, or undefined for none. Throws a CellError or an Ambiguity. */
export type ValueReader = (value: unknown) => unknown;

type CellReader = (cell: string, notation: Notation) => unknown;

const readers: Record<FeatureTypeName, CellReader> = {
  text: readText,
  category: (cell, notation) => readBoolean(cell) ?? readText(cell, notation),
  payload: (cell, notation) =>
    parseJsonCell(cell) ?? readBoolean(cell) ?? (isJsonNumber(cell) ? Number(cell) : readText(cell, notation)),
  number: readNumber,
  time: readTime,
  // What is not a list of numbers may be base64, which the engine checks.
  vector: (cell) => parseVector(cell) ?? (isBracketed(cell) ? refuse('a list of numbers', cell) : cell),
  geo: (cell) => parsePlace(cell) ?? refuse('a place such as "48.86, 2.35"', cell),
  set: (cell) => withoutGaps(parseList(cell.normalize('NFC'))),
  links: (cell) => withoutGaps(parseList(cell)).map((id) => (typeof id === 'number' ? String(id) : id)),
  buckets: (cell) => withoutGaps(parseList(cell)),
};

export function valueReader(type: FeatureTypeName, notation: Notation): ValueReader {
  const { delimiter, missing } = notation;
  const wordy = type === 'text' || type === 'category' || type === 'payload';
  const listed = type === 'set' || type === 'links' || type === 'buckets';
  const read = readers[type];
  return (value) => {
    if (typeof value !== 'string') {
      if (type === 'time' && typeof value === 'number' && notation.dates)
        return parseCount(value, notation.dates) ?? value;
      if (type === 'number' && typeof value === 'number') return finite(value, notation);
      if (type === 'geo') return toPlace(value) ?? value ?? undefined;
      if (listed && Array.isArray(value)) return withoutGaps(type === 'set' ? value.map(compose) : value);
      return listed && typeof value === 'number' ? [value] : (value ?? undefined);
    }
    if (wordy && delimiter === undefined) return type === 'payload' ? value : compose(value);
    const cell = trim(value);
    if (wordy ? missing.inText(cell) : missing.inValues(cell)) {
      if (cell[0] === '#' && !missing.inText(cell)) notation.note(`the spreadsheet error ${cell} is read as no value`);
      return undefined;
    }
    const marked = delimiter === undefined ? undefined : markedText(cell);
    return marked !== undefined && (wordy || type === 'time') ? marked : read(marked ?? cell, notation);
  };
}

export function readBoolean(cell: string): boolean | undefined {
  return cell.length <= 5 && /^(true|false)$/i.test(cell) ? cell.length === 4 : undefined;
}

function compose(value: unknown): unknown {
  return typeof value === 'string' ? value.normalize('NFC') : value;
}

function withoutGaps(list: unknown[]): unknown[] {
  return list.includes(null) ? list.filter((element) => element !== null) : list;
}

function finite(number: number, { note }: Notation): number | undefined {
  if (Number.isFinite(number)) return number;
  note('an infinite number cannot be compared, and is read as no value');
  return undefined;
}

function refuse(expected: string, cell: string, advice = ''): never {
  throw new CellError(`expected ${expected}, got ${describe(cell)}${advice}`);
}

function readText(cell: string, { note }: Notation): string {
  const text = plainText(cell);
  if (text.length !== cell.length && hasEntities(cell)) note('HTML entities such as &amp; are decoded');
  return text;
}

function readNumber(cell: string, notation: Notation): number | undefined {
  const { decimal } = notation;
  const number = decimal ? parseNumber(cell, decimal) : readEitherWay(cell, notation);
  if (number !== undefined && isCode(cell)) {
    notation.note('as numbers, some of its cells lose leading zeros or digits; the type text in kith.json keeps them');
  }
  const otherwise = () => parseNumber(cell, decimal === '.' ? ',' : '.');
  const mark = decimal === '.' ? 'point' : 'comma';
  if (decimal && notation.borrowed && number !== undefined && /[.,]/.test(cell) && otherwise() !== undefined) {
    notation.note(`numbers are read with a decimal ${mark}, as in other columns; --decimal settles it`);
  }
  if (number !== undefined) return finite(number, notation);
  if (decimal && otherwise() !== undefined) refuse(`a number with a decimal ${mark}`, cell, '; see --decimal');
  return refuse('a number', cell);
}

/** For a column where nothing has shown which mark is the decimal one. */
function readEitherWay(cell: string, { delimiter, note }: Notation): number | undefined {
  const byPoint = parseNumber(cell, '.');
  const byComma = /[.,]/.test(cell) ? parseNumber(cell, ',') : undefined;
  if (byPoint === undefined || byComma === undefined || byPoint === byComma) return byPoint ?? byComma;
  // Those who write decimal commas separate their cells with semicolons, and put no $ or £ first.
  const plain = PLAIN_NUMBER.test(cell);
  if (delimiter !== ',' && !/^-?[$£]\d+,/.test(cell) && (delimiter === ';' || !plain)) {
    throw new Ambiguity(
      `${describe(cell)} is ambiguous: ${byPoint} with --decimal point, ${byComma} with --decimal comma`,
    );
  }
  if (!plain || delimiter !== ',') note('numbers are read with a decimal point; --decimal comma reads them otherwise');
  return byPoint;
}

function readTime(cell: string, { dates, borrowed, note }: Notation): string | number {
  const date = parseDate(cell, dates);
  if (date !== undefined) {
    if (date !== cell && hasShortYear(cell)) {
      note('two-digit years are read as 1969 to 2068; --date-format ymd is for a year that comes first');
    }
    if (borrowed && (dates === 'dmy' || dates === 'mdy') && parseDate(cell, undefined) === undefined) {
      const first = dates === 'dmy' ? 'day' : 'month';
      note(`dates are read with the ${first} first, as in other columns; --date-format settles it`);
    }
    return date;
  }
  const count = parseNumber(cell, '.') ?? parseNumber(cell, ',');
  const counted = count === undefined ? undefined : parseCount(count, dates);
  if (counted !== undefined) return counted;
  if (/^[12]\d{3}(-\d\d)?$/.test(cell)) return cell;
  if (count !== undefined) {
    refuse('a date', cell, '; --date-format serial, seconds or milliseconds says what a bare number counts');
  }
  if (!isDate(cell)) refuse('a date', cell);
  if (dates === 'dmy' || dates === 'mdy') {
    refuse(`a date with the ${dates === 'dmy' ? 'day' : 'month'} first`, cell, '; see --date-format');
  }
  const [dayFirst, monthFirst] = [parseDate(cell, 'dmy'), parseDate(cell, 'mdy')];
  if (dayFirst === undefined || monthFirst === undefined) return dayFirst ?? monthFirst ?? cell;
  if (/^\d\d?\./.test(cell)) {
    note('dates with points are read with the day first; --date-format mdy reads them otherwise');
    return dayFirst;
  }
  throw new Ambiguity(
    `${describe(cell)} is ambiguous: ${dayFirst} with --date-format dmy, ${monthFirst} with --date-format mdy`,
  );
}
