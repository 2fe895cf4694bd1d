import { KithError } from '../engine/errors.ts';
import type { BadRows } from './bad-rows.ts';
import { type Entry, weigh } from './entry.ts';

const BATCH = { rows: 2_000, bytes: 1 << 21 };

export interface Destination<Item> {
  /** All or nothing. A refusal's faults name entries by their index, as in `points[3].features.price`. */
  write(items: Item[]): Promise<unknown>;
  onWritten(entries: Entry<Item>[]): void;
}

/** Writes entries in order and in batches, reading the next batch while one is being written. */
export async function writeInBatches<Item>(
  chunks: AsyncIterable<Entry<Item>[]>,
  destination: Destination<Item>,
  badRows: BadRows,
): Promise<void> {
  let writing = Promise.resolve();
  try {
    for await (const batch of regroup(chunks)) {
      await writing;
      writing = writeBatch(batch, destination, badRows);
      writing.catch(() => {});
    }
  } finally {
    await writing;
  }
}

async function* regroup<Item>(chunks: AsyncIterable<Entry<Item>[]>): AsyncGenerator<Entry<Item>[]> {
  let batch: Entry<Item>[] = [];
  let bytes = 0;
  for await (const chunk of chunks) {
    for (const entry of chunk) {
      batch.push(entry);
      bytes += weigh(entry.row);
      if (batch.length < BATCH.rows && bytes < BATCH.bytes) continue;
      yield batch;
      [batch, bytes] = [[], 0];
    }
  }
  if (batch.length > 0) yield batch;
}

async function writeBatch<Item>(batch: Entry<Item>[], destination: Destination<Item>, badRows: BadRows): Promise<void> {
  await badRows.report(batch);
  const good = batch.filter((entry) => !entry.fault);
  if (good.length === 0) return;
  try {
    await destination.write(good.map(({ item }) => item as Item));
  } catch (error) {
    if (!(error instanceof KithError)) throw error;
    const blamed = blame(good, error);
    if (blamed) return writeBatch(blamed, destination, badRows);
    if (error.code !== 'LIMIT_EXCEEDED') throw error;
    const [{ table, row }] = good;
    if (good.length === 1) return badRows.report([{ table, row, fault: { reason: error.message } }]);
    await writeBatch(good.slice(0, good.length >> 1), destination, badRows);
    return writeBatch(good.slice(good.length >> 1), destination, badRows);
  }
  destination.onWritten(good);
}

/** The entries, with the refusal's faults on those it names. Undefined when it names none. */
function blame<Item>(entries: Entry<Item>[], { faults }: KithError): Entry<Item>[] | undefined {
  const blamed = [...entries];
  for (const { path, reason } of faults) {
    const [, index, field, feature] = path;
    if (typeof index !== 'number' || !(index in entries)) continue;
    const { table, row } = entries[index];
    blamed[index] = { table, row, fault: { column: field === 'features' ? feature : field, reason } };
  }
  return blamed.some((entry) => entry.fault) ? blamed : undefined;
}
