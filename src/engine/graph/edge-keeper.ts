// The thread that keeps every point's top-k edges.
import type { Config } from '../config.ts';
import { Generation, type SharedGeneration } from '../epoch/generation.ts';
import { collectGarbage } from '../memory/collect.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import { type Moment, PointTable, type SharedPointTable } from '../points/point-table.ts';
import { Scorers } from '../reading/scorers.ts';
import type { CreateService } from '../threads/thread.ts';
import { LocalSource } from '../tracking/source.ts';
import type { Neighborhoods } from './delta.ts';
import { EdgeLists } from './edge-lists.ts';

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

export const createService: CreateService<EdgeKeeper, EdgeKeeperSetup> = (setup) => {
  const table = new PointTable(setup.table);
  let generation: Generation;
  let scorers: Scorers;
  let lists: EdgeLists;
  return {
    async reset(shared, features) {
      const points = generation?.shared.epoch.counts.points;
      await scorers?.close();
      generation = new Generation(shared, table, features);
      scorers = new Scorers(generation);
      lists = await EdgeLists.open(generation, scorers, table, setup.graph);
      if (points !== undefined) collectGarbage(points);
    },
    setFeatures: (features) => generation.setFeatures(features),
    async advance(added, removed, size) {
      const subjectOf = (slot: number) => generation.subjectOf(slot);
      const changed = await lists.advance(removed, { added, removed, subjectOf }, size);
      for (const slot of added) changed?.add(slot);
      return changed && Uint32Array.from(changed);
    },
    take: (sources, moment) => lists.take(sources, new LocalSource(generation, scorers, moment)),
  };
};
