import { describe } from '../engine/errors.ts';
import { CellError, isRoundedId, markedText, trim } from './cells/text.ts';
import type { Row, RowFault, Table } from './row.ts';

/** A row, and either the write that it stands for or what is wrong with it. */
export type Entry<Item> = { table: Table; row: Row } & (
  | { item: Item; fault?: never }
  | { item?: never; fault: RowFault }
);

/** The id in a row's cell, exactly as it was typed. Throws a CellError for one that is absent or may have lost digits. */
export function readId(table: Table, { names, values, raw }: Row, at: number): string {
  const value = values[at];
  if (typeof value !== 'string' && !Number.isInteger(value)) {
    throw new CellError(`expected an id, got ${at < 0 ? 'none' : describe(value)}`);
  }
  const id = table.delimiter === undefined ? String(value) : trim(String(value));
  if (id === '') throw new CellError('the id is empty');
  if (table.delimiter !== undefined) {
    if (isRoundedId(id) || (typeof value === 'number' && Math.abs(value) >= 1e15)) {
      throw new CellError(`a spreadsheet has rounded this id to ${id}; save the column as text`);
    }
    return markedText(id) ?? id;
  }
  // The JSON reader keeps the digits of a long number, but whatever wrote the file may have rounded them already.
  const wasNumber = () => /^-?\d+$/.test(id) && raw?.replace(/\s+/g, '').includes(`${JSON.stringify(names[at])}:${id}`);
  if (typeof value === 'number' ? !Number.isSafeInteger(value) : id.length >= 16 && wasNumber()) {
    throw new CellError(`${id} is too large for a JSON number to carry exactly; write it as a string`);
  }
  return id;
}

/** Roughly how many bytes a row takes. */
export function weigh({ raw, values }: Row): number {
  return (
    raw?.length ??
    values.reduce(
      (sum: number, value) =>
        sum + (typeof value === 'string' ? value.length : 8 * (Array.isArray(value) ? value.length : 1)),
      0,
    )
  );
}
