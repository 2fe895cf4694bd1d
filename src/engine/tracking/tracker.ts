import type { Generation } from '../epoch/generation.ts';
import { Matches } from '../index/sparse-index.ts';
import type { Moment } from '../points/point-table.ts';
import { NO_SOURCE } from '../points/source.ts';
import type { CandidateBatch } from '../reading/candidate-batch.ts';
import type { Scored } from '../reading/query.ts';
import type { Subject } from '../scoring/subjects.ts';
import type { CandidateLists } from './candidate-lists.ts';
import { share } from './helpers.ts';
import type { CandidateSource, Owners, Written } from './source.ts';

/** About how many lists a new point enters. */
const USUAL_OWNERS = 100;

/**
 * Keeps standing queries exact under writes. The dot product is symmetric, so one pass over the owners' index with a
 * written point's embedding finds just the lists that gain or lose it.
 */
export class Tracker {
  readonly lists: CandidateLists;
  readonly #generation: Generation;
  readonly #owners: Owners;
  readonly #batch: CandidateBatch;
  readonly #matches = new Matches();

  constructor(generation: Generation, batch: CandidateBatch, owners: Owners, lists: CandidateLists) {
    this.#generation = generation;
    this.#owners = owners;
    this.#batch = batch;
    this.lists = lists;
  }

  /** Searches afresh for those of these owners that have no list, and returns how many that was. */
  async fill(owners: Iterable<number>, source: CandidateSource, moment: Moment): Promise<number> {
    const lacking = [...owners].filter((owner) => !this.lists.has(owner));
    if (lacking.length === 0) return 0;
    await source.search(lacking, this.#owners, moment, (owner, found) => {
      const { limit, least } = this.#owners.retrievalOf(owner);
      this.lists.set(owner, found, { k: this.#owners.queryOf(owner).k, depth: limit, least });
    });
    return lacking.length;
  }

  /**
   * Brings the lists up to date, and returns the owners whose best may have changed; some of those are left with no
   * list, to be filled. It gives up, leaving the lists unusable, once it expects to take longer than `budget` ms.
   */
  async advance({ added, removed, subjectOf }: Written, budget: number): Promise<Set<number> | null> {
    const { lists } = this;
    const matches = this.#matches;
    const changed = new Set<number>();
    const started = performance.now();
    const tooSlow = (done: number) => {
      const spent = performance.now() - started;
      return spent > 200 && (spent / done) * (added.length + removed.length - done) > budget;
    };

    for (const [done, slot] of removed.entries()) {
      this.#reach(slot, subjectOf(slot));
      lists.warmUp(matches.slots, matches.count);
      for (let i = 0; i < matches.count; i++) {
        if (lists.remove(matches.slots[i], slot, matches.dots[i])) changed.add(matches.slots[i]);
      }
      if (tooSlow(done + 1)) return null;
    }
    const enter = (slot: number, { slots: owners, dots, scores, at, count }: Scored) => {
      lists.warmUp(owners.subarray(at), count);
      for (let i = at; i < at + count; i++)
        if (lists.insert(owners[i], slot, dots[i], scores[i])) changed.add(owners[i]);
    };
    const { stored, model } = this.#owners;
    const piece = stored && {
      generation: this.#generation.shared.id,
      model,
      memo: stored.memo.shared,
      find: { floors: lists.floors.shared },
    };
    const whole = await share({
      points: added,
      pairsAPoint: USUAL_OWNERS,
      here: (slot) => {
        const subject = subjectOf(slot);
        this.#reach(slot, subject);
        this.#keepAdmitting(slot, this.#generation.sourceOf(subject));
        const receive = (found: Scored) => enter(slot, found);
        if (stored) this.#batch.addStored(slot, matches, receive);
        else this.#batch.add(subject, matches, receive, this.#owners.subjectsOf(matches.slots, matches.count));
        return this.#batch.full ? this.#batch.flush() : undefined;
      },
      away: piece && { helpers: stored.helpers, piece, receive: enter },
      stop: (done) => tooSlow(removed.length + done),
    });
    await this.#batch.flush();
    return whole ? changed : null;
  }

  #reach(slot: number, subject: Subject): void {
    const generation = this.#generation;
    const embedding =
      this.lists.table === generation.table ? generation.embeddingAt(slot) : generation.embeddingOf(subject);
    this.#owners.index.reach(embedding, this.lists.floors.capped, this.#matches);
  }

  /** Narrows the matches to the owners whose lists want this point. */
  #keepAdmitting(slot: number, source: number): void {
    const [{ lists }, owners] = [this, this.#owners];
    const hash = lists.table.hashes.get(slot);
    this.#matches.keep(
      (owner, dot) =>
        lists.admits(owner, slot, hash, dot) &&
        owners.retrievalOf(owner).accept?.(slot) !== false &&
        (source === NO_SOURCE || source !== this.#generation.sourceOf(owners.subjectOf(owner))),
    );
  }
}
