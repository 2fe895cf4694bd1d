// Finds the rows in a file that is one JSON object: a list of them somewhere inside it, or a table as pandas writes it.
import { foldName, isRecord, type Row } from './row.ts';

/** The head of a file may end within a string. */
const TOKENS = /("[^"\\]*(?:\\.[^"\\]*)*"?)(\s*:\s*)?|[[\]{}]/g;
/** The keys under which services and libraries put their rows. */
const USUAL_KEY = /^(data|items|records|results?|rows|values?|features|hits|docs|documents|nodes|edges|entries)$/i;

export interface InnerList {
  /** The keys that lead to it. */
  path: string;
  /** Where its bracket is. */
  start: number;
  /** Whether its key is one that says that these are the rows. */
  usual: boolean;
}

/**
 * The list of objects that holds the rows, in the object that `head` starts: the first under a usual key, or else the
 * first. An object that has an id is itself a row, so none of its lists counts.
 */
export function findInnerList(head: string): InnerList | undefined {
  const lists: InnerList[] = [];
  const open: { key: string; hasId: boolean }[] = [];
  let listDepth = 0;
  for (const { 0: token, 1: text, 2: colon, index } of head.matchAll(TOKENS)) {
    if (token === '[') {
      if (listDepth++ > 0 || open.some(({ hasId }) => hasId) || !/^\[\s*\{/.test(head.slice(index, index + 200)))
        continue;
      const keys = open.map(({ key }) => key);
      lists.push({ path: keys.join('.'), start: index, usual: USUAL_KEY.test(keys.at(-1) ?? '') });
    } else if (token === ']') listDepth--;
    else if (listDepth > 0) continue;
    else if (token === '{') open.push({ key: '', hasId: false });
    else if (token === '}') {
      const closed = open.pop();
      if (open.length > 0) continue;
      // Its id may have come after its lists. With another object behind it, it cannot be a wrapper that has an id.
      if (closed?.hasId && /^[\s,]*\{/.test(head.slice(index + 1))) return undefined;
      break;
    } else if (colon && open.length > 0) {
      const key = text.slice(1, -1);
      open[open.length - 1] = { key, hasId: open[open.length - 1].hasId || /^_?id$/.test(foldName(key)) };
    }
  }
  return lists.find(({ usual }) => usual) ?? lists[0];
}

type Cells = Pick<Row, 'names' | 'values'>;

/**
 * The rows of an object that is a whole table, and a few words on its layout. The keys of the rows, where it has them,
 * are a column with the empty name, as an index is in CSV.
 */
export function unfoldTable({ names, values }: Cells): { layout: string; rows: Cells[] } | undefined {
  if (names.length === 0) return undefined;
  const [columns, data, index] = ['columns', 'data', 'index'].map((key) => values[names.indexOf(key)]);
  const fits = (row: unknown) => Array.isArray(row) && row.length === (columns as unknown[]).length;
  if (Array.isArray(columns) && Array.isArray(data) && data.every(fits)) {
    const rows = data.map((row) => ({ names: columns.map(String), values: row }));
    return { layout: 'the lists under "columns" and "data"', rows: withKeys(rows, Array.isArray(index) ? index : []) };
  }
  if (values.every(Array.isArray)) {
    if (names.length < 2 || values.some(({ length }) => length !== values[0].length)) return undefined;
    const rows = values[0].map((_, at) => ({ names, values: values.map((column) => column[at]) }));
    return { layout: 'a list for each column', rows };
  }
  if (!values.every(isRecord)) return undefined;
  if (names.length === 1 && Object.values(values[0]).every(isRecord)) return unfoldTable(toCells(values[0]));

  const inner = [...new Set(values.flatMap(Object.keys))];
  const filled = values.reduce((sum, record) => sum + Object.keys(record).length, 0);
  // The objects of a table share their keys, and those of one nested record do not.
  const shared =
    names.length > 1 ? filled >= 1.5 * inner.length : [...names, ...inner].some((key) => /^\d+$/.test(key));
  if (!shared || inner.length === 0) return undefined;
  if (keysRows(names, values, inner))
    return { layout: 'an object for each row', rows: withKeys(values.map(toCells), names) };
  const rows = inner.map((key) => {
    const present = [...names.keys()].filter((at) => Object.hasOwn(values[at], key));
    return { names: present.map((at) => names[at]), values: present.map((at) => values[at][key]) };
  });
  return { layout: 'an object for each column', rows: withKeys(rows, inner) };
}

/**
 * Whether the outer keys, and not the inner, name the rows. A row mixes types where a column does not, and the keys of
 * rows have digits more often, and are more.
 */
function keysRows(outer: Row['names'], records: readonly Record<string, unknown>[], inner: Row['names']): boolean {
  const hasId = (keys: Row['names']) => Number(keys.some((key) => foldName(key) === 'id'));
  const numbered = (keys: Row['names']) => keys.filter((key) => /\d/.test(key)).length / keys.length;
  const mixed = (lists: unknown[][]) =>
    lists.filter((list) => new Set(list.filter((value) => value != null).map((value) => typeof value)).size > 1)
      .length / lists.length;
  const across = inner.map((key) => records.map((record) => record[key]));
  const evidence = [
    hasId(inner) - hasId(outer),
    mixed(records.map(Object.values)) - mixed(across),
    numbered(outer) - numbered(inner),
    outer.length - inner.length,
  ];
  return (evidence.find((lead) => lead !== 0) ?? 0) >= 0;
}

function toCells(record: Record<string, unknown>): Cells {
  return { names: Object.keys(record), values: Object.values(record) };
}

function withKeys(rows: Cells[], keys: readonly unknown[]): Cells[] {
  if (keys.length !== rows.length || keys.every((key, i) => String(key) === String(i))) return rows;
  return rows.map(({ names, values }, i) => ({ names: ['', ...names], values: [keys[i], ...values] }));
}
