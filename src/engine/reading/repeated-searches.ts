import type { Generation, Retrieval, Target } from '../epoch/generation.ts';
import { type Embedding, type Matches, NO_SLOT } from '../index/sparse-index.ts';
import type { Moment } from '../points/point-table.ts';
import { memoryFor } from '../points/record.ts';

const MOST_REMEMBERED = 8;

interface Remembered {
  retrieval: Retrieval;
  source: number;
  embedding: Embedding;
  slots: Uint32Array;
  dots: Uint32Array;
}

/**
 * Searches at one revision, remembering those that ended in a tie from first to last. That is the mark of many copies
 * of one record, which would otherwise each walk the same very long lists. A filter can hide that mark, so filtered
 * searches are remembered too.
 */
export class RepeatedSearches {
  readonly #generation: Generation;
  readonly #moment: Moment;
  readonly #remembered: Remembered[] = [];

  constructor(generation: Generation, moment: Moment) {
    this.#generation = generation;
    this.#moment = moment;
  }

  /** As `Generation.retrieve`, with `limit` in place of the retrieval's own. */
  retrieve(self: Target, retrieval: Retrieval, limit: number, out: Matches): void {
    const subject =
      typeof self === 'number' ? this.#generation.subjectOf(self) : { record: memoryFor(self), recordAt: 0 };
    const embedding = this.#generation.embeddingOf(subject);
    const source = this.#generation.sourceOf(subject);
    const known = this.#remembered.find(
      (entry) => entry.retrieval === retrieval && entry.source === source && same(entry.embedding, embedding),
    );
    if (known) {
      out.reserve(known.slots.length);
      out.slots.set(known.slots);
      out.dots.set(known.dots);
      out.count = known.slots.length;
    } else {
      // The point itself is left in, so that the answer serves its copies too.
      this.#generation.retrieve(embedding, NO_SLOT, this.#moment, { ...retrieval, source, limit: limit + 1 }, out);
      const tied = out.count > limit && out.dots[0] === out.dots[limit];
      if (tied || retrieval.accept || retrieval.tieBelow) this.#remember(retrieval, source, embedding, out);
    }
    const own = typeof self === 'number' ? out.slots.subarray(0, out.count).indexOf(self) : -1;
    if (own >= 0) {
      out.slots.copyWithin(own, own + 1, out.count);
      out.dots.copyWithin(own, own + 1, out.count--);
    }
    out.count = Math.min(out.count, limit);
  }

  #remember(
    retrieval: Retrieval,
    source: number,
    { buckets, weights, size }: Embedding,
    { slots, dots, count }: Matches,
  ): void {
    const embedding = { buckets: buckets.slice(0, size), weights: weights.slice(0, size), size };
    this.#remembered.unshift({
      retrieval,
      source,
      embedding,
      slots: slots.slice(0, count),
      dots: dots.slice(0, count),
    });
    this.#remembered.length = Math.min(this.#remembered.length, MOST_REMEMBERED);
  }
}

function same(a: Embedding, b: Embedding): boolean {
  return a.size === b.size && a.buckets.every((bucket, i) => bucket === b.buckets[i] && a.weights[i] === b.weights[i]);
}
