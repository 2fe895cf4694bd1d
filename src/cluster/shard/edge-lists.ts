// The thread that keeps the edges of one shard's points, whose candidates may lie on any shard.
import type { Config } from '../../engine/config.ts';
import { Generation, type SharedGeneration } from '../../engine/epoch/generation.ts';
import type { Neighborhoods } from '../../engine/graph/delta.ts';
import { EdgeLists } from '../../engine/graph/edge-lists.ts';
import type { NumberedFeature } from '../../engine/points/catalog.ts';
import { PointTable, type SharedPointTable } from '../../engine/points/point-table.ts';
import { Points } from '../../engine/points/points.ts';
import { Scorers } from '../../engine/reading/scorers.ts';
import type { CreateService } from '../../engine/threads/thread.ts';
import type { CandidateSource } from '../../engine/tracking/source.ts';
import { keptFor } from '../../engine/tracking/standings.ts';
import type { View } from '../gateway/view.ts';
import { bareRecord, idOf, unpack } from '../records.ts';

export interface ShardEdgesSetup {
  table: SharedPointTable;
  generation: SharedGeneration;
  features: readonly NumberedFeature[];
  graph: Config['graph'];
}

/** What the thread asks of the whole graph, at the revision of the step under way. */
export type ShardEdgesHost = Pick<View, 'candidates' | 'scores'>;

/** Neighborhoods with ids in place of slots. */
export type NamedNeighborhoods = Omit<Neighborhoods, Named> & Record<Named, string[]>;
type Named = 'sources' | 'targets' | 'duplicateTargets';

/** Slots are those of this shard's points. Calls must not overlap. */
export interface ShardEdges {
  setFeatures(features: readonly NumberedFeature[]): void;
  /** Takes in old and new records from all shards, and returns the slots whose edges may have changed. */
  advance(leaving: number[], removed: Uint32Array, added: Uint32Array): Promise<number[]>;
  take(sources: Uint32Array): Promise<NamedNeighborhoods>;
  close(): Promise<void>;
}

export const createService: CreateService<ShardEdges, ShardEdgesSetup, never, ShardEdgesHost> = async (
  setup,
  _,
  host,
) => {
  const table = new PointTable(setup.table);
  const generation = new Generation(setup.generation, table, setup.features);
  const scorers = new Scorers(generation);
  // Lists name their candidates by slots of this table, whose records are bare ids.
  const names = new Points();
  const lists = await EdgeLists.open(generation, scorers, names.table, setup.graph);
  const recordsOf = (slots: ArrayLike<number>) => Array.from(slots, (slot) => table.recordOf(slot));
  const idsOf = (slots: ArrayLike<number>, within = names.table) => Array.from(slots, (slot) => within.idOf(slot));

  function nameOf(id: string): number {
    const name = names.ids.find(id, 0);
    return name < 0 ? names.add(id, bareRecord(id), 0, 0) : name;
  }

  const source: CandidateSource = {
    async search(wanted, owners, receive) {
      const query = owners.queryOf(wanted[0]);
      const candidates = keptFor(query.candidates);
      const found = await host.call('candidates', recordsOf(wanted), { ...query, candidates }, owners.model);
      for (const [i, { ids, dots, scores }] of found.entries()) {
        receive(wanted[i], { slots: new Uint32Array(ids.map(nameOf)), dots, scores, at: 0, count: ids.length });
      }
    },
    score: (points, others, model) =>
      host.call(
        'scores',
        recordsOf(points),
        others.map((list) => idsOf(list)),
        model,
      ),
  };

  return {
    setFeatures: (features) => generation.setFeatures(features),
    async advance(leaving, removed, added) {
      const [before, after] = [removed, added].map(
        (records) => new Map(unpack(records).map((record) => [nameOf(idOf(record)), record])),
      );
      const none = new Uint32Array(0);
      const pass = async (records: typeof before, side: 'added' | 'removed', owners: number[]) => {
        const subjectOf = (name: number) => generation.subjectOf(records.get(name) as Uint32Array);
        const written = { added: none, removed: none, [side]: Uint32Array.from(records.keys()), subjectOf };
        return (await lists.advance(owners, written, Infinity)) ?? [];
      };
      // Both versions of a point have one name, so the old ones go in a pass of their own.
      const changed = [...(await pass(before, 'removed', leaving)), ...(await pass(after, 'added', []))];
      const gone = Uint32Array.from(before.keys()).filter((name) => !after.has(name));
      for (const name of gone) names.erase(name);
      if (gone.length > 0) names.recycle(gone);
      return changed;
    },
    async take(sources) {
      const edges = await lists.take(sources, source);
      const [targets, duplicateTargets] = [idsOf(edges.targets), idsOf(edges.duplicateTargets)];
      return { ...edges, sources: idsOf(sources, table), targets, duplicateTargets };
    },
    close: () => scorers.close(),
  };
};
