import type { Config } from '../config.ts';
import type { BucketRange, Rarity } from '../features/feature-type.ts';
import { preferHugePages } from '../native/addon.ts';
import { type CountTable, homeOf } from './count-table.ts';

/** Weights are this many times the inverse document frequency, rounded. */
export const IDF_UNIT = 16;

/** The weight of each bucket or term, as an open-addressing table that threads share. Weight 0 drops a bucket. */
export interface IdfTable {
  /** Two words an entry: the key's low 32 bits; then an in-use bit, the key's high 21 bits and the weight. */
  entries: Int32Array;
  /** The weight of a key that was seen once or never. Such keys, usually the most, are not listed. */
  unseen: number;
  /** The weights of whole ranges of buckets, from `first` on. Those buckets are not among the entries. */
  runs: { first: number; weights: Uint8Array }[];
}

export type IdfSettings = Pick<Config['embedding'], 'idf' | 'idfTableSize' | 'filterPercent' | 'maxBucketPercent'>;

export const plainIdf: IdfSettings = { idf: true, idfTableSize: null, filterPercent: 0, maxBucketPercent: null };

const IN_USE = 1 << 21;
/** log(P/N) is 0 for a bucket that every point has, and such points would never meet. */
const LEAST_WEIGHT = 2;
/** `maxBucketPercent` spares buckets up to this size, or it would empty a tiny graph. */
const NEVER_POPULAR = 100;

/** For a key that is in no run. */
export function weightOf({ entries, unseen }: IdfTable, key: number): number {
  const low = key | 0;
  const high = (key * 2 ** -32) | 0;
  const mask = (entries.length >>> 1) - 1;
  for (let place = homeOf(low, high, mask); ; place = (place + 1) & mask) {
    const word = entries[2 * place + 1];
    if (word === 0) return unseen;
    if (entries[2 * place] === low && word >> 8 === (high | IN_USE)) return word & 255;
  }
}

/**
 * Reads where each key's search starts. With no branch to wait for, these cache misses overlap, and `weightOf` then has
 * none. The result only keeps the compiler from dropping the reads.
 */
export function warmUp({ entries }: IdfTable, keys: readonly number[]): number {
  const mask = (entries.length >>> 1) - 1;
  let read = 0;
  for (let i = 0; i < keys.length; i++) read ^= entries[2 * homeOf(keys[i] | 0, (keys[i] * 2 ** -32) | 0, mask)];
  return read;
}

export function rarityIn(table: IdfTable): Rarity {
  function pack(terms: readonly number[], out: Int32Array): void {
    out[0] = warmUp(table, terms);
    for (let i = 0; i < terms.length; i++) out[i] = (terms[i] << 8) | weightOf(table, terms[i]);
  }
  return Object.assign((term: number) => weightOf(table, term), { pack });
}

export function fitIdfTable(
  counts: CountTable,
  points: number,
  settings: IdfSettings,
  ranges: readonly BucketRange[] = [],
): IdfTable {
  const histogram = new Uint32Array(points + 2);
  counts.forEach((_, count) => {
    histogram[count]++;
  });
  const commonest = commonestKept(histogram, settings.idfTableSize);
  const weightFor = (count: number) => {
    if (!settings.idf) return IDF_UNIT;
    const idf = Math.log(Math.max(points, 1) / Math.min(count, commonest));
    return Math.min(255, Math.max(LEAST_WEIGHT, Math.round(idf * IDF_UNIT)));
  };
  const isDropped = popularityFilter(counts, histogram, points, settings);

  const weightAt = (key: number, count: number) => (isDropped(key, count) ? 0 : weightFor(count));
  const runs = ranges.map(({ first, size }) => ({ first, weights: sharedBytes(size).fill(weightFor(1)) }));
  const runWith = (key: number) => runs.find(({ first, weights }) => key >= first && key < first + weights.length);
  let listed = 0;
  counts.forEach((key, count) => {
    if (count < 2) return;
    const run = runWith(key);
    if (run) run.weights[key - run.first] = weightAt(key, count);
    else listed++;
  });
  const size = 2 ** Math.ceil(Math.log2(listed * 1.5 + 2));
  const entries = new Int32Array(sharedBytes(size * 8).buffer);
  counts.forEach((key, count) => {
    if (count < 2 || runWith(key)) return;
    const high = Math.floor(key / 2 ** 32);
    let place = homeOf(key | 0, high, size - 1);
    while (entries[2 * place + 1] !== 0) place = (place + 1) & (size - 1);
    entries[2 * place] = key | 0;
    entries[2 * place + 1] = ((high | IN_USE) << 8) | weightAt(key, count);
  });
  return { entries, unseen: weightFor(1), runs };
}

/** IDF-S: the rarest `size` buckets keep their own weights, and the rest weigh as the commonest of those. */
function commonestKept(histogram: Uint32Array, size: number | null): number {
  for (let count = 1, seen = 0; size !== null && count < histogram.length; count++) {
    seen += histogram[count];
    if (seen >= size) return count;
  }
  return Infinity;
}

/** Filter-P drops the most popular x% of the distinct buckets; among equally popular ones, those with the lower ids. */
function popularityFilter(counts: CountTable, histogram: Uint32Array, points: number, settings: IdfSettings) {
  let remaining = Math.floor((counts.size * settings.filterPercent) / 100);
  let edge = histogram.length - 1;
  while (edge > 1 && histogram[edge] <= remaining) remaining -= histogram[edge--];
  const atEdge: number[] = [];
  if (remaining > 0 && edge > 1) {
    counts.forEach((key, count) => {
      if (count === edge) atEdge.push(key);
    });
  }
  const lastDropped = Float64Array.from(atEdge).sort()[remaining - 1] ?? -1;
  const most = Math.max(NEVER_POPULAR, (points * (settings.maxBucketPercent ?? 100)) / 100);
  return (key: number, count: number) => count > most || count > edge || (count === edge && key <= lastDropped);
}

/** The same table in memory that threads can share, for one that was read from the store. */
export function shareIdfTable({ entries, unseen, runs }: IdfTable): IdfTable {
  const share = ({ buffer, byteOffset, byteLength }: ArrayBufferView) => {
    const bytes = sharedBytes(byteLength);
    bytes.set(new Uint8Array(buffer, byteOffset, byteLength));
    return bytes;
  };
  return {
    entries: new Int32Array(share(entries).buffer),
    unseen,
    runs: runs.map(({ first, weights }) => ({ first, weights: share(weights) })),
  };
}

const sharedBytes = (length: number) => new Uint8Array(preferHugePages(new SharedArrayBuffer(length)));
