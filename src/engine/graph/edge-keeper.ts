// The thread that keeps every point's top-k edges.
import type { Config } from '../config.ts';
import { Generation, type SharedGeneration } from '../epoch/generation.ts';
import { collectSharedMemory } from '../memory/collect.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import { type Moment, PointTable, type SharedPointTable } from '../points/point-table.ts';
import { openScorer, type Scorer } from '../scoring/scorer.ts';
import type { CreateService } from '../threads/thread.ts';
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
  readonly #k: number;
  /** Milliseconds spent on searches, and how many there were. It starts from a guess. */
  readonly #searching = { time: 5, count: 10 };

  constructor(generation: Generation, scorers: Scorer[], { k, candidates }: Config['graph']) {
    const retrieval = { limit: Math.max(k, candidates), least: 1 };
    this.generation = generation;
    this.#scorers = scorers;
    this.#k = k;
    this.#tracker = new Tracker(generation, scorers[0], {
      index: generation.index,
      targetOf: (slot) => slot,
      subjectOf: (slot) => generation.subjectOf(slot),
      subjectsOf: (slots, count) => generation.subjectsOf(slots, count),
      retrievalOf: () => retrieval,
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

    const duplicateScorer = this.#scorers.at(1);
    const [targets, scores]: number[][] = [[], []];
    const ends = sources.map((source) => {
      const { scored, best } = standings.best(source, this.#k);
      const slots = best.map((position) => scored.slots[position]);
      targets.push(...slots);
      for (const position of best) scores.push(scored.scores[position]);
      duplicateScorer?.add(
        this.generation.subjectOf(source),
        this.generation.subjectsOf(slots, slots.length),
        slots.length,
      );
      return targets.length;
    });
    const plain = Float32Array.from(scores);
    const duplicateScores = (await duplicateScorer?.run()) ?? plain;
    return { sources, ends, targets: Uint32Array.from(targets), scores: plain, duplicateScores };
  }

  async close(): Promise<void> {
    for (const scorer of this.#scorers) await scorer.close();
    collectSharedMemory(this.generation.shared.epoch.counts.points);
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
