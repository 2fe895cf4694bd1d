// The thread that keeps the candidates and the top k edges of every point in this process.
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import type { Neighborhoods } from '../analytics/changes/delta.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import type { Moment } from '../points/point-table.ts';
import { Mutex } from '../threads/mutex.ts';
import type { CreateService } from '../threads/thread.ts';
import {
  openWorkspace,
  type PointChanges,
  type WorkerHost,
  type WorkerSetup,
  type WorkerStart,
} from '../tracking/source.ts';
import { EdgeQueue } from './edge-queue.ts';
import { StoredGraph } from './stored-graph.ts';

export interface EdgePart {
  /** Null when they were posted straight to their consumers. */
  neighborhoods: Neighborhoods | null;
  /** How many points it covers, and how many are still due. */
  taken: number;
  due: number;
}

/**
 * A step is `reset`, `promote` or any number of `advance`, and then `take` until nothing is due. Beside the serving lists
 * it may keep those of the next epoch on standby, which give no edges until they are promoted.
 */
export interface EdgeWorker {
  /** Forgets every list, which makes every point due. The first call resumes the stored lists if it can, and says so. */
  reset(start: WorkerStart, moment: Moment): Promise<boolean>;
  setFeatures(features: readonly NumberedFeature[]): void;
  /** Returns false, and needs a reset, when searching for `worth` points afresh would be quicker. */
  advance(lists: 'serving' | 'standby', changes: PointChanges, worth: number): Promise<boolean>;
  take(moment: Moment): Promise<EdgePart>;
  /** Starts the standby lists afresh, or with null lets go of them. */
  standBy(start: WorkerStart | null, moment: Moment): Promise<void>;
  /** Makes standby lists for about `ms`, and returns how many are still due. */
  prepare(moment: Moment, ms: number): Promise<number>;
  /** Has the standby lists serve, with every point due. */
  promote(moment: Moment): Promise<void>;
  close(): Promise<void>;
}

const POINTS_A_PART = 1024;
const POINTS_A_STANDBY_PART = 256;
const CHECK_MS = 2_000;

export const createService: CreateService<EdgeWorker, WorkerSetup, string, WorkerHost> = (setup, warn, host) => {
  const { shard, graph, port, file } = setup;
  const stored = file === undefined ? undefined : new StoredGraph(file, graph, warn);
  const mutex = new Mutex();
  const queues: { serving?: EdgeQueue; standby?: EdgeQueue } = {};

  const open = async (start: WorkerStart, moment: Moment) =>
    EdgeQueue.open(await openWorkspace(setup, host, start), shard, graph, moment);

  async function replace(role: keyof typeof queues, queue?: EdgeQueue): Promise<void> {
    await queues[role]?.close();
    queues[role] = queue;
  }

  function queueOf(role: keyof typeof queues): EdgeQueue {
    assert(queues[role], `the ${role} lists are started before they are used`);
    return queues[role];
  }

  /** Lists are stored only between calls, and not after one that failed halfway. */
  const inTurn = <Result>(task: () => Promise<Result>) =>
    mutex.run(() =>
      task().catch((error) => {
        stored?.forget();
        throw error;
      }),
    );

  const saveIfDue = () => mutex.run(() => (queues.serving?.due === 0 ? stored?.saveIfDue() : undefined));
  const timer = stored && setInterval(saveIfDue, CHECK_MS).unref();

  return {
    reset: (start, moment) =>
      inTurn(async () => {
        const isFirst = !queues.serving;
        await replace('standby');
        await replace('serving', await open(start, moment));
        const outcome = isFirst ? await stored?.resume(queueOf('serving'), moment) : undefined;
        if (outcome === 'resumed') return true;
        if (outcome === 'spoilt') await replace('serving', await open(start, moment));
        stored?.follow(queueOf('serving'), moment);
        return false;
      }),
    setFeatures(features) {
      for (const queue of Object.values(queues)) queue?.workspace.generation.setFeatures(features);
    },
    advance: (role, changes, worth) =>
      inTurn(async () => {
        assert(role === 'standby' || queueOf(role).isTaken, 'a step starts only when the last has been taken whole');
        const inTime = await queueOf(role).advance(changes, worth);
        if (role === 'serving' && inTime) stored?.note(changes);
        if (role === 'serving' && !inTime) stored?.forget();
        return inTime;
      }),
    take: (moment) =>
      inTurn(async () => {
        const serving = queueOf('serving');
        const neighborhoods = await serving.take(POINTS_A_PART, moment);
        port?.postMessage(neighborhoods);
        return { neighborhoods: port ? null : neighborhoods, taken: neighborhoods.sources.length, due: serving.due };
      }),
    standBy: (start, moment) => inTurn(async () => replace('standby', start ? await open(start, moment) : undefined)),
    prepare: (moment, ms) =>
      inTurn(async () => {
        const [standby, end] = [queueOf('standby'), performance.now() + ms];
        do await standby.take(POINTS_A_STANDBY_PART, moment).then(() => setImmediate());
        while (standby.due > 0 && performance.now() < end);
        return standby.due;
      }),
    promote: (moment) =>
      inTurn(async () => {
        const standby = queueOf('standby');
        queues.standby = undefined;
        await replace('serving', standby);
        standby.restate(moment);
        stored?.follow(standby, moment);
      }),
    async close() {
      clearInterval(timer);
      if (stored) await mutex.run(() => stored.saveAtClose());
    },
  };
};
