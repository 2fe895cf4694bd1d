import type { Engine, Status } from './engine.ts';
import { isRefreshDue, startAutoRefresh } from './epoch/auto-refresh.ts';
import { Epochs } from './epoch/epochs.ts';
import { KithError } from './errors.ts';
import { EdgeFeed } from './graph/edge-feed.ts';
import { type Insights, openInsights } from './graph/insights/insights.ts';
import type { EngineOptions } from './options.ts';
import { Reads } from './reading/reads.ts';
import type { GraphState } from './state/graph-state.ts';
import type { Store } from './storage/store.ts';
import { Watches } from './watching/watches.ts';
import { type Resume, Writer } from './writing/writer.ts';
import { Writes } from './writing/writes.ts';

/** The engine that holds a whole graph in this process: its parts, put together. `openEngine` starts it. */
export class LocalEngine {
  readonly state: GraphState;
  readonly writes: Writes;
  readonly epochs: Epochs;
  readonly #store: Store | null;
  readonly #options: EngineOptions;
  readonly #writer: Writer;
  readonly #watches: Watches;
  readonly #onClosing: () => void;
  #live: { insights: Insights; feed: EdgeFeed } | undefined;
  #stopAutoRefresh: (() => void) | undefined;
  #closing: Promise<void> | undefined;

  constructor(state: GraphState, store: Store | null, resume: Resume, options: EngineOptions, onClosing: () => void) {
    this.state = state;
    this.#store = store;
    this.#options = options;
    this.#onClosing = onClosing;
    this.#writer = new Writer(state, store, resume, options.onTiming);
    this.writes = new Writes(state, this.#writer);
    this.epochs = new Epochs(state, this.#writer, options);
    this.#watches = new Watches(state);
  }

  /** Starts the background work, once every point is indexed, and gives the public face. */
  serve({ autoRefresh = true } = {}): Engine {
    const { state, writes, epochs } = this;
    const { config, inline, log, fail } = state;
    if (this.#options.liveGraph ?? true) {
      const insights = openInsights({ config, kernel: state.kernel, memory: this.#store, inline, onDeath: fail, log });
      this.#live = { insights, feed: new EdgeFeed(state, insights) };
    }
    if (autoRefresh && config.refresh === 'auto') this.#stopAutoRefresh = startAutoRefresh(state, this.#writer, epochs);
    const reads = new Reads(state, this.#options.onTiming);
    return {
      config,
      live: this.#live?.insights.graph ?? null,
      neighbors: reads.neighbors.bind(reads),
      neighborhoods: reads.neighborhoods.bind(reads),
      similarities: reads.similarities.bind(reads),
      explain: reads.explain.bind(reads),
      getPoints: reads.getPoints.bind(reads),
      listPoints: reads.listPoints.bind(reads),
      listJudgements: async () => state.judgements.list(),
      uncertainPairs: (first) => epochs.uncertainPairs(first),
      status: (options) => this.#status(options?.settled ?? false),
      watch: (point, options) => this.#watches.watch(point, options),
      upsertPoints: writes.upsertPoints.bind(writes),
      updatePoints: writes.updatePoints.bind(writes),
      deletePoints: writes.deletePoints.bind(writes),
      setLabels: writes.setLabels.bind(writes),
      judgePairs: writes.judgePairs.bind(writes),
      refresh: (options) => epochs.refresh(options?.retrain ?? true),
      exportModel: async () => state.snapshots.current.generation.shared.epoch.model.onnx,
      exportTraining: () => epochs.trainingMatrix(),
      backup: () => {
        if (!this.#store)
          throw new KithError('BAD_USER_INPUT', 'this graph is in memory only, so it has no store to back up');
        return this.#store.backup();
      },
      close: () => this.close(),
    };
  }

  /** What `refresh: auto` would come to, for a process that will not be running by then. */
  async refreshIfDue(): Promise<void> {
    if (this.state.config.refresh === 'auto' && isRefreshDue(this.state, this.#writer)) await this.epochs.refresh(true);
  }

  close(): Promise<void> {
    this.#closing ??= this.#shutDown();
    return this.#closing;
  }

  async #status(settled: boolean): Promise<Status> {
    const feed = this.#live?.feed;
    if (settled) await feed?.settled();
    const { size, moment, catalog, generation } = this.state.snapshots.current;
    return {
      size,
      revision: moment.revision,
      settledRevision: feed?.settledRevision ?? null,
      backlog: feed?.backlog ?? null,
      rebuilding: feed?.rebuilding ?? null,
      fitting: this.epochs.progress,
      features: catalog.features.map(({ number: _, ...feature }) => feature),
      epoch: generation.shared.epoch.summary,
      kernel: this.state.kernel,
      watches: this.#watches.size,
    };
  }

  async #shutDown(): Promise<void> {
    this.#stopAutoRefresh?.();
    await Promise.all([this.epochs.close(), this.#writer.close()]);
    this.#onClosing();
    await Promise.all([
      this.#watches.close(),
      this.#live?.feed.close(),
      this.state.readers.each((reader) => reader.close()),
    ]);
    await this.#live?.insights.close();
    this.state.generations.destroy();
    await this.#store?.close();
  }
}
