import { parseJsonCell } from '../cells/lists.ts';
import { exactNumber } from '../cells/numbers.ts';
import { toPlace } from '../cells/places.ts';
import { foldName, isRecord, type Row } from '../row.ts';
import { allValues, columnNames, isSpokenFor, type Reshape, type Survey } from './survey.ts';

const MAX_DEPTH = 5;
/** An object with more members than this, over all rows, is taken for a map whose keys are data. */
const MAX_MEMBERS = 100;

const isObjectList = (value: unknown): value is unknown[] => Array.isArray(value) && isRecord(value[0]);
const holdsObjects = (value: unknown) => isRecord(value) || isObjectList(value);

/**
 * Gives each member of an object a column, such as `person.name`, since a whole object cannot be compared. A list of
 * objects stays, and the text under each of its keys becomes a list beside it.
 */
export function openObjects(survey: Survey): Reshape | undefined {
  const { table, rows, features, options } = survey;
  const names = columnNames(survey);
  const parse = (cell: unknown) => (typeof cell === 'string' ? parseJsonCell(cell.trim()) : undefined);
  const opensCell = (name: string) =>
    !isSpokenFor(name, survey) &&
    allValues(name, survey, (cell) => holdsObjects(parse(cell)) || String(cell).trim() === '[]') &&
    rows.some((row) => holdsObjects(parse(row.values[row.names.indexOf(name)])));
  const jsonCells = new Set(table.delimiter === undefined ? [] : names.filter(opensCell));
  if (table.delimiter !== undefined && jsonCells.size === 0) return undefined;

  const kept = new Map<string, boolean>();
  function staysWhole(name: string): boolean {
    if (!kept.has(name)) kept.set(name, isSpokenFor(name, survey));
    return kept.get(name) === true;
  }

  /** Calls `add` with each column that a value gives. */
  function open(name: string, given: unknown, depth: number, add: (name: string, value: unknown) => void): void {
    if (!holdsObjects(given) || (staysWhole(name) && features.get(foldName(name))?.type === 'payload')) {
      add(name, given);
      return;
    }
    const value = Array.isArray(given) ? given.map(fromExtendedJson) : fromExtendedJson(given);
    const opens = depth < MAX_DEPTH && !staysWhole(name);
    if (opens && isRecord(value) && !toPlace(value)) {
      for (const [key, member] of Object.entries(value)) open(`${name}.${key}`, member, depth + 1, add);
      return;
    }
    add(name, value);
    if (opens && isObjectList(value)) for (const [key, texts] of textsByKey(value)) add(`${name}.${key}`, texts);
  }

  function openRow(row: Row, add: (name: string, value: unknown, column: string) => void): void {
    row.names.forEach((column, at) => {
      const value = (jsonCells.has(column) && parse(row.values[at])) || row.values[at];
      open(column, value, 0, (name, own) => add(name, own, column));
    });
  }

  const needsOpening = (row: Row) => jsonCells.size > 0 || row.values.some(holdsObjects);
  const members = new Map(names.map((name) => [name, new Set<string>()]));
  for (const row of rows.filter(needsOpening)) openRow(row, (name, _, column) => members.get(column)?.add(name));
  for (const [column, own] of members) {
    const clashes = [...own].some((name) => name !== column && members.has(name));
    if (own.size <= MAX_MEMBERS && !clashes) continue;
    kept.set(column, true);
    const cause = clashes ? 'have the names of other columns' : `are more than ${MAX_MEMBERS}`;
    options.note(
      `${table.name}, column ${JSON.stringify(column)}: its keys ${cause}, so it is kept whole and not compared`,
    );
  }

  return (row) => {
    if (!needsOpening(row)) return row;
    const opened = { ...row, names: [] as string[], values: [] as unknown[] };
    openRow(row, (name, value) => {
      opened.names.push(name);
      opened.values.push(value);
    });
    return opened;
  };
}

function textsByKey(list: unknown[]): Map<string, string[]> {
  const texts = new Map<string, string[]>();
  for (const [key, value] of list.filter(isRecord).flatMap(Object.entries)) {
    if (typeof value !== 'string') continue;
    if (!texts.get(key)?.push(value)) texts.set(key, [value]);
  }
  return texts;
}

/** MongoDB's tools write ids, dates and some numbers as objects with one key, such as `{"$oid": "65a1…"}`. */
function fromExtendedJson(value: unknown): unknown {
  const [key, ...others] = isRecord(value) ? Object.keys(value) : [];
  if (!key?.startsWith('$') || others.length > 0) return value;
  const inner = fromExtendedJson((value as Record<string, unknown>)[key]);
  if (key === '$date' && typeof inner === 'number') return new Date(inner).toJSON();
  if (typeof inner !== 'string') return value;
  if (/^\$number(Int|Long|Double|Decimal)$/.test(key)) return inner === 'NaN' ? null : exactNumber(inner);
  return /^\$(oid|date|uuid|symbol)$/.test(key) ? inner : value;
}
