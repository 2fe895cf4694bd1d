// How points travel between nodes: their records, end to end. Each starts with its own length.
import type { Features, Point } from '../engine/engine.ts';
import { hashText } from '../engine/hash.ts';
import type { Catalog } from '../engine/points/catalog.ts';
import { memoryFor, readFeatures } from '../engine/points/record.ts';

export interface Stored {
  id: string;
  record: Uint32Array;
  label: string | null;
}

export interface Parcel {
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

export function pack(records: readonly Uint32Array[]): Uint32Array {
  const packed = new Uint32Array(records.reduce((words, record) => words + record.length, 0));
  let at = 0;
  for (const record of records) {
    packed.set(record, at);
    at += record.length;
  }
  return packed;
}

/** The records are views of the argument. */
export function unpack(packed: Uint32Array): Uint32Array[] {
  const records: Uint32Array[] = [];
  for (let at = 0; at < packed.length; at += packed[at]) records.push(packed.subarray(at, at + packed[at]));
  return records;
}

export function toParcel(points: readonly Omit<Stored, 'id'>[]): Parcel {
  return { records: pack(points.map(({ record }) => record)), labels: points.map(({ label }) => label) };
}

export function fromParcel({ records, labels }: Parcel): Stored[] {
  return unpack(records).map((record, i) => ({ id: idOf(record), record, label: labels[i] }));
}

export function toPoint({ id, record, label }: Stored, catalog: Catalog): Point {
  let features: Features | undefined;
  return {
    id,
    label,
    get features() {
      features ??= readFeatures(memoryFor(record), 0, catalog);
      return features;
    },
  };
}

export function* piecesOf<Item>(items: readonly Item[], size: number): Generator<Item[]> {
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
}
