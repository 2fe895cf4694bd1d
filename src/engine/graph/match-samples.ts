import { HASH_RANGE } from '../hash.ts';
import type { Moment, PointTable } from '../points/point-table.ts';
import { GONE } from '../points/versions.ts';
import { Best, CandidateLists, type SavedLists } from '../tracking/candidate-lists.ts';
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
  readonly #track: (lists: CandidateLists, level: number) => Promise<Tracker>;
  /** Each with the points that have reached it. */
  readonly #levels: { tracker: Tracker; points: Set<number> }[] = [];
  readonly #best: Best;
  /** The sample that is being gathered, and the hashes of its points. */
  readonly #sample: Best;
  readonly #hashes: Float64Array;

  /** `table` has the candidates, and `track` starts a level. */
  constructor(
    table: PointTable,
    k: number,
    threshold: number,
    track: (lists: CandidateLists, level: number) => Promise<Tracker>,
  ) {
    this.#table = table;
    this.#k = k;
    this.#threshold = threshold;
    this.#track = track;
    [this.#best, this.#sample, this.#hashes] = [new Best(k), new Best(k), new Float64Array(k)];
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

  /** Finds the samples of these points, which are kept current from now on. */
  async find(wanted: number[], source: CandidateSource, moment: Moment): Promise<void> {
    for (let level = 0, climbing = wanted; climbing.length > 0; level++) {
      const { tracker, points } = this.#levels[level] ?? (await this.#addLevel());
      await tracker.fill(climbing, source, moment);
      const mayClimb = hashLimit(level) > 1;
      climbing = climbing.filter((point) => {
        points.add(point);
        const { count, notes } = tracker.lists.best(point, this.#best);
        // Matches come before the others.
        const full = count === this.#k && notes[count - 1] >= this.#threshold;
        if (!full) this.drop(point, level + 1);
        return full && mayClimb;
      });
    }
  }

  /** The sample of a point that `find` was just given, or null if it has fewer than k matches. Good until the next call. */
  of(point: number): Pick<Best, 'slots' | 'scores'> | null {
    this.#sample.count = 0;
    let levels = 0;
    while (this.#levels[levels]?.tracker.lists.has(point)) levels++;
    // The thinnest level has the lowest hashes, so the matches of the others seldom move any.
    for (let level = levels - 1; level >= 0; level--) {
      const { count, slots, notes } = this.#levels[level].tracker.lists.best(point, this.#best);
      for (let i = 0; i < count && notes[i] >= this.#threshold; i++) this.#offer(slots[i], notes[i]);
    }
    return this.#sample.count === this.#k ? this.#sample : null;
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

  /** Puts a match in the sample, if it is among the k with the lowest hashes and is not there yet. */
  #offer(slot: number, score: number): void {
    const { slots, scores, count } = this.#sample;
    const hashes = this.#hashes;
    const hash = this.#table.hashes.get(slot);
    let place = count;
    while (place > 0 && hashes[place - 1] > hash) place--;
    for (; place > 0 && hashes[place - 1] === hash; place--) {
      if (slots[place - 1] === slot) return;
      if (this.#table.compareIds(slots[place - 1], slot) < 0) break;
    }
    if (place === this.#k) return;
    this.#sample.count = Math.min(count + 1, this.#k);
    for (let at = this.#sample.count - 1; at > place; at--) {
      slots[at] = slots[at - 1];
      scores[at] = scores[at - 1];
      hashes[at] = hashes[at - 1];
    }
    slots[place] = slot;
    scores[place] = score;
    hashes[place] = hash;
  }

  async #addLevel() {
    // A match's priority is at least 1, which puts it above the score of any other candidate.
    const lists = new CandidateLists(this.#table, (slot, score) =>
      score >= this.#threshold ? HASH_RANGE / (this.#table.hashes.get(slot) + 1) : score,
    );
    const tracker = await this.#track(lists, this.#levels.length);
    const level = { tracker, points: new Set<number>() };
    this.#levels.push(level);
    return level;
  }
}
