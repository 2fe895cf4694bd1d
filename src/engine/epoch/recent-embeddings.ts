import type { Embedding } from '../index/sparse-index.ts';

const [MOST_POINTS, MOST_BUCKETS] = [2 ** 11, 2 ** 18];

/** The embeddings of the points that a thread is working on. One write asks for its point's several times. */
export class RecentEmbeddings {
  /** Where each slot's embedding lies, and the revision at which that version of its point was born. */
  readonly #places = new Map<number, { at: number; size: number; born: number }>();
  #buckets = new Float64Array(0);
  #weights = new Uint8Array(0);
  #used = 0;

  get(slot: number, born: number): Embedding | undefined {
    const place = this.#places.get(slot);
    if (place?.born !== born) return undefined;
    const { at, size } = place;
    return { buckets: this.#buckets.subarray(at, at + size), weights: this.#weights.subarray(at, at + size), size };
  }

  set(slot: number, born: number, { buckets, weights, size }: Embedding): void {
    if (size > MOST_BUCKETS) return;
    if (this.#buckets.length === 0)
      [this.#buckets, this.#weights] = [new Float64Array(MOST_BUCKETS), new Uint8Array(MOST_BUCKETS)];
    if (this.#places.size === MOST_POINTS || this.#used + size > MOST_BUCKETS) {
      this.#places.clear();
      this.#used = 0;
    }
    for (let i = 0, at = this.#used; i < size; i++, at++) {
      this.#buckets[at] = buckets[i];
      this.#weights[at] = weights[i];
    }
    this.#places.set(slot, { at: this.#used, size, born });
    this.#used += size;
  }
}
