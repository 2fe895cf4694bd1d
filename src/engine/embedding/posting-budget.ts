import type { Config } from '../config.ts';
import { hashNumber, scramble } from '../hash.ts';
import type { Embedding } from '../index/sparse-index.ts';
import { IDF_UNIT } from './idf-table.ts';

/** The default in a graph of `LARGE` points or more. Below that it rises as the square, since searches are cheap there. */
const LEAST_POSTINGS = 10_000;
const LARGE = 100_000;
/** A point keeps all its buckets if those within the budget have less than this share of its squared length. */
const LEAST_KEPT = 0.1;
/** How many MinHash bands stand in for the buckets that go, and how many hashes each has. */
export const BANDS = 3;
const ROWS = 5;

/** The IDF weight to give a bucket that always stays. */
export const EXEMPT = 0;

/** Whether a bucket of this IDF weight is cut. The subtraction makes `EXEMPT` the largest, which spares a branch. */
const goes = (rarity: number, edge: number) => ((rarity - 1) & 255) < edge - 1;

/** How many postings a search may read in a graph of this size. Without IDF weights, nothing tells a bucket's size. */
export function postingsFor({ idf, normalize, maxPostings }: Config['embedding'], points: number): number | undefined {
  if (!idf || maxPostings === null) return undefined;
  return maxPostings ?? (normalize ? Math.ceil(LEAST_POSTINGS * Math.max(1, LARGE / (points || 1)) ** 2) : undefined);
}

/**
 * Cuts an embedding to its rarest buckets, so that a search does not grow with the graph. The sizes of the buckets are
 * read off their IDF weights, so the result depends only on the point and the epoch.
 *
 * The words of a large campaign are common, and yet they are all that its members share. So a point that loses buckets
 * gains a few that each stand for several at once, which near copies have in common and others hardly ever.
 */
export class PostingBudget {
  readonly #postings: number;
  readonly #unseen: number;
  /** By IDF weight, how many points are in a bucket. */
  readonly #sizes: Float64Array;
  readonly #counts = new Uint32Array(256);
  readonly #lowest = new Int32Array(BANDS * ROWS);

  /** `unseen` is the weight of a bucket that no two points were seen to share. */
  constructor(postings: number, points: number, unseen: number) {
    this.#postings = postings;
    this.#unseen = unseen;
    this.#sizes = Float64Array.from(this.#counts, (_, weight) => points * Math.exp(-weight / IDF_UNIT));
    this.#sizes[EXEMPT] = 0;
  }

  /**
   * `rarities` has each bucket's IDF weight. The embedding needs room for `BANDS` more buckets. `factors` has a number
   * for each bucket, and is cut alike.
   */
  apply(embedding: Embedding, rarities: Uint8Array, factors?: number[]): void {
    const { buckets, weights, size } = embedding;
    const edge = this.#commonestKept(rarities, size);
    if (edge <= 1) return;
    let square = 0;
    let lost = 0;
    for (let at = 0; at < size; at++) {
      square += weights[at] * weights[at];
      lost += weights[at] * weights[at] * +goes(rarities[at], edge);
    }
    if (square - lost < LEAST_KEPT * square) return;

    const lowest = this.#lowest.fill(2 ** 31 - 1);
    let kept = 0;
    for (let at = 0; at < size; at++) {
      if (rarities[at] !== EXEMPT && rarities[at] < this.#unseen) {
        // Each band deals the buckets into its rows, and keeps the lowest hash of each row.
        for (let band = 0; band < BANDS; band++) {
          const hash = scramble((buckets[at] | 0) + band);
          const row = band * ROWS + (((hash & 0xffff) * ROWS) >>> 16);
          lowest[row] = Math.min(lowest[row], hash);
        }
      }
      if (factors) factors[kept] = factors[at];
      buckets[kept] = buckets[at];
      weights[kept] = weights[at];
      kept += 1 - +goes(rarities[at], edge);
    }
    for (let band = 0; band < BANDS; band++) {
      let bucket = band;
      for (let row = band * ROWS; row < (band + 1) * ROWS; row++) bucket = hashNumber(bucket, lowest[row]);
      if (factors) factors[kept] = 1;
      buckets[kept] = bucket;
      weights[kept++] = Math.max(1, Math.min(255, Math.sqrt(lost / BANDS)));
    }
    embedding.size = kept;
  }

  /** The lowest IDF weight that stays. Equally rare buckets stay or go together. */
  #commonestKept(rarities: Uint8Array, size: number): number {
    const counts = this.#counts.fill(0);
    for (let at = 0; at < size; at++) counts[rarities[at]]++;
    let weight = 255;
    for (let left = this.#postings, sizes = this.#sizes; weight > 0; weight--) {
      left -= counts[weight] * sizes[weight];
      if (left < 0) break;
    }
    return weight + 1;
  }
}
