import type { Generation, Retrieval, Target } from '../epoch/generation.ts';
import { Matches, type SparseIndex } from '../index/sparse-index.ts';
import type { Moment } from '../points/point-table.ts';
import { CandidateBatch } from '../reading/candidate-batch.ts';
import type { Subject } from '../scoring/pair-features.ts';
import type { Scorer } from '../scoring/scorer.ts';
import { RepeatedSearches } from './repeated-searches.ts';
import { keptFor, Standings } from './standings.ts';

/** The standing queries that a tracker keeps: every point's own, or those of subscriptions. */
export interface Owners {
  /** Has each owner's embedding under its number. */
  index: SparseIndex;
  targetOf(owner: number): Target;
  subjectOf(owner: number): Subject;
  /** Good until the next call. */
  subjectsOf(owners: Uint32Array, count: number): readonly Subject[];
  retrievalOf(owner: number): Retrieval;
  /** How many of the best it wants. */
  kOf(owner: number): number;
}

/**
 * Keeps standing queries exact under writes. The dot product is symmetric, so one pass over the owners' index with a
 * written point's embedding finds just the lists that gain or lose it.
 */
export class Tracker {
  readonly standings: Standings;
  readonly #generation: Generation;
  readonly #owners: Owners;
  readonly #batch: CandidateBatch;
  readonly #matches = new Matches();

  constructor(generation: Generation, scorer: Scorer, owners: Owners) {
    this.#generation = generation;
    this.#owners = owners;
    this.#batch = new CandidateBatch(generation, scorer);
    this.standings = new Standings(generation.table);
  }

  /** Searches afresh for those of these owners that have no list. */
  async fill(owners: Iterable<number>, moment: Moment): Promise<void> {
    const searches = new RepeatedSearches(this.#generation, moment);
    for (const owner of owners) {
      if (this.standings.has(owner)) continue;
      const subject = this.#owners.subjectOf(owner);
      const retrieval = this.#owners.retrievalOf(owner);
      const { limit, least } = retrieval;
      searches.retrieve(subject, this.#owners.targetOf(owner), retrieval, keptFor(limit), this.#matches);
      const wanted = { k: this.#owners.kOf(owner), depth: limit, least };
      this.#batch.add(subject, this.#matches, (scored) => this.standings.set(owner, scored, wanted));
      if (this.#batch.full) await this.#batch.flush();
    }
    await this.#batch.flush();
  }

  /**
   * Brings the lists up to date, and returns the owners whose best may have changed; some of those are left with no
   * list, to be filled. It gives up, leaving the lists unusable, once it expects to take longer than `budget` ms.
   */
  async advance(added: Uint32Array, removed: Uint32Array, budget: number): Promise<Set<number> | null> {
    const { standings } = this;
    const matches = this.#matches;
    const changed = new Set<number>();
    const started = performance.now();
    let done = 0;
    const tooSlow = () => {
      const spent = performance.now() - started;
      done++;
      return spent > 200 && (spent / done) * (added.length + removed.length - done) > budget;
    };

    for (const slot of removed) {
      this.#reach(slot);
      standings.warmUp(matches.slots, matches.count);
      for (let i = 0; i < matches.count; i++) {
        if (standings.remove(matches.slots[i], slot, matches.dots[i])) changed.add(matches.slots[i]);
      }
      if (tooSlow()) return null;
    }
    for (const slot of added) {
      const subject = this.#reach(slot);
      this.#batch.add(
        subject,
        matches,
        ({ slots: owners, dots, scores, at, count }) => {
          standings.warmUp(owners.subarray(at), count);
          for (let i = at; i < at + count; i++)
            if (standings.insert(owners[i], slot, dots[i], scores[i])) changed.add(owners[i]);
        },
        this.#keepAdmitting(slot),
      );
      const giveUp = tooSlow();
      if (this.#batch.full || giveUp) await this.#batch.flush();
      if (giveUp) return null;
    }
    await this.#batch.flush();
    return changed;
  }

  #reach(slot: number): Subject {
    const subject = this.#generation.subjectOf(slot);
    this.#owners.index.reach(this.#generation.embeddingOf(subject), this.standings.floors, this.#matches);
    return subject;
  }

  /** Narrows the matches to the owners whose lists want this point, and returns their subjects. */
  #keepAdmitting(slot: number): readonly Subject[] {
    const { slots: owners, dots, count } = this.#matches;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const owner = owners[i];
      if (!this.standings.admits(owner, slot, dots[i])) continue;
      if (this.#owners.retrievalOf(owner).accept?.(slot) === false) continue;
      owners[kept] = owner;
      dots[kept++] = dots[i];
    }
    this.#matches.count = kept;
    return this.#owners.subjectsOf(owners, kept);
  }
}
