import { buffer } from 'node:stream/consumers';
import readWorkbook from 'read-excel-file/node';
import { describe, suggest } from '../engine/errors.ts';
import { findHeader, type GridLine, gridRows, MAX_PREAMBLE_LINES, notePreamble } from './grid.ts';
import { fileError, foldName, type ReadOptions, type Table } from './row.ts';

const ROWS_AT_ONCE = 1_000;
const SNIFFED_ROWS = 200;

/** Reads one sheet of an `.xlsx` workbook, which is held in memory. Its text is read as that of a TSV file is. */
export async function openWorkbook(
  name: string,
  bytes: AsyncIterable<Buffer>,
  expected: ReadonlySet<string>,
  options: ReadOptions,
): Promise<Table> {
  const data = await readSheet(name, await buffer(bytes), options);
  const toLine = (row: unknown[], i: number): GridLine => {
    const values = row.map(toValue);
    return { line: i + 1, cells: values.map(String), values };
  };
  const head = data.slice(0, SNIFFED_ROWS).map((row, i) => toLine(row, i).cells);
  const found = options.columns ? 0 : findHeader(head.slice(0, MAX_PREAMBLE_LINES), head, expected);
  const header = options.headerLine ? options.headerLine - 1 : found;
  const place = { name, unit: 'row' } as const;
  const above = head.slice(0, header).map((cells) => cells.join(' ').trim());
  notePreamble(place, above, options);
  // A table need not start in the sheet's first column.
  const margin = data[header]?.findIndex((_, at) => data.some((row, i) => i >= header && row[at] !== null)) ?? 0;
  function* grid() {
    for (let at = header; at < data.length; at += ROWS_AT_ONCE) {
      yield data.slice(at, at + ROWS_AT_ONCE).map((row, i) => toLine(row.slice(Math.max(margin, 0)), at + i));
    }
  }
  return { ...place, delimiter: '\t', rows: gridRows(place, grid(), options) };
}

async function readSheet(name: string, bytes: Buffer, { sheet: wanted, note }: ReadOptions): Promise<unknown[][]> {
  const sheets = await readWorkbook(bytes, { trim: false, parseNumber }).catch((error: Error) => {
    const advice = 'unpack it, or save it as .xlsx or CSV';
    throw fileError(name, `is a zip archive that cannot be read as an Excel workbook (${error.message}); ${advice}`);
  });
  if (wanted !== undefined) {
    const names = sheets.map(({ sheet }) => sheet);
    const chosen = sheets.find(({ sheet }) => foldName(sheet) === foldName(wanted));
    if (chosen) return chosen.data;
    const others = suggest(wanted, names) || `; it has ${names.map(describe).join(', ')}`;
    throw fileError(name, `--sheet names no sheet: ${describe(wanted)}${others}`);
  }
  const [first, ...others] = sheets.filter(({ data }) => data.length > 0);
  if (others.length > 0) {
    const listed = others.map(({ sheet }) => describe(sheet)).join(', ');
    note(`${name}: the sheet ${describe(first.sheet)} is read, and not ${listed}; --sheet names another`);
  }
  return first?.data ?? [];
}

/** Excel turns the digits after the fifteenth into zeros. Other programs keep them, and then so does this. */
function parseNumber(text: string): number | string {
  return /^-?\d{15,}[1-9]$/.test(text) ? text : Number(text);
}

function toValue(cell: unknown): unknown {
  if (!(cell instanceof Date)) return cell ?? '';
  // A workbook holds a time as a fraction of a day, which is seldom exact, and with no zone.
  const [day, time] = (new Date(Math.round(cell.getTime() / 1_000) * 1_000).toJSON() ?? '').split(/[T.]/);
  if (day === '1899-12-30') return time;
  return time === undefined || time === '00:00:00' ? day : `${day}T${time}`;
}
