import { Readable } from 'node:stream';
import { describe } from '../engine/errors.ts';
import { findUndecoded, UNDECODED_REASON } from './encoding.ts';
import { findInnerList, type InnerList, unfoldTable } from './json-document.ts';
import { badRow, fileError, isRecord, type ReadOptions, type Row, type Table } from './row.ts';
import { peek } from './source.ts';

/** One that is never closed matches too, or the search would start again at each escaped quote in it. */
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"?/.source;
const REMARK = /^\s*(\/\/|```|$)/;
const LEADING_REMARKS = /^(?:\s*(?:\/\/|```).*)*\s*/;
const LONG_INTEGER = /[^\d."]\d{16}/;
const NUMBERS = new RegExp(`${STRING}|-?\\d[\\d.eE+-]*`, 'g');
/** Python's words for a missing and an infinite number, and a comma after the last member. */
const SLIPS = new RegExp(`${STRING}|NaN|Infinity|,(?=\\s*[}\\]])`, 'g');
const MENDED = new Map(Object.entries({ NaN: 'null', Infinity: '1e999', ',': '' }));

export function looksLikeJson(head: string): boolean {
  return /^(\{\s*["}]|\[\s*(\{|\]\s*$))/.test(head.replace(LEADING_REMARKS, ''));
}

/** Reads an object a line, objects over several lines each, a list of objects, or one object that holds the table. */
export async function openJson(name: string, text: AsyncIterable<string>, options: ReadOptions): Promise<Table> {
  const [chunks, whole] = await peek(text, 1 << 16);
  const head = chunks.join('');
  const body = head.replace(LEADING_REMARKS, '');
  const table = (rows: Table['rows']): Table => ({ name, unit: 'line', rows });
  if (body.startsWith('[')) return table(readValues(name, whole));
  const severalLines = /^.*\}[ \t,]*\n\s*\{/.test(body);
  if (severalLines) return table(readLines(whole));
  const oneALine = options.inputFormat === 'jsonl';
  const list = oneALine ? undefined : findInnerList(body);
  if (list) {
    options.note(`${name}: the rows are taken from the list under ${describe(list.path)}`);
    return table(readValues(name, whole, { ...list, start: head.length - body.length + list.start }));
  }
  const [first, rows] = await peek(/^\{.*\n[ \t"]/.test(body) ? readValues(name, whole) : readLines(whole), 2);
  const [only, ...others] = first.flat();
  const unfolded = only && others.length === 0 && !oneALine ? unfoldTable(only) : undefined;
  if (!unfolded) return table(rows);
  options.note(`${name}: is read as one table, from ${unfolded.layout}; --input-format jsonl reads it as one row`);
  return { name, unit: 'row', rows: Readable.from([unfolded.rows.map((row, i) => ({ ...row, line: i + 1 }))]) };
}

/** `JSON.parse`, but a whole number that a double would round becomes a string of its digits. */
export function parseKeepingDigits(text: string): unknown {
  if (!LONG_INTEGER.test(text)) return JSON.parse(text);
  const rounded = (token: string) => /^-?\d{16,}$/.test(token) && String(Number(token)) !== token;
  return JSON.parse(text.replace(NUMBERS, (token) => (rounded(token) ? `"${token}"` : token)));
}

/** Why `JSON.parse` refused a text, on one line, and where if it says. */
export function explainSyntax({ message }: SyntaxError, text: string): { reason: string; index?: number } {
  const reason = `not valid JSON: ${message.replace(/( in JSON)? at position.*|, (\.\.\.)?".*/s, '')}`;
  if (message.includes('end of JSON')) return { reason, index: text.length };
  const position = / at position (\d+)/.exec(message)?.[1];
  if (position !== undefined) return { reason, index: Number(position) };
  // In a longer text, V8 quotes the ten characters on either side of an unexpected token.
  const [, cut, around] = /, (\.\.\.)?"(.*)"(\.\.\.)? is not valid JSON$/s.exec(message) ?? [];
  const token = /^Unexpected token '(.)'/s.exec(message)?.[1];
  if (around === undefined || token === undefined) return { reason };
  return { reason, index: text.indexOf(around) + (cut ? 10 : around.indexOf(token)) };
}

/** The line and column of an index, each from 1. */
export function locate(text: string, index: number): [line: number, column: number] {
  const lines = text.slice(0, index).split('\n');
  return [lines.length, lines[lines.length - 1].length + 1];
}

async function* readLines(text: AsyncIterable<string>): AsyncGenerator<Row[]> {
  let [line, held] = [1, ''];
  const toRows = (lines: string[]) => {
    const rows: Row[] = [];
    for (const raw of lines) {
      if (raw[0] === '{' || !REMARK.test(raw)) rows.push(toRow(line, raw.endsWith(',') ? raw.slice(0, -1) : raw));
      line++;
    }
    return rows;
  };
  for await (const chunk of text) {
    const lines = chunk.split('\n');
    lines[0] = held + lines[0];
    held = lines.pop() ?? '';
    yield toRows(lines);
  }
  yield toRows([held]);
}

/**
 * Finds where each row starts and ends by counting brackets, and leaves its inside to `JSON.parse`. With `list`, the rows
 * are that list within an object.
 */
async function* readValues(name: string, text: AsyncIterable<string>, list?: InnerList): AsyncGenerator<Row[]> {
  const start = list?.start ?? 0;
  let [line, rowLine, depth, offset] = [1, 1, 0, 0];
  let [inList, inString, escaped, inRemark] = [false, false, false, false];
  let held = '';
  let afterList: string | undefined;
  for await (const chunk of text) {
    const rows: Row[] = [];
    let [from, i] = [0, 0];
    for (; i < chunk.length && afterList === undefined; i++) {
      const character = chunk[i];
      if (character === '\n') line++;
      if (offset + i < start) continue;
      if (inString) {
        inString = escaped || (character !== '"' && character !== '\n');
        escaped = !escaped && character === '\\';
      } else if (depth > 0) {
        if (character === '"') inString = true;
        else if (character === '{' || character === '[') depth++;
        else if ((character === '}' || character === ']') && --depth === 0) {
          rows.push(toRow(rowLine, held + chunk.slice(from, i + 1)));
          held = '';
        }
      } else if (inRemark || character === '/' || character === '`') {
        inRemark = character !== '\n';
      } else if (character === '[' && !inList) {
        inList = true;
      } else if (character === '{' || character === '[') {
        [depth, from, rowLine] = [1, i, line];
      } else if (character === ']' && inList) {
        inList = false;
        if (start > 0) afterList = '';
      } else if (!/[\s,]/.test(character)) {
        throw fileError(
          `${name}, line ${line}`,
          `expected an object, got ${describe(chunk.slice(i).split('\n', 1)[0])}`,
        );
      }
    }
    if (depth > 0) held += chunk.slice(from);
    if (afterList !== undefined) afterList += chunk.slice(i);
    offset += chunk.length;
    yield rows;
  }
  if (depth > 0) throw fileError(`${name}, line ${rowLine}`, 'this object is never closed; is the file cut short?');
  if (inList) throw fileError(`${name}, line ${line}`, 'the list is never closed; is the file cut short?');
  const moreRows = list?.usual ? /\}\s*\{|"id"\s*:/ : /\[\s*\{|\}\s*\{|"id"\s*:/;
  if (afterList !== undefined && moreRows.test(afterList)) {
    throw fileError(`${name}, line ${line}`, 'more rows follow the list; expected one list, or --input-format jsonl');
  }
}

function toRow(line: number, raw: string): Row {
  const faultAt = (index: number, reason: string) => {
    const [within, column] = locate(raw, index);
    return badRow(line + within - 1, raw.toWellFormed(), reason, column);
  };
  const undecoded = findUndecoded(raw);
  if (undecoded >= 0) return faultAt(undecoded, UNDECODED_REASON);
  let value: unknown;
  try {
    value = parseKeepingDigits(raw);
  } catch (error) {
    try {
      value = parseKeepingDigits(raw.replace(SLIPS, (token) => MENDED.get(token) ?? token));
    } catch {
      const { reason, index } = explainSyntax(error as SyntaxError, raw);
      return index === undefined ? badRow(line, raw, reason) : faultAt(index, reason);
    }
  }
  if (!isRecord(value)) {
    const advice = Array.isArray(value) ? '; each row needs its names, as pandas writes with orient="records"' : '';
    return badRow(line, raw, `expected an object, got ${describe(value)}${advice}`, 1);
  }
  return { line, names: Object.keys(value), values: Object.values(value), raw };
}
