import { keepDistinct } from '../features/distinct.ts';
import { isSearched, PREFIX, prefixBucket, searchWordsIn, wordBucket } from '../features/search-words.ts';
import type { Embedding } from '../index/sparse-index.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import type { Values } from '../points/record.ts';

/** Of one point. With weights of 1 and 2, more would make its dot products too large for the index's quick path. */
const MOST_BUCKETS = 4_000;
/** A word weighs twice as much in a value that has no more words than this, such as a title. */
const SHORT = 16;

/** The buckets by which `search` finds a point. They are no part of its embedding, so they change no neighbor. */
export class SearchPostings {
  readonly #numbers: number[];
  readonly #buckets: number[] = [];
  readonly #out: Embedding = { buckets: new Float64Array(0), weights: new Uint8Array(0), size: 0 };
  #short = 0;

  constructor(features: readonly NumberedFeature[]) {
    this.#numbers = features.filter(isSearched).map(({ number }) => number);
  }

  /** Each once, and good until the next call. Those of short values come first. */
  bucketsOf(values: Values): readonly number[] {
    const buckets = this.#buckets;
    const long: string[][] = [];
    const add = (words: string[]) => {
      for (const word of words) {
        buckets.push(wordBucket(word));
        if (word.length > PREFIX) buckets.push(prefixBucket(word));
      }
    };
    buckets.length = 0;
    for (const number of this.#numbers) {
      const words = values[number] === undefined ? [] : searchWordsIn(values[number]);
      if (words.length > SHORT) long.push(words);
      else add(words);
    }
    keepDistinct(buckets, 0);
    this.#short = buckets.length;
    long.forEach(add);
    if (long.length > 0) keepDistinct(buckets, 0);
    buckets.length = Math.min(buckets.length, MOST_BUCKETS);
    return buckets;
  }

  /** The embedding followed by the point's search buckets, as the index takes them. Good until the next call. */
  after({ buckets, weights, size }: Embedding, values: Values): Embedding {
    const [out, own] = [this.#out, this.bucketsOf(values)];
    out.size = size + own.length;
    if (out.buckets.length < out.size) {
      out.buckets = new Float64Array(2 * out.size);
      out.weights = new Uint8Array(2 * out.size);
    }
    for (let at = 0; at < out.size; at++) {
      out.buckets[at] = at < size ? buckets[at] : own[at - size];
      out.weights[at] = at < size ? weights[at] : at - size < this.#short ? 2 : 1;
    }
    return out;
  }
}
