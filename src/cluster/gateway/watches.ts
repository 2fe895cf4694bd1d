import type { Features, NeighborhoodChange, NeighborOptions, PointRef, Stream } from '../../engine/engine.ts';
import { KithError } from '../../engine/errors.ts';
import { RecordWriter } from '../../engine/points/record-writer.ts';
import { type Query, retrievalFor } from '../../engine/reading/query.ts';
import { checkQuery, describePoint, idIn, knowsNothing } from '../../engine/reading/requests.ts';
import type { GraphState } from '../../engine/state/graph-state.ts';
import { Pacer } from '../../engine/threads/pacer.ts';
import { closedError } from '../../engine/threads/thread.ts';
import { Watch } from '../../engine/watching/watch.ts';
import { isUnavailable, patiently } from '../patience.ts';
import { piecesOf } from '../records.ts';
import { type Stretch, Trail, versions } from './trail.ts';
import type { View } from './view.ts';
import type { Views } from './views.ts';
import { WatchIndex } from './watch-index.ts';

interface Entry {
  watch: Watch;
  query: Query;
  point: string | Features;
  /** Why its stream was ended, if not by its reader. */
  failure?: unknown;
}

/** Taking in a write costs about this many times less than searching for a watch afresh. */
const WRITES_A_SEARCH = 8;
const PAIRS_A_SEARCH = 4_000;

/** The neighborhood subscriptions made on this node. Those that a write may affect are searched for again. */
export class ClusterWatches {
  readonly #state: GraphState;
  readonly #views: Views;
  readonly #stopped: AbortSignal;
  readonly #records: RecordWriter;
  readonly #trail: Trail;
  readonly #entries = new Set<Entry>();
  readonly #byId = new Map<string, Set<Entry>>();
  readonly #opened = new Set<Entry>();
  #index: WatchIndex<Entry> | undefined;
  #running: Promise<void> | undefined;
  #due = false;

  constructor(state: GraphState, views: Views, stopped: AbortSignal) {
    this.#state = state;
    this.#views = views;
    this.#stopped = stopped;
    this.#records = new RecordWriter(state.config);
    this.#trail = new Trail(state, views, () => {
      if (this.#trail.backlog > 64 + this.#entries.size * WRITES_A_SEARCH) this.#trail.forget();
      if (this.#entries.size > 0) this.#wake();
    });
  }

  get size(): number {
    return this.#entries.size;
  }

  watch(ref: PointRef, options: NeighborOptions = {}): Promise<Stream<NeighborhoodChange>> {
    const { config } = this.#state;
    return this.#views.read(async ({ catalog }) => {
      if (this.#stopped.aborted) throw closedError();
      const query = checkQuery(options, config, catalog);
      const point = idIn(ref, ['point']) ?? (ref as { features: Features }).features;
      if (typeof point !== 'string')
        describePoint(this.#records, point, catalog, ['point'], knowsNothing(config, catalog));
      const entry: Entry = { watch: new Watch(() => this.#leave(entry)), query, point };
      if (typeof point === 'string') this.#byId.set(point, (this.#byId.get(point) ?? new Set()).add(entry));
      this.#entries.add(entry);
      this.#opened.add(entry);
      this.#wake();
      return streamOf(entry);
    });
  }

  /** For when the node has stopped. */
  async close(): Promise<void> {
    for (const { watch } of this.#entries) await watch.stream.return();
    await this.#running;
    this.#trail.close();
  }

  #leave(entry: Entry): void {
    this.#entries.delete(entry);
    this.#opened.delete(entry);
    this.#index?.delete(entry);
    const { point } = entry;
    if (typeof point === 'string' && this.#byId.get(point)?.delete(entry) && this.#byId.get(point)?.size === 0) {
      this.#byId.delete(point);
    }
    if (this.#entries.size === 0) this.#wake();
  }

  #wake(): void {
    this.#due = true;
    this.#running ??= Promise.resolve()
      .then(() => this.#run())
      .catch(this.#state.fail);
  }

  async #run(): Promise<void> {
    while (this.#due && this.#entries.size > 0) {
      this.#due = false;
      try {
        await patiently(this.#stopped, () => this.#trail.step((stretch) => this.#take(stretch)));
      } catch (error) {
        if (!isUnavailable(error)) throw error;
        // A subscription that went quiet would pass for one with no news.
        for (const entry of this.#entries) {
          if (!this.#stopped.aborted) entry.failure = error;
          void entry.watch.stream.return();
        }
      }
    }
    if (this.#entries.size === 0) {
      this.#trail.forget();
      this.#index?.destroy();
      this.#index = undefined;
    }
    this.#running = undefined;
  }

  async #take({ from, to, ids }: Stretch): Promise<void> {
    const afresh = !from || from.catalog !== to.catalog;
    const due = new Set(afresh ? this.#entries : this.#opened);
    this.#opened.clear();
    if (afresh || !this.#index) {
      this.#index?.destroy();
      this.#index = new WatchIndex(to.snapshot.generation);
    } else {
      const pacer = new Pacer();
      for (const id of ids) for (const entry of this.#byId.get(id) ?? []) due.add(entry);
      for await (const { before, after } of versions(from, to, ids)) {
        for (const { record } of [...before.values(), ...after.values()]) {
          for (const entry of this.#index.reachedBy(record)) due.add(entry);
          if (pacer.due) await pacer.pause();
        }
      }
    }
    const byQuery = new Map<string, Entry[]>();
    for (const entry of due) {
      const key = JSON.stringify(entry.query, (_, value) => (typeof value === 'number' ? String(value) : value));
      if (!byQuery.get(key)?.push(entry)) byQuery.set(key, [entry]);
    }
    for (const alike of byQuery.values()) {
      const size = Math.ceil(PAIRS_A_SEARCH / Math.max(50, alike[0].query.candidates));
      for (const piece of piecesOf(alike, size)) await this.#search(piece, to, this.#index);
    }
  }

  /** The entries have the same query. */
  async #search(entries: Entry[], view: View, index: WatchIndex<Entry>): Promise<void> {
    const [{ query }] = entries;
    const stored = await view.points(entries.map(({ point }) => point).filter((point) => typeof point === 'string'));
    const records = entries.map(({ point }) =>
      typeof point === 'string' ? stored.get(point)?.record : this.#describe(point, view),
    );
    const found = (
      await view.neighborhoods(
        records.filter((record) => record !== undefined),
        query,
      )
    ).values();
    const { least } = retrievalFor(query, view.snapshot.generation);
    for (const [i, entry] of entries.entries()) {
      const record = records[i];
      const neighborhood = record && found.next().value;
      if (neighborhood && this.#entries.has(entry)) index.set(entry, record, Math.max(least, neighborhood.floor));
      else index.delete(entry);
      entry.watch.update(view.revision, neighborhood?.neighbors ?? null);
    }
  }

  /** Features that were given before the graph had types may not fit those that it got, and are then like nothing. */
  #describe(features: Features, { catalog }: View): Uint32Array {
    try {
      return describePoint(this.#records, features, catalog, [], true);
    } catch (error) {
      if (!(error instanceof KithError)) throw error;
      return describePoint(this.#records, {}, catalog, [], true);
    }
  }
}

function streamOf(entry: Entry): Stream<NeighborhoodChange> {
  const { stream } = entry.watch;
  return {
    async next() {
      const result = await stream.next();
      if (result.done && entry.failure) throw entry.failure;
      return result;
    },
    return: () => stream.return(),
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
