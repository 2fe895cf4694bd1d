import { isDeepStrictEqual } from 'node:util';
import type { Neighborhoods } from '../analytics/changes/delta.ts';
import type { Config } from '../config.ts';
import type { Generation } from '../epoch/generation.ts';
import { type Lists, startOf } from '../points/lists.ts';
import type { Moment, PointTable } from '../points/point-table.ts';
import { PairMemo } from '../reading/pair-memo.ts';
import { retrievalFor } from '../reading/query.ts';
import type { ModelName } from '../reading/scorers.ts';
import { Best, CandidateLists, type SavedLists } from '../tracking/candidate-lists.ts';
import type { CandidateSource, Owners, Workspace, Written } from '../tracking/source.ts';
import { Tracker } from '../tracking/tracker.ts';
import { hashLimit, MatchSamples } from './match-samples.ts';

/** Some lists of the top k, or with `level`, of that level of the match samples. */
export type SavedEdgeLists = SavedLists & { level?: number };

/** Every point of this process as a standing query for its top k. */
function everyPoint(generation: Generation, table: PointTable, settings: Config['graph'], stored: Owners['stored']) {
  return (model: ModelName, level: number): Owners => {
    const reach = {
      candidates: Math.max(settings.k, settings.candidates),
      hashBelow: level === 0 ? undefined : hashLimit(level),
    };
    const query = { k: settings.k, minScore: 0, minOverlap: 0, where: [], ...reach };
    const retrieval = retrievalFor(query, generation, table);
    return {
      index: generation.index,
      model,
      stored,
      targetOf: (slot) => slot,
      subjectOf: (slot) => generation.subjectOf(slot),
      subjectsOf: (slots) => generation.subjectsOf(slots),
      queryOf: () => query,
      retrievalOf: () => retrieval,
    };
  };
}

/** The edges of this process's points under one generation. Calls must not overlap. */
export class EdgeLists {
  readonly #generation: Generation;
  readonly #source: CandidateSource;
  readonly #settings: Config['graph'];
  readonly #tracker: Tracker;
  readonly #samples: MatchSamples;
  /** Absent where candidates may lie on other shards. */
  readonly #memo: PairMemo | undefined;
  /** Milliseconds spent on searches, and for how many points. It starts from a guess. */
  readonly #searching = { time: 5, count: 10 };

  static async open(workspace: Workspace, settings: Config['graph']) {
    const { generation, scorers } = workspace;
    const { table } = workspace.source;
    const memo = table === generation.table ? new PairMemo() : undefined;
    const owners = everyPoint(generation, table, settings, memo && { memo, helpers: workspace.helpers });
    const track = async (model: ModelName, lists: CandidateLists, level = 0) =>
      new Tracker(generation, await scorers.batch(model, memo), owners(model, level), lists);
    const samples = new MatchSamples(table, settings.k, settings.duplicateThreshold, (...level) =>
      track('duplicateModel', ...level),
    );
    return new EdgeLists(workspace, settings, await track('model', new CandidateLists(table)), samples, memo);
  }

  private constructor(
    workspace: Workspace,
    settings: Config['graph'],
    tracker: Tracker,
    samples: MatchSamples,
    memo?: PairMemo,
  ) {
    this.#memo = memo;
    this.#generation = workspace.generation;
    this.#source = workspace.source;
    this.#settings = settings;
    this.#tracker = tracker;
    this.#samples = samples;
  }

