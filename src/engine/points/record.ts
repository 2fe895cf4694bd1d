// A record is one point as 32-bit little-endian words, the same in memory and on disk:
//
//   length in words, id length in bytes, id (UTF-8)
//   then for each feature that is not null: feature number, value length in bytes, value
//
// A vector's value is float32; any other is a list as in `code-list.ts`, or else JSON in UTF-8. The id and each value are
// padded with zeros to a whole word.
import type { Features } from '../engine.ts';
import { Memory } from '../memory/heap.ts';
import type { Catalog, NumberedFeature } from './catalog.ts';
import { readCodeList } from './code-list.ts';

/** A point's values by feature number. A vector is a view of its record. */
export type Values = unknown[];

const wordsOf = (bytes: number) => (bytes + 3) >>> 2;

export function readId({ u32, bytes }: Memory, at: number): string {
  return bytes.toString('utf8', (at + 2) * 4, (at + 2) * 4 + u32[at + 1]);
}

/** Where a feature's value starts, or -1 when the record has none. */
export function findValue({ u32 }: Memory, at: number, number: number): number {
  const end = at + u32[at];
  for (let next = at + 2 + wordsOf(u32[at + 1]); next < end; next += 2 + wordsOf(u32[next + 1])) {
    if (u32[next] === number) return next + 2;
  }
  return -1;
}

export function readValue({ u32, f32, bytes }: Memory, valueAt: number, { type }: NumberedFeature): unknown {
  const length = u32[valueAt - 1];
  if (type === 'vector') return f32.subarray(valueAt, valueAt + length / 4);
  const [start, end] = [valueAt * 4, valueAt * 4 + length];
  if (bytes[start] === QUOTE && length <= SHORT_STRING) return readShortString(bytes, start, end);
  return readCodeList(u32, valueAt, length) ?? JSON.parse(bytes.toString('utf8', start, end));
}

const [QUOTE, BACKSLASH, SHORT_STRING] = [0x22, 0x5c, 64];
const unitsByLength = Array.from({ length: SHORT_STRING }, (_, length) => new Array<number>(length).fill(0));

/** For plain ASCII, this takes a third of the time of decoding and parsing. */
function readShortString(bytes: Buffer, start: number, end: number): string {
  const units = unitsByLength[end - start - 2];
  for (let i = 0; i < units.length; i++) {
    const byte = bytes[start + 1 + i];
    if (byte >= 0x80 || byte === BACKSLASH) return JSON.parse(bytes.toString('utf8', start, end));
    units[i] = byte;
  }
  return String.fromCharCode(...units);
}

/** The values that are compared, which leaves out the payloads that have no rule. */
export function readValues(memory: Memory, at: number, catalog: Catalog): Values {
  const values: Values = [];
  forEachValue(memory, at, (number, valueAt) => {
    const feature = catalog.numbered(number);
    if (feature.type !== 'payload' || (feature.ifSame ?? feature.ifDifferent) !== undefined)
      values[number] = readValue(memory, valueAt, feature);
  });
  return values;
}

/** The features as a user wrote them. With `exact`, a vector stays a view, and the meanings of texts are there too. */
export function readFeatures(memory: Memory, at: number, catalog: Catalog, exact = false): Features {
  const entries: [string, unknown][] = [];
  forEachValue(memory, at, (number, valueAt) => {
    const feature = catalog.numbered(number);
    if (feature.meaningOf !== undefined && !(exact && feature.meaningOf)) return;
    const value = readValue(memory, valueAt, feature);
    entries.push([feature.name, value instanceof Float32Array && !exact ? Array.from(value, shortest) : value]);
  });
  return Object.fromEntries(entries);
}

export function forEachValue({ u32 }: Memory, at: number, visit: (number: number, valueAt: number) => void): void {
  const end = at + u32[at];
  for (let next = at + 2 + wordsOf(u32[at + 1]); next < end; next += 2 + wordsOf(u32[next + 1]))
    visit(u32[next], next + 2);
}

/** A short decimal that reads back as this float32, so that 0.1 is not returned as 0.10000000149011612. */
export function shortest(value: number): number {
  if (Number.isInteger(value) && Math.abs(value) < 2 ** 24) return value;
  const exponent = Math.floor(Math.log10(Math.abs(value)));
  for (let digits = 6; digits <= 9; digits++) {
    const scale = POWERS_OF_TEN[digits - 1 - exponent];
    const rounded = scale ? Math.round(value * scale) / scale : Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return rounded;
  }
  return value;
}

/** Those that a double holds exactly. */
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** A record of its own, at word 0 of the result. */
export function memoryFor(record: Uint32Array): Memory {
  return new Memory(record.slice().buffer);
}

/** A copy of a record without one feature. */
export function withoutValue(memory: Memory, at: number, number: number): Uint32Array {
  const words = memory.u32.subarray(at, at + memory.u32[at]);
  const start = findValue(memory, at, number) - at;
  if (start < 0) return words.slice();
  const end = start + wordsOf(words[start - 1]);
  const copy = words.slice().copyWithin(start - 2, end);
  copy[0] -= end - start + 2;
  return copy.slice(0, copy[0]);
}
