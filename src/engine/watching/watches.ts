import type { Features, NeighborhoodChange, NeighborOptions, PointRef, Stream } from '../engine.ts';
import type { Target } from '../epoch/generation.ts';
import { KithError } from '../errors.ts';
import type { SharedPointTable } from '../points/point-table.ts';
import { RecordWriter } from '../points/record-writer.ts';
import type { Query } from '../reading/query.ts';
import { checkQuery, describePoint, idIn, knowsNothing } from '../reading/requests.ts';
import { Follower, type Step } from '../state/follower.ts';
import { type Change, type GraphState, neighborsOf } from '../state/graph-state.ts';
import type { Snapshot } from '../state/snapshots.ts';
import { Pacer } from '../threads/pacer.ts';
import { closedError, startThread, type Thread } from '../threads/thread.ts';
import { Watch } from './watch.ts';
import type { WatchKeeper, WatchStep } from './watch-keeper.ts';

interface Entry {
  number: number;
  watch: Watch;
  query: Query;
  point: string | Features;
}

/** A step opens no more watches than this, so that a crowd of new subscribers does not hold up events for the rest. */
const OPENS_A_STEP = 64;
/** Taking in a write costs about this many times less than searching for a watch afresh. */
const WRITES_A_SEARCH = 8;

/** The neighborhood subscriptions, on the serving thread. Their thread starts with the first of them. */
export class Watches {
  readonly #state: GraphState;
  readonly #records: RecordWriter;
  readonly #follower: Follower;
  readonly #entries = new Map<number, Entry>();
  readonly #byId = new Map<string, Set<Entry>>();
  /** Watches that need a fresh search, and those that the keeper should forget. */
  readonly #toOpen = new Set<Entry>();
  readonly #toClose = new Set<number>();
  #keeper: Thread<WatchKeeper> | undefined;
  #lastNumber = 0;
  #running = false;
  #due = false;
  #closed = false;

  constructor(state: GraphState) {
    this.#state = state;
    this.#records = new RecordWriter(state.config);
    this.#follower = new Follower(state, (change) => this.#onChange(change));
  }

  get size(): number {
    return this.#entries.size;
  }

  async watch(ref: PointRef, options: NeighborOptions = {}): Promise<Stream<NeighborhoodChange>> {
    if (this.#closed) throw closedError();
    const { config, snapshots } = this.#state;
    const { catalog } = snapshots.current;
    const query = checkQuery(options, config, catalog);
    const point = idIn(ref, ['point']) ?? (ref as { features: Features }).features;
    if (typeof point !== 'string')
      describePoint(this.#records, point, catalog, ['point'], knowsNothing(config, catalog));
    const watch = new Watch(() => this.#leave(entry));
    const entry: Entry = { number: ++this.#lastNumber, watch, query, point };
    this.#entries.set(entry.number, entry);
    if (typeof point === 'string') this.#byId.set(point, (this.#byId.get(point) ?? new Set()).add(entry));
    this.#toOpen.add(entry);
    this.#wake();
    return watch.stream;
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const { watch } of [...this.#entries.values()]) await watch.stream.return();
    await this.#keeper?.close();
    this.#follower.close();
  }

  #leave(entry: Entry): void {
    const { number, point } = entry;
    this.#entries.delete(number);
    this.#toOpen.delete(entry);
    this.#toClose.add(number);
    if (typeof point === 'string' && this.#byId.get(point)?.delete(entry) && this.#byId.get(point)?.size === 0) {
      this.#byId.delete(point);
    }
    this.#wake();
  }

  #onChange({ ids }: Change): void {
    if (this.#entries.size === 0) return;
    for (const id of ids) {
      for (const entry of this.#byId.get(id) ?? []) {
        this.#toClose.add(entry.number);
        this.#toOpen.add(entry);
      }
    }
    if (this.#follower.backlog > 64 + this.#entries.size * WRITES_A_SEARCH) this.#follower.forget();
    this.#wake();
  }

  #wake(): void {
    this.#due = true;
    if (this.#running || this.#closed) return;
    this.#running = true;
    queueMicrotask(() => this.#run().catch(this.#state.fail));
  }

  async #run(): Promise<void> {
    const { points, inline, fail } = this.#state;
    if (this.#closed) return;
    const module = 'watching/watch-keeper';
    this.#keeper ??= startThread<WatchKeeper, SharedPointTable>({
      module,
      setup: points.table.shared,
      inline,
      onDeath: fail,
    });
    const keeper = this.#keeper;
    while (this.#due && !this.#closed) {
      this.#due = false;
      if (this.#entries.size > 0) {
        await this.#follower.step((step) => this.#take(keeper, step));
      } else {
        this.#follower.forget();
        this.#toClose.clear();
        await keeper.call('reset', null);
      }
    }
    this.#running = false;
  }

  async #take(keeper: Thread<WatchKeeper>, { from, to, added, removed }: Step): Promise<void> {
    const afresh = from?.generation !== to.generation || from.catalog !== to.catalog;
    if (afresh) for (const entry of this.#entries.values()) this.#toOpen.add(entry);
    const none = new Uint32Array(0);
    const step: WatchStep = {
      moment: to.moment,
      closed: [...this.#toClose],
      added: afresh ? none : added,
      removed: afresh ? none : removed,
      opened: this.#takeOpenings(to),
    };
    this.#toClose.clear();
    if (afresh) await keeper.call('reset', { shared: to.generation.shared, features: to.catalog.features });
    const pacer = new Pacer();
    for (const [number, ranking] of await keeper.call('advance', step)) {
      this.#entries.get(number)?.watch.update(to.moment.revision, neighborsOf(this.#state, to, ranking));
      if (pacer.due) await pacer.pause();
    }
  }

  #takeOpenings(snapshot: Snapshot): WatchStep['opened'] {
    const opened: WatchStep['opened'] = [];
    for (const entry of this.#toOpen) {
      if (opened.length === OPENS_A_STEP) break;
      this.#toOpen.delete(entry);
      const target = this.#targetOf(entry, snapshot);
      if (target === null) entry.watch.update(snapshot.moment.revision, null);
      else opened.push({ watch: entry.number, target, query: entry.query });
    }
    this.#due ||= this.#toOpen.size > 0;
    return opened;
  }

  #targetOf({ point }: Entry, { moment, catalog }: Snapshot): Target | null {
    if (typeof point === 'string') {
      const slot = this.#state.points.ids.find(point, moment.revision);
      return slot < 0 ? null : slot;
    }
    try {
      return describePoint(this.#records, point, catalog, [], true);
    } catch (error) {
      // It was described before the graph had types, and does not fit those that it got, so it is like nothing here.
      if (error instanceof KithError) return describePoint(this.#records, {}, catalog, [], true);
      throw error;
    }
  }
}
