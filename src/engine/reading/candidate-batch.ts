import type { Generation } from '../epoch/generation.ts';
import type { Matches } from '../index/sparse-index.ts';
import { BATCH_ROWS, type Scorer } from '../scoring/scorer.ts';
import type { Others, Subject } from '../scoring/subjects.ts';
import type { Scored } from './query.ts';

/** Scores the candidates of several points in one run of the model. */
export class CandidateBatch {
  readonly #generation: Generation;
  readonly #scorer: Scorer;
  #slots = new Uint32Array(2 * BATCH_ROWS);
  #dots = new Uint32Array(2 * BATCH_ROWS);
  #waiting: { at: number; count: number; receive: (scored: Scored) => void }[] = [];

  constructor(generation: Generation, scorer: Scorer) {
    this.#generation = generation;
    this.#scorer = scorer;
  }

  get full(): boolean {
    return this.#scorer.rows >= BATCH_ROWS;
  }

  /** `receive` is called during a later `flush`, and must not keep what it gets. */
  add(anchor: Subject, matches: Matches, receive: (scored: Scored) => void, others?: Others): void {
    const { count } = matches;
    const at = this.#scorer.rows;
    if (at + count > this.#slots.length) {
      const [slots, dots] = [this.#slots, this.#dots];
      this.#slots = new Uint32Array(2 * (at + count));
      this.#dots = new Uint32Array(2 * (at + count));
      this.#slots.set(slots);
      this.#dots.set(dots);
    }
    for (let i = 0; i < count; i++) {
      this.#slots[at + i] = matches.slots[i];
      this.#dots[at + i] = matches.dots[i];
    }
    this.#scorer.add(anchor, others ?? this.#generation.subjectsOf(matches.slots), count);
    this.#waiting.push({ at, count, receive });
  }

  async flush(): Promise<void> {
    const waiting = this.#waiting;
    this.#waiting = [];
    const scores = await this.#scorer.run();
    for (const { at, count, receive } of waiting) {
      receive({ slots: this.#slots, dots: this.#dots, scores, at, count });
    }
  }
}
