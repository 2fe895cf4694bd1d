import { hashNumber } from '../hash.ts';
import type { Embedding, SparseIndex } from '../index/sparse-index.ts';

/** A bucket is long if it has this many postings, and at least this share of those of the query's longest. */
const [LEAST_LONG, LONG_SHARE] = [128, 1 / 32];

const emptyEmbedding = (room: number): Embedding => ({
  buckets: new Float64Array(room),
  weights: new Uint8Array(room),
  size: 0,
});

/** A query as the sum of two: its long buckets, and its short ones. Meant to be kept and filled again. */
export class BucketSplit {
  long = emptyEmbedding(0);
  short = emptyEmbedding(0);
  longPostings = 0;
  shortPostings = 0;
  #sizes = new Uint32Array(0);

  /** Buckets that no point has are left out. */
  fill(query: Embedding, index: SparseIndex): void {
    if (query.size > this.#sizes.length) {
      this.#sizes = new Uint32Array(2 * query.size);
      [this.long, this.short] = [emptyEmbedding(2 * query.size), emptyEmbedding(2 * query.size)];
    }
    const { long, short } = this;
    const sizes = this.#sizes;
    index.sizesOf(query, sizes);
    let least = LEAST_LONG;
    for (let i = 0; i < query.size; i++) least = Math.max(least, sizes[i] * LONG_SHARE);
    long.size = short.size = this.longPostings = this.shortPostings = 0;
    for (let i = 0; i < query.size; i++) {
      if (sizes[i] === 0) continue;
      const part = sizes[i] >= least ? long : short;
      part.buckets[part.size] = query.buckets[i];
      part.weights[part.size++] = query.weights[i];
      if (part === long) this.longPostings += sizes[i];
      else this.shortPostings += sizes[i];
    }
  }

  /** A hash of the long buckets and their weights, whatever their order. */
  get key(): number {
    const { buckets, weights, size } = this.long;
    let key = 0;
    for (let i = 0; i < size; i++) key ^= hashNumber(buckets[i], weights[i]);
    return key >>> 0;
  }
}
