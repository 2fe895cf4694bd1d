import { HASH_RANGE } from '../hash.ts';
import type { Moment, PointTable } from '../points/point-table.ts';
import { CandidateLists, GONE, type SavedLists } from '../tracking/candidate-lists.ts';
import type { CandidateSource, Written } from '../tracking/source.ts';
import type { Tracker } from '../tracking/tracker.ts';

export interface Match {
  slot: number;
  score: number;
}

/** Each level draws on this many times fewer points than the one before. */
const THINNING = 8;

export const hashLimit = (level: number) => HASH_RANGE / THINNING ** level;

/**
 * For points with k matches or more, the k matches that have the lowest id hashes. The members of a large group then all
 * name the same few points, however the group is divided inside, where their top k would keep to their own corner of it.
 *
 * Level 0 searches the point's usual candidates, and level L its best candidates among the points in the lowest 1/8^L of
 * the hashes. A point goes on to the next level while a level gives it k matches, so its levels grow with the logarithm
 * of its group's size. Each level is a standing query, which keeps the sample free of history.
 */
export class MatchSamples {
  readonly #table: PointTable;
  readonly #k: number;
  readonly #threshold: number;
  readonly #track: (lists: CandidateLists, hashBelow?: number) => Promise<Tracker>;
  /** Each with the points that have reached it. */
  readonly #levels: { tracker: Tracker; points: Set<number> }[] = [];

  /** `table` has the candidates, and `track` starts a level. */
  constructor(
    table: PointTable,
    k: number,
    threshold: number,
    track: (lists: CandidateLists, hashBelow?: number) => Promise<Tracker>,
  ) {
    this.#table = table;
    this.#k = k;
    this.#threshold = threshold;
    this.#track = track;
  }

  /** Stops keeping a point's sample, from this level on. */
  drop(point: number, from = 0): void {
    for (let level = from; this.#levels[level]?.points.delete(point); level++) {
      this.#levels[level].tracker.lists.drop(point);
    }
  }

  /** Adds to `changed` the points whose samples may have changed. Returns false if it gave up, as a tracker may. */
  async advance(written: Written, budget: number, changed: Set<number>): Promise<boolean> {
    for (const [level, { tracker, points }] of this.#levels.entries()) {
      if (points.size === 0) break;
      const inLevel = (slot: number) => this.#table.hashes.get(slot) < hashLimit(level);
      const [added, removed] = [written.added.filter(inLevel), written.removed.filter(inLevel)];
      const affected = await tracker.advance({ ...written, added, removed }, budget);
      if (!affected) return false;
      for (const point of affected) changed.add(point);
    }
    return true;
  }

  /** The samples of those of these points that have k matches. They are kept current from now on. */
  async take(wanted: number[], source: CandidateSource, moment: Moment): Promise<Map<number, Match[]>> {
    const found = new Map(wanted.map((point) => [point, new Map<number, number>()]));
    for (let level = 0, climbing = wanted; climbing.length > 0; level++) {
      const { tracker, points } = this.#levels[level] ?? (await this.#addLevel());
      await tracker.fill(climbing, source, moment);
      climbing = climbing.filter((point) => {
        points.add(point);
        const matches = tracker.lists.best(point).filter(({ note }) => note >= this.#threshold);
        for (const { slot, note } of matches) found.get(point)?.set(slot, note);
        if (matches.length < this.#k) this.drop(point, level + 1);
        return matches.length === this.#k && hashLimit(level) > 1;
      });
    }
    const enough = [...found].filter(([, matches]) => matches.size >= this.#k);
    return new Map(enough.map(([point, matches]) => [point, this.#lowest(matches)]));
  }

  *save(): Generator<SavedLists & { level: number }> {
    for (const [level, { tracker }] of this.#levels.entries()) {
      for (const saved of tracker.lists.save()) yield { ...saved, level };
    }
  }

  /** Levels come in order. A point keeps a level only if it has all those before it. */
  async load(level: number, saved: SavedLists, slotOf: Uint32Array): Promise<void> {
    while (this.#levels.length <= level) await this.#addLevel();
    const [{ tracker, points }, before] = [this.#levels[level], this.#levels[level - 1]];
    tracker.lists.load(saved, slotOf, (point) => before?.points.has(point) ?? true);
    for (const owner of saved.owners) {
      if (slotOf[owner] !== GONE && tracker.lists.has(slotOf[owner])) points.add(slotOf[owner]);
    }
  }

  #lowest(scores: Map<number, number>): Match[] {
    const table = this.#table;
    return Array.from(scores, ([slot, score]) => ({ slot, score }))
      .sort((a, b) => table.hashes.get(a.slot) - table.hashes.get(b.slot) || table.compareIds(a.slot, b.slot))
      .slice(0, this.#k);
  }

  async #addLevel() {
    // A match's priority is at least 1, which puts it above the score of any other candidate.
    const lists = new CandidateLists(this.#table, (slot, score) =>
      score >= this.#threshold ? HASH_RANGE / (this.#table.hashes.get(slot) + 1) : score,
    );
    const number = this.#levels.length;
    const tracker = await this.#track(lists, number === 0 ? undefined : hashLimit(number));
    const level = { tracker, points: new Set<number>() };
    this.#levels.push(level);
    return level;
  }
}
