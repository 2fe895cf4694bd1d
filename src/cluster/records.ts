// How points travel between nodes: their records, end to end. Each starts with its own length.
import type { Copying, Point } from '../engine/engine.ts';
import { hashText } from '../engine/hash.ts';
import type { Catalog } from '../engine/points/catalog.ts';
import { barePoint, CopiedPoint } from '../engine/points/points.ts';
import { memoryFor } from '../engine/points/record.ts';

export interface Stored {
  id: string;
  record: Uint32Array;
  label: string | null;
}

export interface PointBatch {
  records: Uint32Array;
  labels: (string | null)[];
}

export const shardOf = (id: string, shards: number) => hashText(id) % shards;

export function idOf(record: Uint32Array): string {
  return Buffer.from(record.buffer, record.byteOffset + 8, record[1]).toString();
}

/** The record of a point that has this id and no features. */
export function bareRecord(id: string): Uint32Array {
  const length = Buffer.byteLength(id);
  const record = new Uint32Array(2 + Math.ceil(length / 4));
  record.set([record.length, length]);
  Buffer.from(record.buffer).write(id, 8);
  return record;
}

/** The records are views of the argument. */
export function unpack(packed: Uint32Array): Uint32Array[] {
  const records: Uint32Array[] = [];
  for (let at = 0; at < packed.length; at += packed[at]) records.push(packed.subarray(at, at + packed[at]));
  return records;
}

export function toPoint({ id, record, label }: Stored, catalog: Catalog, copying?: Copying): Point {
  if (copying?.features === false) return barePoint(id, label, copying);
  copying?.charge(record.byteLength);
  return new CopiedPoint(memoryFor(record), 0, label, catalog);
}

export function fromBatch({ records, labels }: PointBatch): Stored[] {
  return unpack(records).map((record, i) => ({ id: idOf(record), record, label: labels[i] }));
}