  /**
   * Forgets the points that are leaving, and returns those whose edges must be taken again. It returns null, leaving the
   * lists unusable, when searching for `size` points afresh would be quicker.
   */
  async advance(leaving: Iterable<number>, written: Written, size: number): Promise<Set<number> | null> {
    for (const slot of leaving) this.#drop(slot);
    if (written.removed.length > 0) this.#memo?.forget();
    const budget = (size * this.#searching.time) / this.#searching.count;
    const changed = await this.#tracker.advance(written, budget);
    return changed && (await this.#samples.advance(written, budget, changed)) ? changed : null;
  }

  /** Says about how many points will be searched for next. */
  expect(points: number): void {
    this.#memo?.expect(points * this.#settings.candidates);
  }

  /** The edges of these points, with a search for those that have no list. The targets are handles. */
  async take(sources: Uint32Array, moment: Moment): Promise<Neighborhoods> {
    const { k, duplicateThreshold } = this.#settings;
    const source = this.#source;
    const started = performance.now();
    this.#searching.count += await this.#tracker.fill(sources, source, moment);
    this.#searching.time += performance.now() - started;

    const { ends, slots, scores, notes } = this.#bestOf(sources);
    const duplicateScores = await this.#duplicateScoresOf(sources, { ends, slots }, scores, notes);
    const { link } = this.#generation.shared.epoch;
    // With one point of each source in a group, no group is large, and a point's best matches are all that count.
    const sampled = !link || link.many;
    const full: number[] = [];
    for (let i = 0; i < sources.length; i++) {
      let matches = 0;
      for (let edge = startOf({ ends }, i); edge < ends[i]; edge++)
        matches += +(duplicateScores[edge] >= duplicateThreshold);
      if (sampled && matches === k) full.push(i);
      else this.#samples.drop(sources[i]);
    }
    await this.#samples.find(
      full.map((i) => sources[i]),
      source,
      moment,
    );

    const targets = slots.map((slot) => source.handleOf(slot));
    const duplicateTargets = targets.slice();
    for (const i of full) {
      const sample = this.#samples.of(sources[i]);
      for (let n = 0, edge = ends[i] - k; sample && n < k; n++, edge++) {
        duplicateTargets[edge] = source.handleOf(sample.slots[n]);
        duplicateScores[edge] = sample.scores[n];
      }
    }
    const origins = link && sources.map((slot) => this.#generation.sourceOf(slot));
    return { sources, ends, targets, scores, duplicateTargets, duplicateScores, origins };
  }

  /** How many points have a list. */
  get size(): number {
    return this.#tracker.lists.size;
  }

  *save(): Generator<SavedEdgeLists> {
    yield* this.#tracker.lists.save();
    yield* this.#samples.save();
  }

  /** Takes up what `save` gave, in its order. `slotOf` has each saved slot's new one. */
  async load(saved: SavedEdgeLists, slotOf: Uint32Array): Promise<void> {
    if (saved.level === undefined) this.#tracker.lists.load(saved, slotOf);
    else await this.#samples.load(saved.level, saved, slotOf);
  }

  /** Searches again for about `count` points that have a list, and returns whether their edges stayed the same. */
  async spotCheck(count: number, moment: Moment): Promise<boolean> {
    const { lists } = this.#tracker;
    const all = this.#generation.table.visibleSlots(moment).filter((slot) => lists.has(slot));
    const chosen = all.filter((_, i) => i % Math.ceil(all.length / count) === 0);
    const kept = await this.take(chosen, moment);
    for (const slot of chosen) this.#drop(slot);
    this.#memo?.forget();
    return isDeepStrictEqual(kept, await this.take(chosen, moment));
  }

  #drop(slot: number): void {
    this.#tracker.lists.drop(slot);
    this.#samples.drop(slot);
  }

  /** The best k of each point, end to end. */
  #bestOf(sources: Uint32Array) {
    const best = new Best(this.#settings.k);
    const [ends, all] = [new Uint32Array(sources.length), new Best(sources.length * this.#settings.k)];
    let edge = 0;
    for (let i = 0; i < sources.length; i++) {
      this.#tracker.lists.best(sources[i], best);
      for (let n = 0; n < best.count; n++, edge++) {
        all.slots[edge] = best.slots[n];
        all.scores[edge] = best.scores[n];
        all.notes[edge] = best.notes[n];
      }
      ends[i] = edge;
    }
    return {
      ends,
      slots: all.slots.slice(0, edge),
      scores: all.scores.slice(0, edge),
      notes: all.notes.slice(0, edge),
    };
  }

  /** Where another model gives these, each is kept as its edge's note, so that only new edges are scored. */
  async #duplicateScoresOf(sources: Uint32Array, lists: Lists, scores: Float32Array, notes: Float32Array) {
    if (!this.#generation.shared.epoch.duplicateModel) return scores.slice();
    const edges: number[] = [];
    const ends = lists.ends.map((end, i) => {
      for (let edge = startOf(lists, i); edge < end; edge++) if (Number.isNaN(notes[edge])) edges.push(edge);
      return edges.length;
    });
    const slots = new Uint32Array(edges.length).map((_, row) => lists.slots[edges[row]]);
    const found = await this.#source.score(sources, { ends, slots }, 'duplicateModel');
    for (let i = 0, row = 0; i < sources.length; i++) {
      for (; row < ends[i]; row++) {
        notes[edges[row]] = found[row];
        this.#tracker.lists.note(sources[i], slots[row], found[row]);
      }
    }
    return notes;
  }
}
