import type { Config } from '../../config.ts';
import type { Kernel, Logger } from '../../options.ts';
import type { ClusterMemory } from '../../storage/store.ts';
import { PullStream } from '../../stream.ts';
import { closedError, startThread, type Thread } from '../../threads/thread.ts';
import type { GraphDelta } from '../delta.ts';
import type { ClusterChange, GraphChange, LiveGraph, PredictionChange } from '../live-graph.ts';
import { ClusterSaver } from './cluster-saver.ts';
import type { GraphSetup } from './consumers.ts';
import { feedConsumer, toGraphChange } from './edge-events.ts';
import type { EdgePart } from './edge-readers.ts';
import type { Wake } from './rounds.ts';
import type { InsightService } from './service.ts';

export interface InsightOptions {
  config: Config;
  memory: ClusterMemory | null;
  /** Any but the default, `typescript`, has labels propagated by the addon. */
  kernel?: Kernel;
  inline: boolean;
  onDeath(error: Error): void;
  log: Logger;
}

/** The consumers of the live graph's edges, in a thread of their own. */
export interface Insights {
  /** Its queries and new streams wait for the end of the first step. */
  graph: LiveGraph;
  /**
   * Call it one delta at a time, and leave the delta's arrays alone until its step ends. Once a delta that is not partial
   * resolves, edge readers have it; clusters and predictions follow at their own pace.
   */
  take(delta: GraphDelta): Promise<void>;
  /** Call it after each step. It resolves once clusters and predictions reflect every step taken so far. */
  settled(): Promise<void>;
  /** Ends every stream, and stores the cluster ids. */
  close(): Promise<void>;
}

export function openInsights({
  config,
  memory,
  kernel = 'typescript',
  inline,
  onDeath,
  log,
}: InsightOptions): Insights {
  const streams = new Map<PullStream<unknown>, Wake>();
  let readers = 0;
  let closing: Promise<void> | undefined;
  let start = () => {};
  const started = new Promise<void>((resolve) => {
    start = resolve;
  });
  const thread = startThread<InsightService, GraphSetup, Wake>({
    module: 'graph/insights/service',
    setup: { ...config.graph, native: kernel !== 'typescript' },
    inline,
    onEvent(wake) {
      for (const [stream, wanted] of streams) if (wanted === wake) stream.wake();
    },
    onDeath(error) {
      start();
      for (const stream of streams.keys()) stream.wake();
      onDeath(error);
    },
  });
  const saver = memory && new ClusterSaver(thread, memory, log);
  let restored: Promise<void> | undefined;

  async function whenStarted<Result>(call: () => Promise<Result>): Promise<Result> {
    await started;
    if (closing) throw closedError();
    return call();
  }
  const ask: Thread<InsightService>['call'] = (method, ...args) => whenStarted(() => thread.call(method, ...args));

  async function watch<Pulled, Event>(
    wake: Wake,
    open: (reader: number) => Promise<void>,
    shape: (pulled: Pulled) => Event,
  ): Promise<PullStream<Event>> {
    const reader = ++readers;
    await open(reader);
    if (closing) throw closedError();
    const stream: PullStream<Event> = new PullStream({
      async pull() {
        const pulled = await thread.call('pull', reader);
        return pulled && shape(pulled as Pulled);
      },
      release() {
        streams.delete(stream);
        // This fails only when the thread is gone, and the reader with it.
        thread.call('unwatch', reader).catch(() => {});
      },
    });
    streams.set(stream, wake);
    return stream;
  }

  const same = <Event>(event: Event) => event;

  const graph: LiveGraph = {
    clustersOf: (kind, ids) => ask('clustersOf', kind, ids),
    getCluster: (id) => ask('getCluster', id),
    listClusters: (page) => ask('listClusters', page),
    listMembers: (page) => ask('listMembers', page),
    predictions: (ids, first) => ask('predictions', ids, first),
    watchEdges: (options) =>
      watch<EdgePart, GraphChange>('edges', (reader) => ask('watchEdges', reader, options?.after ?? ''), toGraphChange),
    watchClusters: ({ kind, snapshot = false }) =>
      watch('results', (reader) => ask('watchClusters', reader, kind, snapshot), same<ClusterChange>),
    watchPredictions: ({ label = null, minScore = 0, snapshot = false } = {}) =>
      watch(
        'results',
        (reader) => ask('watchPredictions', reader, { label, minScore }, snapshot),
        same<PredictionChange>,
      ),
    attach(consumer) {
      const opening = watch('edges', (reader) => ask('watchEdges', reader, ''), same<EdgePart>);
      opening
        .then((parts) => feedConsumer(consumer, parts))
        .catch((error) => {
          if (!closing) log.error(`an edge consumer failed and was detached: ${error?.stack ?? error}`);
        });
      return () => void opening.then((parts) => parts.return()).catch(() => {});
    },
  };

  async function take(delta: GraphDelta): Promise<void> {
    restored ??= saver?.restore();
    await restored;
    await thread.call('take', delta);
  }

  async function settled(): Promise<void> {
    await thread.call('settled');
    start();
    if (!closing) void saver?.save();
  }

  return {
    graph,
    take,
    settled,
    close() {
      closing ??= (async () => {
        start();
        await Promise.all([...streams.keys()].map((stream) => stream.return()));
        await saver?.save();
        await thread.close();
      })();
      return closing;
    },
  };
}
