import type { Generation, Retrieval, Target } from '../epoch/generation.ts';
import { type Embedding, Matches, NO_SLOT } from '../index/sparse-index.ts';
import type { Moment } from '../points/point-table.ts';
import { memoryFor } from '../points/record.ts';
import { BucketSplit } from './bucket-split.ts';

/** A search is worth sharing only if its long buckets have this many postings. */
const LEAST_POSTINGS = 1_024;
/** Merging in a posting of a short bucket costs about as much as the index spends on this many of a long one. */
const SHORT_COST = 512;
/** So many postings of short buckets cost less than the ties of any crowd. */
const FEW_SHORT = 32;
/** Sharing costs a few searches to start, so it waits until the same long buckets have come up this often. */
const SIGHTINGS = 8;
const COUNTERS = 1_024;
/** It starts over once it remembers this many sets of long buckets, or this many dot products. */
const [MOST_CORES, MOST_DOTS] = [256, 2 ** 23];

interface Found {
  slots: Uint32Array;
  dots: Uint32Array;
}

/** The long buckets that many points have in common, with the same weights. */
interface Core {
  weights: Map<number, number>;
  /** Its best candidates: for each retrieval, by limit and source. */
  best: WeakMap<Retrieval, Map<string, Found>>;
  /** Its dot product with every point that has one, by rising slot. */
  all?: Found;
}

const latest = new WeakMap<Generation, WeakRef<RepeatedSearches>>();

/**
 * Searches at one revision, sharing the work on long buckets. The copies and near copies of one record have those in
 * common, and would otherwise each walk the same very long lists.
 *
 * A dot product is that of the long buckets plus that of the short ones. So a point's candidates are exactly the best of
 * those that the long buckets give alone and those few that are in one of its short buckets.
 */
export class RepeatedSearches {
  readonly #generation: Generation;
  readonly #moment: Moment;
  readonly #split = new BucketSplit();
  readonly #matches = new Matches();
  /** Both go by the key of the long buckets. A counter is a key and how often it has come up. */
  readonly #cores = new Map<number, Core>();
  readonly #counters = new Uint32Array(2 * COUNTERS);
  #dots = 0;

