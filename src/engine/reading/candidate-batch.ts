import type { Generation } from '../epoch/generation.ts';
import { type Matches, NO_SLOT } from '../index/sparse-index.ts';
import { BATCH_ROWS, type Scorer } from '../scoring/scorer.ts';
import type { Others, Subject } from '../scoring/subjects.ts';
import type { PairMemo } from './pair-memo.ts';
import type { Scored } from './query.ts';

/** A memo, and the number that it knows the scorer's model by. */
export interface Remembering {
  memo: PairMemo;
  model: number;
}

interface Waiting {
  own: number;
  at: number;
  count: number;
  receive(scored: Scored): void;
}

/** Scores the candidates of several points in one run of the model. */
export class CandidateBatch {
  readonly #generation: Generation;
  readonly #scorer: Scorer;
  readonly #remembering: Remembering | undefined;
  #slots = new Uint32Array(2 * BATCH_ROWS);
  #dots = new Uint32Array(2 * BATCH_ROWS);
  /** NaN for a pair that waits in the scorer. */
  #scores = new Float32Array(2 * BATCH_ROWS);
  #unscored = new Uint32Array(0);
  #length = 0;
  #waiting: Waiting[] = [];

  constructor(generation: Generation, scorer: Scorer, remembering?: Remembering) {
    this.#generation = generation;
    this.#scorer = scorer;
    this.#remembering = remembering;
  }

  get full(): boolean {
    return this.#length >= BATCH_ROWS;
  }

  /**
   * `receive` is called during a later `flush`, and must not keep what it gets. Without `others`, the matches are stored
   * points.
   */
  add(anchor: Subject, matches: Matches, receive: Waiting['receive'], others?: Others): void {
    const at = this.#enter(NO_SLOT, matches, receive);
    this.#scores.fill(Number.NaN, at, at + matches.count);
    this.#scorer.add(anchor, others ?? this.#generation.subjectsOf(matches.slots), matches.count);
  }

  /** The same for a stored point, whose pairs are scored only if the memo lacks them. */
  addStored(own: number, matches: Matches, receive: Waiting['receive']): void {
    const generation = this.#generation;
    if (!this.#remembering) {
      this.add(generation.subjectOf(own), matches, receive);
      return;
    }
    const at = this.#enter(own, matches, receive);
    const [{ count }, slots, scores] = [matches, this.#slots, this.#scores];
    this.#remembering.memo.read(own, slots, this.#remembering.model, scores, at, count);
    if (this.#unscored.length < count) this.#unscored = new Uint32Array(2 * count);
    const unscored = this.#unscored;
    let lacking = 0;
    for (let i = at; i < at + count; i++) {
      unscored[lacking] = slots[i];
      lacking += +Number.isNaN(scores[i]);
    }
    if (lacking > 0) this.#scorer.add(generation.subjectOf(own), generation.subjectsOf(unscored), lacking);
  }

  async flush(): Promise<void> {
    const [waiting, slots, scores, remembering] = [this.#waiting, this.#slots, this.#scores, this.#remembering];
    this.#waiting = [];
    this.#length = 0;
    const fresh = await this.#scorer.run();
    let row = 0;
    for (const { own, at, count, receive } of waiting) {
      for (let i = at; i < at + count; i++) {
        if (!Number.isNaN(scores[i])) continue;
        scores[i] = fresh[row++];
        if (own !== NO_SLOT) remembering?.memo.write(own, slots[i], remembering.model, scores[i]);
      }
      receive({ slots, dots: this.#dots, scores, at, count });
    }
  }

  /** Returns where the matches start. */
  #enter(own: number, { slots, dots, count }: Matches, receive: Waiting['receive']): number {
    const at = this.#length;
    if (at + count > this.#slots.length) {
      const room = 2 * (at + count);
      const [oldSlots, oldDots, oldScores] = [this.#slots, this.#dots, this.#scores];
      [this.#slots, this.#dots, this.#scores] = [new Uint32Array(room), new Uint32Array(room), new Float32Array(room)];
      this.#slots.set(oldSlots);
      this.#dots.set(oldDots);
      this.#scores.set(oldScores);
    }
    for (let i = 0; i < count; i++) {
      this.#slots[at + i] = slots[i];
      this.#dots[at + i] = dots[i];
    }
    this.#length += count;
    this.#waiting.push({ own, at, count, receive });
    return at;
  }
}
