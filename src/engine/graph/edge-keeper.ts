// The thread that keeps every point's top-k edges.
import type { Config } from '../config.ts';
import { Generation, type SharedGeneration } from '../epoch/generation.ts';
import { collectGarbage } from '../memory/collect.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import { type Moment, PointTable, type SharedPointTable } from '../points/point-table.ts';
import { openScorer, type Scorer } from '../scoring/scorer.ts';
import type { CreateService } from '../threads/thread.ts';
import type { Standing } from '../tracking/standings.ts';
import { Tracker } from '../tracking/tracker.ts';
import type { Neighborhoods } from './delta.ts';

export interface EdgeKeeperSetup {
  table: SharedPointTable;
  graph: Config['graph'];
}

/** Calls must not overlap. */
export interface EdgeKeeper {
  /** Forgets every neighborhood. */
  reset(shared: SharedGeneration, features: readonly NumberedFeature[]): Promise<void>;
  setFeatures(features: readonly NumberedFeature[]): void;
  /** The slots whose neighborhoods must be taken again, or null when a rebuild would be quicker. */
  advance(added: Uint32Array, removed: Uint32Array, size: number): Promise<Uint32Array | null>;
  /** The neighborhoods of these slots, searching for those that it does not have. */
  take(sources: Uint32Array, moment: Moment): Promise<Neighborhoods>;
}

/** Every point's candidates under one generation. */
class Edges {
  readonly generation: Generation;
  readonly #tracker: Tracker;
  readonly #scorers: Scorer[];
  /** Milliseconds spent on searches, and how many there were. It starts from a guess. */
  readonly #searching = { time: 5, count: 10 };

  constructor(generation: Generation, scorers: Scorer[], { k, candidates }: Config['graph']) {
    const retrieval = { limit: Math.max(k, candidates), least: 1 };
    this.generation = generation;
    this.#scorers = scorers;
    this.#tracker = new Tracker(generation, scorers[0], {
      index: generation.index,
      targetOf: (slot) => slot,
      subjectOf: (slot) => generation.subjectOf(slot),
      subjectsOf: (slots, count) => generation.subjectsOf(slots, count),
      retrievalOf: () => retrieval,
      kOf: () => k,
    });
  }

  async advance(added: Uint32Array, removed: Uint32Array, size: number): Promise<Uint32Array | null> {
    for (const slot of removed) this.#tracker.standings.drop(slot);
    const changed = await this.#tracker.advance(added, removed, (size * this.#searching.time) / this.#searching.count);
    for (const slot of added) changed?.add(slot);
    return changed && Uint32Array.from(changed);
  }

  async take(sources: Uint32Array, moment: Moment): Promise<Neighborhoods> {
    const { standings } = this.#tracker;
    const started = performance.now();
    const missing = sources.filter((slot) => !standings.has(slot));
    await this.#tracker.fill(missing, moment);
    this.#searching.time += performance.now() - started;
    this.#searching.count += missing.length;

    const neighborhoods = Array.from(sources, (source) => standings.best(source));
    const rescored = await this.#scoreAsDuplicates(sources, neighborhoods);
    const total = neighborhoods.reduce((sum, best) => sum + best.length, 0);
    const ends = new Uint32Array(sources.length);
    const [targets, scores] = [new Uint32Array(total), new Float32Array(total)];
    const duplicateScores = rescored ? new Float32Array(total) : scores;
    let edge = 0;
    for (const [i, best] of neighborhoods.entries()) {
      ends[i] = edge + best.length;
      for (const { slot, score, note } of best) {
        targets[edge] = slot;
        duplicateScores[edge] = note;
        scores[edge++] = score;
      }
    }
    return { sources, ends, targets, scores, duplicateScores };
  }

  /** Notes the label-free score of each edge that lacks it. False when the model's own score serves for duplicates. */
  async #scoreAsDuplicates(sources: Uint32Array, neighborhoods: Standing[][]): Promise<boolean> {
    const [scorer, { generation }] = [this.#scorers.at(1), this];
    if (!scorer) return false;
    const lacking = neighborhoods.map((best) => best.filter(({ note }) => Number.isNaN(note)));
    for (const [i, edges] of lacking.entries()) {
      const slots = edges.map(({ slot }) => slot);
      if (slots.length > 0)
        scorer.add(generation.subjectOf(sources[i]), generation.subjectsOf(slots, slots.length), slots.length);
    }
    const scores = await scorer.run();
    let row = 0;
    for (const [i, edges] of lacking.entries()) {
      for (const edge of edges) {
        edge.note = scores[row++];
        this.#tracker.standings.note(sources[i], edge.slot, edge.note);
      }
    }
    return true;
  }

  async close(): Promise<void> {
    for (const scorer of this.#scorers) await scorer.close();
    collectGarbage(this.generation.shared.epoch.counts.points);
  }
}

export const createService: CreateService<EdgeKeeper, EdgeKeeperSetup> = (setup) => {
  const table = new PointTable(setup.table);
  let edges: Edges;
  return {
    async reset(shared, features) {
      const generation = new Generation(shared, table, features);
      const { model, duplicateModel } = shared.epoch;
      const scorers = [await openScorer(generation, model)];
      if (duplicateModel) scorers.push(await openScorer(generation, duplicateModel));
      await edges?.close();
      edges = new Edges(generation, scorers, setup.graph);
    },
    setFeatures: (features) => edges.generation.setFeatures(features),
    advance: (added, removed, size) => edges.advance(added, removed, size),
    take: (sources, moment) => edges.take(sources, moment),
  };
};
