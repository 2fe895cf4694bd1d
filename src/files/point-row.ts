import type { Features, PointInput } from '../engine/engine.ts';
import { describe } from '../engine/errors.ts';
import { CellError, markedText, plainText, trim } from './cells/text.ts';
import type { Columns } from './columns.ts';
import { type Entry, readId } from './entry.ts';
import { fileError, formatPlace, isRecord, type Row } from './row.ts';
import { Ambiguity } from './value-reader.ts';

/** The features of a row that has the API's shape, `{ id, label, features }`. They are taken just as they are. */
export function nestedFeatures({ names, values }: Row): Features | undefined {
  const features = names.length <= 3 ? values[names.indexOf('features')] : undefined;
  if (!isRecord(features)) return undefined;
  return names.every((name) => name === 'id' || name === 'label' || name === 'features') ? features : undefined;
}

/** The point in a row. `numberedId` is its id in a file that has no id column. */
export function toPoint(row: Row, columns: Columns, numberedId: string | undefined): Entry<PointInput> {
  const { table } = columns;
  if (row.fault) return { table, row, fault: row.fault };
  const { names, values } = row;
  const nested = nestedFeatures(row);
  const features: Features = {};
  let id: string | undefined;
  let label: string | null | undefined;
  let at = 0;
  try {
    for (; at < names.length; at++) {
      const { role, feature, read } = columns.get(names[at]);
      if (role === 'id') id = readId(table, row, at);
      else if (nested ? names[at] === 'label' : role === 'label') label = readLabel(values[at], columns, !!nested);
      else if (role === 'feature' && !nested) setFeature(features, feature, read?.(values[at]));
    }
  } catch (error) {
    if (error instanceof Ambiguity) throw fileError(formatPlace(table, row.line, names[at]), error.message);
    if (!(error instanceof CellError)) throw error;
    return { table, row, fault: { column: names[at], reason: error.message } };
  }
  for (const name of nested ? Object.keys(nested) : []) {
    if (columns.get(name).role !== 'ignored') setFeature(features, name, nested?.[name]);
  }
  id ??= numberedId;
  if (id === undefined) return { table, row, fault: { column: columns.idName, reason: 'expected an id, got none' } };
  return { table, row, item: { id, features, label } };
}

function setFeature(features: Features, name: string, value: unknown): void {
  if (value === undefined) return;
  if (name !== '__proto__') features[name] = value;
  else Object.defineProperty(features, name, { value, enumerable: true, writable: true, configurable: true });
}

/** An empty cell leaves a stored label as it is; only JSON's null removes one. */
function readLabel(value: unknown, { table, missing }: Columns, exact: boolean): string | null | undefined {
  if (value === null) return null;
  if (typeof value === 'object') throw new CellError(`expected a label, got ${describe(value)}`);
  if (table.delimiter === undefined) return exact ? String(value) : String(value).normalize('NFC') || undefined;
  const cell = trim(String(value));
  return missing.inText(cell) ? undefined : (markedText(cell) ?? plainText(cell));
}
