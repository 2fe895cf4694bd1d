import writeWorkbook, { type Cell } from 'write-excel-file/node';
import { describe, KithError } from '../engine/errors.ts';
import { type Rows, Spelled } from './cells/spelled.ts';

/** What one sheet of Excel can hold. */
const MOST = { rows: 2 ** 20, columns: 2 ** 14, characters: 2 ** 15 - 1 };

/** An `.xlsx` workbook of one sheet, which is built in memory. Text is always stored as text, and never as a formula. */
export async function* workbookBytes(
  columns: readonly string[],
  chunks: AsyncIterable<Rows>,
): AsyncGenerator<Uint8Array> {
  if (columns.length > MOST.columns)
    throw tooLarge(`a sheet holds ${MOST.columns} columns, and there are ${columns.length}`);
  const sheet: Cell[][] = [columns.map((name) => ({ value: escapeText(name), fontWeight: 'bold' }))];
  for await (const rows of chunks) {
    if (sheet.length + rows.length > MOST.rows) throw tooLarge(`a sheet holds ${MOST.rows} rows, and there are more`);
    for (const row of rows) sheet.push(columns.map((name, at) => toCell(row[at], name, sheet.length + 1)));
  }
  yield await writeWorkbook(sheet, { stickyRowsCount: 1 }).toBuffer();
}

function toCell(value: unknown, column: string, row: number): Cell {
  if (value == null) return null;
  // Excel would keep only fifteen digits of a longer whole number.
  const isLong = Number.isSafeInteger(value) && Math.abs(Number(value)) >= 1e15;
  if (typeof value === 'boolean' || (typeof value === 'number' && !isLong)) return value;
  const text =
    value instanceof Spelled ? value.text : typeof value === 'object' ? JSON.stringify(value) : String(value);
  if (text.length <= MOST.characters) return escapeText(text);
  throw tooLarge(
    `a cell holds ${MOST.characters} characters, and row ${row}, column ${describe(column)} has ${text.length}`,
  );
}

/** The library drops the characters that XML cannot hold. Workbooks spell those, and what looks like that, as `_x000B_`. */
function escapeText(text: string): string {
  return text.replace(
    /_(?=x[\da-f]{4})|[^\P{Control}\t\n]|\p{Surrogate}|\p{Noncharacter_Code_Point}|\ufffd/giu,
    (character) =>
      character.replace(/./gs, (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`),
  );
}

function tooLarge(reason: string): KithError {
  return new KithError('LIMIT_EXCEEDED', `cannot write a workbook: ${reason}; write CSV or Parquet`);
}
