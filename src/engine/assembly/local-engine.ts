import { MessageChannel } from 'node:worker_threads';
import { type Analytics, openAnalytics } from '../analytics/analytics.ts';
import type { Engine } from '../engine.ts';
import { EdgeFeed } from '../graph/edge-feed.ts';
import { OwnEdges } from '../graph/shard-edges.ts';
import type { EngineOptions } from '../options.ts';
import { expirePoints } from '../pruning/expiry.ts';
import { Pruner } from '../pruning/pruner.ts';
import { isRefreshDue, startAutoRefresh } from '../refresh/auto-refresh.ts';
import { Epochs } from '../refresh/epochs.ts';
import type { GraphState } from '../state/graph-state.ts';
import { StoredIndex } from '../state/stored-index.ts';
import { graphFile, indexFile } from '../storage/folder.ts';
import type { Store } from '../storage/store.ts';
import type { Lifetime } from '../threads/lifetime.ts';
import { LocalViews } from '../views/local-view.ts';
import { Watches } from '../watching/watches.ts';
import { type Resume, Writer } from '../writing/writer.ts';
import { Writes } from '../writing/writes.ts';
import { engineOver } from './facade.ts';

/** The engine that holds a whole graph in this process: its parts, put together. `openEngine` starts it. */
export class LocalEngine {
  readonly state: GraphState;
  readonly views: LocalViews;
  readonly writes: Writes;
  readonly epochs: Epochs;
  readonly storedIndex: StoredIndex | undefined;
  readonly close: () => Promise<void>;
  readonly #store: Store | null;
  readonly #options: EngineOptions;
  readonly #writer: Writer;
  readonly #watches: Watches;
  readonly #pruner: Pruner;
  readonly #stopExpiry = new AbortController();
  #expiring: Promise<void> | undefined;
  #serving = false;
  #live: { channel: MessageChannel; analytics: Analytics; edges: OwnEdges; feed: EdgeFeed } | undefined;
  #stopAutoRefresh: (() => void) | undefined;

  constructor(state: GraphState, store: Store | null, resume: Resume, options: EngineOptions, lifetime: Lifetime) {
    this.state = state;
    this.#store = store;
    this.#options = options;
    this.close = lifetime.close;
    if (options.data !== undefined) this.storedIndex = new StoredIndex(state, indexFile(options.data));
    this.views = new LocalViews(state, options.onTiming);
    this.#writer = new Writer(state, store, resume, options.onTiming);
    this.writes = new Writes(state, this.#writer);
    this.#pruner = new Pruner(this.views, this.#writer);
    // A first load keeps the features that it declared, even those that no row had.
    const beforeTraining = async () => (this.#serving ? this.#pruner.dropUnusedFeatures() : undefined);
    this.epochs = new Epochs(this.views, this.#writer, { ...options, beforeTraining });
    this.#watches = new Watches(this.views);
    lifetime.stopped.addEventListener('abort', () => this.epochs.close());
    lifetime.onClose(() => this.#stopWork());
  }

  /** Starts the background work, once every point is indexed, and gives the public face. */
  serve({ autoRefresh = true } = {}): Engine {
    const { state, views, writes, epochs } = this;
    if (this.#options.liveGraph ?? true) this.#live = this.#startLiveGraph();
    epochs.dependant = this.#live?.feed;
    if (autoRefresh && state.config.refresh === 'auto')
      this.#stopAutoRefresh = startAutoRefresh(state, this.#writer, epochs);
    if (autoRefresh) this.#expiring = expirePoints(state, this.#pruner, this.#stopExpiry.signal);
    this.#serving = true;
    return engineOver({
      views,
      writes,
      pruner: this.#pruner,
      epochs,
      watches: this.#watches,
      live: this.#live?.analytics.graph ?? null,
      refresh: (retrain) => epochs.refresh(retrain),
      upkeep: async (settled) => {
        if (settled) await this.#live?.feed.settled();
        return { ...this.#live?.feed.status, fitting: epochs.progress };
      },
      store: this.#store ?? 'this graph is in memory only, so it has no store to back up',
      close: this.close,
    });
  }

  /** What `refresh: auto` would come to, for a process that will not be running by then. */
  async refreshIfDue(): Promise<void> {
    if (this.state.config.refresh === 'auto' && isRefreshDue(this.state, this.#writer)) await this.epochs.refresh(true);
  }

  /** Edges go from their worker to their consumers over a channel, and never pass through this thread. */
  #startLiveGraph() {
    const { config, kernel, inline, log, fail } = this.state;
    const channel = new MessageChannel();
    const analytics = openAnalytics({
      config,
      kernel,
      memory: this.#store,
      port: channel.port1,
      inline,
      onDeath: fail,
      log,
    });
    const { data } = this.#options;
    const edges = new OwnEdges(this.views, { port: channel.port2, file: data === undefined ? data : graphFile(data) });
    return { channel, analytics, edges, feed: new EdgeFeed(this.views, analytics, async () => [edges]) };
  }

  async #stopWork(): Promise<void> {
    this.#stopAutoRefresh?.();
    this.#stopExpiry.abort();
    await Promise.all([this.epochs.close(), this.#writer.close(), this.#expiring]);
    await Promise.all([this.#watches.close(), this.#live?.feed.close()]);
    // The worker stores its lists as it closes, so its last step must be over.
    await Promise.all([this.#live?.edges.close(), this.#live?.analytics.close(), this.storedIndex?.close()]);
    this.#live?.channel.port1.close();
  }
}
