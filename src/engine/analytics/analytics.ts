import type { MessagePort } from 'node:worker_threads';
import type { Config } from '../config.ts';
import type { LiveGraph } from '../live-graph.ts';
import type { Kernel, Logger } from '../options.ts';
import type { ClusterMemory } from '../storage/store.ts';
import { closedError, startThread } from '../threads/thread.ts';
import type { GraphDelta } from './changes/delta.ts';
import { liveGraphOver, type RemoteService, type ServiceLink } from './client.ts';
import { ClusterSaver } from './cluster-saver.ts';
import type { EarlyStep } from './reach/recent-writes.ts';
import type { AnalyticsHost, AnalyticsService, AnalyticsSetup } from './service.ts';

export interface AnalyticsOptions {
  config: Config;
  memory: ClusterMemory | null;
  /** Any but the default, `typescript`, has labels propagated by the addon. */
  kernel?: Kernel;
  /** Where the edge worker posts neighborhoods, when it is in this process. */
  port?: MessagePort;
  inline: boolean;
  onDeath(error: Error): void;
  log: Logger;
}

/** The consumers of the live graph's edges, in a thread of their own. */
export interface Analytics {
  /** Its queries and new streams wait for the end of the first step. */
  graph: LiveGraph;
  /** Reaches the service once the first step has ended. A cluster passes other nodes' calls on through it. */
  use: ServiceLink['use'];
  /**
   * Call it one delta at a time, and leave the delta's arrays alone until its step ends. Once a delta that is not partial
   * resolves, edge readers have it; clusters and predictions follow at their own pace.
   */
  take(delta: GraphDelta): Promise<void>;
  /** The lowest `minScore` of the alerts that are being read, or null if none are. */
  leastAlerted(): number | null;
  /** Raises the alerts that follow from writes which no step has had yet. */
  takeEarly(step: EarlyStep): Promise<void>;
  /** Call it after each step. It resolves once clusters and predictions reflect every step taken so far. */
  settled(): Promise<void>;
  /** Ends every stream, and stores the cluster ids. */
  close(): Promise<void>;
}

export function openAnalytics({
  config,
  memory,
  kernel = 'typescript',
  port,
  inline,
  onDeath,
  log,
}: AnalyticsOptions): Analytics {
  const closing = new AbortController();
  let closed: Promise<void> | undefined;
  let leastAlerted: number | null = null;
  let start = () => {};
  const started = new Promise<void>((resolve) => {
    start = resolve;
  });
  const thread = startThread<AnalyticsService, AnalyticsSetup, number | null, AnalyticsHost>({
    module: 'analytics/service',
    setup: { ...config.graph, link: config.link, native: kernel !== 'typescript', port },
    ports: port && [port],
    inline,
    host: {
      saveStamps: async (...unsaved) => !closing.signal.aborted && ((await saver?.saveStamps(...unsaved)) ?? true),
    },
    onEvent(least) {
      leastAlerted = least;
    },
    onDeath(error) {
      start();
      onDeath(error);
    },
  });
  const saver: ClusterSaver | null = memory && new ClusterSaver(thread, memory, log);
  let restored: Promise<void> | undefined;

  async function use<Result>(task: (service: RemoteService) => Promise<Result>): Promise<Result> {
    await started;
    if (closing.signal.aborted) throw closedError();
    return task(thread);
  }

  function onLoss(error: unknown): never {
    throw error;
  }

  return {
    graph: liveGraphOver({ client: 'own', stopped: closing.signal, log, use, onLoss }),
    use,
    async take(delta) {
      restored ??= saver?.restore();
      await restored;
      await thread.call('take', delta);
    },
    leastAlerted: () => leastAlerted,
    takeEarly: (step) => thread.call('takeEarly', step),
    async settled() {
      await thread.call('settled');
      start();
      if (!closing.signal.aborted) void saver?.save();
    },
    close() {
      closing.abort();
      start();
      closed ??= Promise.resolve(saver?.save()).then(() => thread.close());
      return closed;
    },
  };
}
