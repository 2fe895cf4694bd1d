// The thread that keeps the candidates of one shard's points, which may lie on any shard.
import { Generation, type SharedGeneration } from '../../engine/epoch/generation.ts';
import { Matches } from '../../engine/index/sparse-index.ts';
import type { NumberedFeature } from '../../engine/points/catalog.ts';
import { PointTable, type SharedPointTable } from '../../engine/points/point-table.ts';
import { Points } from '../../engine/points/points.ts';
import { BATCH_ROWS, openScorer } from '../../engine/scoring/scorer.ts';
import type { CreateService } from '../../engine/threads/thread.ts';
import { Standings } from '../../engine/tracking/standings.ts';
import type { Candidates } from '../gateway/view.ts';
import { bareRecord, idOf, unpack } from '../records.ts';

export interface EdgeListsSetup {
  table: SharedPointTable;
  generation: SharedGeneration;
  features: readonly NumberedFeature[];
  k: number;
  /** How many candidates the best k are chosen from. */
  depth: number;
}

/** An owner is the slot of one of this shard's points. Calls must not overlap. */
export interface EdgeLists {
  setFeatures(features: readonly NumberedFeature[]): void;
  /** Takes in old and new versions of points from all shards, and returns the owners whose best may have changed. */
  advance(leaving: number[], removed: Uint32Array, added: Uint32Array): Promise<number[]>;
  /** Those of the owners that need a search. */
  lacking(owners: number[]): number[];
  fill(owners: number[], found: Candidates[]): void;
  best(owners: number[]): { ids: string[]; scores: number[] }[];
  close(): Promise<void>;
}

export const createService: CreateService<EdgeLists, EdgeListsSetup> = async (setup) => {
  const generation = new Generation(setup.generation, new PointTable(setup.table), setup.features);
  const scorer = await openScorer(generation, setup.generation.epoch.model);
  // Lists name their candidates by slots of this table, whose records are bare ids.
  const names = new Points();
  const standings = new Standings(names.table);
  const matches = new Matches();

  function nameOf(id: string): number {
    const name = names.ids.find(id, 0);
    return name < 0 ? names.add(id, bareRecord(id), 0, 0) : name;
  }

  function reach(record: Uint32Array) {
    const subject = generation.subjectOf(record);
    generation.index.reach(generation.embeddingOf(subject), standings.floors, matches);
    return subject;
  }

  function remove(records: Uint32Array[], changed: Set<number>): void {
    const freed: number[] = [];
    for (const record of records) {
      const name = names.ids.find(idOf(record), 0);
      if (name < 0) continue;
      reach(record);
      for (let i = 0; i < matches.count; i++) {
        if (standings.remove(matches.slots[i], name, matches.dots[i])) changed.add(matches.slots[i]);
      }
      names.erase(name);
      freed.push(name);
    }
    if (freed.length > 0) names.recycle(Uint32Array.from(freed));
  }

  async function add(records: Uint32Array[], changed: Set<number>): Promise<void> {
    let offers: [owner: number, name: number, dot: number][] = [];
    for (const [n, record] of records.entries()) {
      const [subject, name] = [reach(record), nameOf(idOf(record))];
      const owners: number[] = [];
      for (let i = 0; i < matches.count; i++) {
        if (!standings.admits(matches.slots[i], name, matches.dots[i])) continue;
        owners.push(matches.slots[i]);
        offers.push([matches.slots[i], name, matches.dots[i]]);
      }
      scorer.add(subject, generation.subjectsOf(owners, owners.length), owners.length);
      if (scorer.rows < BATCH_ROWS && n < records.length - 1) continue;
      const scores = await scorer.run();
      for (const [i, offer] of offers.entries()) if (standings.insert(...offer, scores[i])) changed.add(offer[0]);
      offers = [];
    }
  }

  return {
    setFeatures: (features) => generation.setFeatures(features),
    async advance(leaving, removed, added) {
      const changed = new Set<number>();
      for (const owner of leaving) standings.drop(owner);
      remove(unpack(removed), changed);
      await add(unpack(added), changed);
      return [...changed];
    },
    lacking: (owners) => owners.filter((owner) => !standings.has(owner)),
    fill(owners, found) {
      for (const [i, { ids, dots, scores }] of found.entries()) {
        const slots = new Uint32Array(ids.map(nameOf));
        standings.set(
          owners[i],
          { slots, dots, scores, at: 0, count: ids.length },
          { k: setup.k, depth: setup.depth, least: 1 },
        );
      }
    },
    best: (owners) =>
      owners.map((owner) => {
        const best = standings.best(owner);
        return { ids: best.map(({ slot }) => names.table.idOf(slot)), scores: best.map(({ score }) => score) };
      }),
    close: () => scorer.close(),
  };
};
