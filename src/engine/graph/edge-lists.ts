import { isDeepStrictEqual } from 'node:util';
import type { Neighborhoods } from '../analytics/changes/delta.ts';
import type { Config } from '../config.ts';
import type { Generation } from '../epoch/generation.ts';
import { joinLists } from '../points/lists.ts';
import type { Moment, PointTable } from '../points/point-table.ts';
import { retrievalFor } from '../reading/query.ts';
import type { ModelName } from '../reading/scorers.ts';
import { CandidateLists, type SavedLists, type TopCandidate } from '../tracking/candidate-lists.ts';
import type { CandidateSource, Owners, Workspace, Written } from '../tracking/source.ts';
import { Tracker } from '../tracking/tracker.ts';
import { MatchSamples } from './match-samples.ts';

/** Some lists of the top k, or with `level`, of that level of the match samples. */
export type SavedEdgeLists = SavedLists & { level?: number };

/** Every point of this process as a standing query for its top k. */
function everyPoint(generation: Generation, table: PointTable, { k, candidates }: Config['graph']) {
  return (model: ModelName, hashBelow?: number): Owners => {
    const query = { k, candidates: Math.max(k, candidates), minScore: 0, minOverlap: 0, where: [], hashBelow };
    const retrieval = retrievalFor(query, generation, table);
    return {
      index: generation.index,
      model,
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
  /** Milliseconds spent on searches, and for how many points. It starts from a guess. */
  readonly #searching = { time: 5, count: 10 };

  static async open(workspace: Workspace, settings: Config['graph']) {
    const { generation, scorers } = workspace;
    const { table } = workspace.source;
    const owners = everyPoint(generation, table, settings);
    const track = async (model: ModelName, lists: CandidateLists, hashBelow?: number) =>
      new Tracker(generation, await scorers.get(model), owners(model, hashBelow), lists);
    const samples = new MatchSamples(table, settings.k, settings.duplicateThreshold, (...level) =>
      track('duplicateModel', ...level),
    );
    return new EdgeLists(workspace, settings, await track('model', new CandidateLists(table)), samples);
  }

  private constructor(workspace: Workspace, settings: Config['graph'], tracker: Tracker, samples: MatchSamples) {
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
    const budget = (size * this.#searching.time) / this.#searching.count;
    const changed = await this.#tracker.advance(written, budget);
    return changed && (await this.#samples.advance(written, budget, changed)) ? changed : null;
  }

  /** The edges of these points, with a search for those that have no list. The targets are handles. */
  async take(sources: Uint32Array, moment: Moment): Promise<Neighborhoods> {
    const { k, duplicateThreshold } = this.#settings;
    const source = this.#source;
    const started = performance.now();
    this.#searching.count += await this.#tracker.fill(sources, source, moment);
    this.#searching.time += performance.now() - started;

    const lists = Array.from(sources, (slot) => this.#tracker.lists.best(slot));
    await this.#noteDuplicateScores(sources, lists);
    const { link } = this.#generation.shared.epoch;
    // With one point of each source in a group, no group is large, and a point's best matches are all that count.
    const sampled = !link || link.many;
    const full: number[] = [];
    for (const [i, list] of lists.entries()) {
      if (sampled && list.length === k && list.every(({ note }) => note >= duplicateThreshold)) full.push(sources[i]);
      else this.#samples.drop(sources[i]);
    }
    const samples = await this.#samples.take(full, source, moment);

    const total = lists.reduce((sum, list) => sum + list.length, 0);
    const ends = new Uint32Array(sources.length);
    const [targets, duplicateTargets] = [new Uint32Array(total), new Uint32Array(total)];
    const [scores, duplicateScores] = [new Float32Array(total), new Float32Array(total)];
    let edge = 0;
    for (const [i, list] of lists.entries()) {
      const sample = samples.get(sources[i]);
      for (let n = 0; n < list.length; n++, edge++) {
        targets[edge] = source.handleOf(list[n].slot);
        scores[edge] = list[n].score;
        duplicateTargets[edge] = sample ? source.handleOf(sample[n].slot) : targets[edge];
        duplicateScores[edge] = sample ? sample[n].score : list[n].note;
      }
      ends[i] = edge;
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
    return isDeepStrictEqual(kept, await this.take(chosen, moment));
  }

  #drop(slot: number): void {
    this.#tracker.lists.drop(slot);
    this.#samples.drop(slot);
  }

  /** Makes each edge's note its duplicate score. */
  async #noteDuplicateScores(sources: Uint32Array, lists: TopCandidate[][]): Promise<void> {
    if (!this.#generation.shared.epoch.duplicateModel) {
      for (const list of lists) for (const edge of list) edge.note = edge.score;
      return;
    }
    const lacking = lists.map((list) => list.filter(({ note }) => Number.isNaN(note)));
    const slots = lacking.map((list) => list.map(({ slot }) => slot));
    const scores = await this.#source.score(sources, joinLists(slots), 'duplicateModel');
    let row = 0;
    for (const [i, list] of lacking.entries()) {
      for (const edge of list) {
        edge.note = scores[row++];
        this.#tracker.lists.note(sources[i], edge.slot, edge.note);
      }
    }
  }
}