  /** Goes on from this thread's last searches at that moment, unless the garbage collector has taken them. */
  static at(generation: Generation, moment: Moment): RepeatedSearches {
    const last = latest.get(generation)?.deref();
    if (last && last.#moment.revision === moment.revision) return last;
    const searches = new RepeatedSearches(generation, moment);
    latest.set(generation, new WeakRef(searches));
    return searches;
  }

  constructor(generation: Generation, moment: Moment) {
    this.#generation = generation;
    this.#moment = moment;
  }

  /** As `Generation.retrieve`, with `limit` in place of the retrieval's own. */
  retrieve(self: Target, retrieval: Retrieval, limit: number, out: Matches): void {
    const generation = this.#generation;
    const point = typeof self === 'number' ? self : { record: memoryFor(self), recordAt: 0 };
    const embedding = typeof point === 'number' ? generation.embeddingAt(point) : generation.embeddingOf(point);
    const wanted = { ...retrieval, source: generation.sourceOf(point), limit };
    const own = typeof self === 'number' ? self : NO_SLOT;
    const core = this.#coreOf(embedding);
    if (core) this.#combine(core, this.#bestOf(core, retrieval, wanted), own, wanted, out);
    else generation.retrieve(embedding, own, this.#moment, wanted, out);
  }

  /** Splits the embedding, and returns its core if that is shared. */
  #coreOf(embedding: Embedding): Core | undefined {
    const [split, counters] = [this.#split, this.#counters];
    split.fill(embedding, this.#generation.index);
    if (split.longPostings < LEAST_POSTINGS || (split.shortPostings - FEW_SHORT) * SHORT_COST > split.longPostings)
      return undefined;
    const { key, long } = split;
    const known = this.#cores.get(key);
    if (known) return hasWeights(long, known.weights) ? known : undefined;

    const at = 2 * (key % COUNTERS);
    counters[at + 1] = counters[at] === key ? counters[at + 1] + 1 : 1;
    counters[at] = key;
    if (counters[at + 1] < SIGHTINGS) return undefined;
    counters[at + 1] = 0;
    if (this.#cores.size >= MOST_CORES || this.#dots >= MOST_DOTS) {
      this.#cores.clear();
      this.#dots = 0;
    }
    const weights = new Map(Array.from(long.buckets.subarray(0, long.size), (bucket, i) => [bucket, long.weights[i]]));
    const core: Core = { weights, best: new WeakMap() };
    this.#cores.set(key, core);
    return core;
  }

  /** No point is left out and one more is taken, so that the answer serves every point with this core. */
  #bestOf(core: Core, retrieval: Retrieval, wanted: Retrieval): Found {
    const known = core.best.get(retrieval) ?? new Map<string, Found>();
    const key = `${wanted.limit} ${wanted.source}`;
    let best = known.get(key);
    if (!best) {
      const longer = { ...wanted, limit: wanted.limit + 1 };
      this.#generation.retrieve(this.#split.long, NO_SLOT, this.#moment, longer, this.#matches);
      best = this.#keep();
      core.best.set(retrieval, known.set(key, best));
    }
    return best;
  }

  #combine(core: Core, best: Found, own: number, wanted: Retrieval, out: Matches): void {
    const { limit, least } = wanted;
    const hashes = this.#generation.table.hashes.covering(this.#moment.slots);
    const bar = best.slots.length > limit ? best.dots[limit] : least;
    const raised = this.#raisedByShort(core, own, wanted, bar);
    const rising = [...raised].sort(([a, x], [b, y]) => y - x || hashes[a] - hashes[b]);
    out.reserve(Math.min(limit, best.slots.length + rising.length));
    out.count = 0;
    for (let [i, j] = [0, 0]; out.count < limit; out.count++) {
      while (i < best.slots.length && (best.slots[i] === own || raised.has(best.slots[i]))) i++;
      if (i === best.slots.length && j === rising.length) return;
      const plain =
        j === rising.length ||
        (i < best.slots.length && (best.dots[i] - rising[j][1] || hashes[rising[j][0]] - hashes[best.slots[i]]) > 0);
      out.slots[out.count] = plain ? best.slots[i] : rising[j][0];
      out.dots[out.count] = plain ? best.dots[i++] : rising[j++][1];
    }
  }

  /** The whole dot products of the points in the short buckets, where they reach the bar. */
  #raisedByShort(core: Core, own: number, wanted: Retrieval, bar: number): Map<number, number> {
    const [{ long, short, shortPostings }, matches] = [this.#split, this.#matches];
    const raised = new Map<number, number>();
    if (short.size === 0) return raised;
    if (!core.all) {
      this.#generation.index.reach(long, new Uint16Array(64 * Math.ceil(this.#moment.slots / 64)), matches);
      core.all = this.#keep();
    }
    this.#generation.retrieve(short, own, this.#moment, { ...wanted, limit: shortPostings, least: 1 }, matches);
    for (let i = 0; i < matches.count; i++) {
      const dot = matches.dots[i] + dotIn(core.all, matches.slots[i]);
      if (dot >= bar) raised.set(matches.slots[i], dot);
    }
    return raised;
  }

  #keep(): Found {
    const { slots, dots, count } = this.#matches;
    this.#dots += count;
    return { slots: slots.slice(0, count), dots: dots.slice(0, count) };
  }
}

function hasWeights({ buckets, weights, size }: Embedding, expected: Map<number, number>): boolean {
  for (let i = 0; i < size; i++) if (expected.get(buckets[i]) !== weights[i]) return false;
  return size === expected.size;
}

/** The slots must rise. */
function dotIn({ slots, dots }: Found, slot: number): number {
  let [low, high] = [0, slots.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (slots[middle] < slot) low = middle + 1;
    else high = middle;
  }
  return slots[low] === slot ? dots[low] : 0;
}
