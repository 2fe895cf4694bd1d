// The thread that keeps the candidates and the top k edges of every point in this process.
import assert from 'node:assert/strict';
import type { Neighborhoods } from '../analytics/changes/delta.ts';
import { collectGarbage } from '../memory/collect.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import type { Moment } from '../points/point-table.ts';
import { handleOf, slotsOn } from '../points/shard.ts';
import type { CreateService } from '../threads/thread.ts';
import {
  openWorkspace,
  type PointChanges,
  type WorkerHost,
  type WorkerSetup,
  type WorkerStart,
  type Workspace,
} from '../tracking/source.ts';
import { EdgeLists } from './edge-lists.ts';

export interface EdgePart {
  /** Null when they were posted straight to their consumers. */
  neighborhoods: Neighborhoods | null;
  /** How many points it covers, and how many are still due. */
  taken: number;
  due: number;
}

/** A step is `reset` or any number of `advance`, and then `take` until nothing is due. */
export interface EdgeWorker {
  /** Forgets every list, which makes every point due. */
  reset(start: WorkerStart, moment: Moment): Promise<void>;
  setFeatures(features: readonly NumberedFeature[]): void;
  /** Returns false, and needs a reset, when searching for `worth` points afresh would be quicker. */
  advance(changes: PointChanges, worth: number): Promise<boolean>;
  take(moment: Moment): Promise<EdgePart>;
}

const POINTS_A_PART = 512;

export const createService: CreateService<EdgeWorker, WorkerSetup, never, WorkerHost> = (setup, _, host) => {
  const { shard, port } = setup;
  let workspace: Workspace;
  let lists: EdgeLists;
  /** The slots that are due: while they are gathered, and then while they are taken. */
  const changed = new Set<number>();
  let queue: Uint32Array;

  return {
    async reset(start, moment) {
      const points = workspace?.generation.shared.epoch.counts.points ?? 0;
      await workspace?.scorers.close();
      workspace = await openWorkspace(setup, host, start);
      lists = await EdgeLists.open(workspace, setup.graph);
      changed.clear();
      queue = workspace.generation.table.visibleSlots(moment);
      collectGarbage(points);
    },
    setFeatures: (features) => workspace.generation.setFeatures(features),
    async advance(changes, worth) {
      assert(queue.length === 0, 'a step starts only when the last has been taken whole');
      const leaving = slotsOn(shard, changes.left);
      const affected = await workspace.source.apply(changes, (written) => lists.advance(leaving, written, worth));
      if (!affected) return false;
      for (const slot of leaving) changed.delete(slot);
      for (const slot of affected) changed.add(slot);
      for (const slot of slotsOn(shard, changes.joined)) changed.add(slot);
      return true;
    },
    async take(moment) {
      if (queue.length === 0) queue = Uint32Array.from(changed);
      changed.clear();
      const slots = queue.subarray(0, POINTS_A_PART);
      queue = queue.subarray(slots.length);
      const neighborhoods = {
        ...(await lists.take(slots, moment)),
        sources: slots.map((slot) => handleOf(slot, shard)),
      };
      port?.postMessage(neighborhoods);
      return { neighborhoods: port ? null : neighborhoods, taken: slots.length, due: queue.length };
    },
  };
};
