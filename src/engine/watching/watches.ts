import type { Copying, Features, NeighborhoodChange, NeighborOptions, Point, PointRef, Stream } from '../engine.ts';
import { isUnavailable, KithError } from '../errors.ts';
import { RecordWriter } from '../points/record-writer.ts';
import { needsSearch, neighborsIn, type Query, type Ranking, slotsIn } from '../reading/query.ts';
import { checkQuery, describePoint, idIn, knowsNothing } from '../reading/requests.ts';
import { Pacer } from '../threads/pacer.ts';
import { piecesOf } from '../threads/pieces.ts';
import { closedError } from '../threads/thread.ts';
import { Follower, type Step } from '../views/follower.ts';
import { targetsOf } from '../views/reads.ts';
import type { View, Views } from '../views/view.ts';
import { ViewWorker } from '../views/view-worker.ts';
import { Watch } from './watch.ts';
import type { WatchNews, WatchStep, WatchWorker } from './watch-worker.ts';

interface Entry {
  number: number;
  watch: Watch;
  query: Query;
  point: string | Features;
  copying: (() => Copying) | undefined;
}

interface News {
  entry: Entry;
  ranking: Ranking;
}

const isOverLimit = (error: unknown): error is KithError =>
  error instanceof KithError && error.code === 'LIMIT_EXCEEDED';

/** A step opens no more watches than this, so that a crowd of new subscribers does not hold up events for the rest. */
const OPENS_A_STEP = 64;
/** Taking in a write costs about this many times less than searching for a watch afresh. */
const WRITES_A_SEARCH = 8;
const EVENTS_A_PIECE = 64;

/** The neighborhood subscriptions made in this process, on the serving thread. Their worker starts with the first. */
export class Watches {
  readonly #views: Views;
  readonly #records: RecordWriter;
  readonly #follower: Follower;
  readonly #entries = new Map<number, Entry>();
  readonly #byId = new Map<string, Set<Entry>>();
  /** Watches that need a fresh search, and those that the worker should forget. */
  readonly #toOpen = new Set<Entry>();
  readonly #toClose = new Set<number>();
  /** Watches that the worker cannot keep, and that are searched for again after every change. */
  readonly #searched = new Set<Entry>();
  #worker: ViewWorker<WatchWorker> | undefined;
  #lastNumber = 0;
  #closed = false;

  constructor(views: Views) {
    this.#views = views;
    this.#records = new RecordWriter(views.state.config);
    this.#follower = new Follower(
      views,
      () => this.#onChange(),
      () => this.#step(),
    );
  }

  get size(): number {
    return this.#entries.size;
  }

  watch(ref: PointRef, options: NeighborOptions = {}, copying?: () => Copying): Promise<Stream<NeighborhoodChange>> {
    const { config, meanings } = this.#views.state;
    return this.#views.read(async ({ snapshot: { catalog } }) => {
      const query = checkQuery(options, config, catalog);
      const point =
        idIn(ref, ['point']) ?? (await meanings.addTo([(ref as { features: Features }).features], catalog))[0];
      if (this.#closed) throw closedError();
      if (typeof point !== 'string')
        describePoint(this.#records, point, catalog, ['point'], knowsNothing(config, catalog));
      const entry: Entry = {
        number: ++this.#lastNumber,
        watch: new Watch(() => this.#leave(entry)),
        query,
        point,
        copying,
      };
      this.#entries.set(entry.number, entry);
      if (typeof point === 'string') this.#byId.set(point, (this.#byId.get(point) ?? new Set()).add(entry));
      if (needsSearch(query)) this.#searched.add(entry);
      this.#toOpen.add(entry);
      this.#follower.wake();
      return entry.watch.stream;
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    const stopped = this.#follower.close();
    for (const { watch } of [...this.#entries.values()]) await watch.stream.return();
    await this.#worker?.close();
    await stopped;
  }

  #leave(entry: Entry): void {
    const { number, point } = entry;
    this.#entries.delete(number);
    this.#toOpen.delete(entry);
    this.#searched.delete(entry);
    this.#toClose.add(number);
    if (typeof point === 'string' && this.#byId.get(point)?.delete(entry) && this.#byId.get(point)?.size === 0) {
      this.#byId.delete(point);
    }
    this.#follower.wake();
  }

  #onChange(): void {
    if (this.#entries.size === 0) return;
    if (this.#follower.backlog > 64 + this.#entries.size * WRITES_A_SEARCH) this.#follower.forget();
    this.#follower.wake();
  }

  async #step(): Promise<void> {
    this.#worker ??= new ViewWorker(this.#views, 'watching/watch-worker');
    const worker = this.#worker;
    try {
      if (this.#entries.size > 0) {
        await this.#views.retry(() => this.#follower.step((step) => this.#take(worker, step)));
      } else {
        this.#follower.forget();
        this.#toClose.clear();
        await worker.at().call('reset', null);
      }
    } catch (error) {
      if (this.#closed) return;
      if (!isUnavailable(error)) throw error;
      // A subscription that went quiet would pass for one with no news.
      for (const entry of this.#entries.values()) this.#end(entry, error);
    }
  }

  #end(entry: Entry, error: Error): void {
    entry.watch.fail(error);
    this.#leave(entry);
  }

  async #take(worker: ViewWorker<WatchWorker>, { from, to, ids }: Step): Promise<void> {
    const { moment, generation, catalog } = to.snapshot;
    const afresh = from?.snapshot.catalog !== catalog;
    for (const entry of afresh ? this.#entries.values() : ids.flatMap((id) => [...(this.#byId.get(id) ?? [])])) {
      this.#toClose.add(entry.number);
      this.#toOpen.add(entry);
    }
    if (from?.snapshot.moment.revision !== moment.revision) for (const entry of this.#searched) this.#toOpen.add(entry);
    const closed = [...this.#toClose];
    this.#toClose.clear();
    const opened = await this.#takeOpenings(to);
    const { changes } = await (from && !afresh ? to.changesSince(from, ids) : to.changesSince(to, []));
    if (afresh) await worker.at(to).call('reset', { generation: generation.shared, features: catalog.features });
    const { rankings, bloated } = await worker.at(to).call('advance', { moment, closed, changes, opened });
    await this.#tell(rankings, to);
    if (bloated) this.#follower.forget();
  }

  async #takeOpenings(view: View): Promise<WatchStep['opened']> {
    const entries: Entry[] = [];
    for (const entry of this.#toOpen) {
      this.#toOpen.delete(entry);
      if (entries.push(entry) === OPENS_A_STEP) break;
    }
    if (this.#toOpen.size > 0) this.#follower.wake();
    const points = entries.map(({ point }) => (typeof point === 'string' ? point : this.#describe(point, view)));
    const opened: WatchStep['opened'] = [];
    const opening = (await targetsOf(points, view)).map(async (target, i) => {
      const { number, watch, query, copying } = entries[i];
      if (target !== null && !needsSearch(query)) return void opened.push({ watch: number, target, query });
      try {
        const neighbors = target === null ? null : (await view.neighborhoods([target], query, copying?.()))[0];
        watch.update(view.snapshot.moment.revision, neighbors);
      } catch (error) {
        if (!isOverLimit(error)) throw error;
        this.#end(entries[i], error);
      }
    });
    await Promise.all(opening);
    return opened;
  }

  #describe(features: Features, { snapshot: { catalog } }: View): Uint32Array {
    try {
      return describePoint(this.#records, features, catalog, [], true);
    } catch (error) {
      // It was described before the graph had types, and does not fit those that it got, so it is like nothing here.
      if (error instanceof KithError) return describePoint(this.#records, {}, catalog, [], true);
      throw error;
    }
  }

  async #tell(rankings: WatchNews['rankings'], view: View): Promise<void> {
    const pacer = new Pacer();
    const alike = new Map<Entry['copying'], News[]>();
    for (const [number, ranking] of rankings) {
      const entry = this.#entries.get(number);
      if (!entry) continue;
      if (!alike.has(entry.copying)) alike.set(entry.copying, []);
      alike.get(entry.copying)?.push({ entry, ranking });
    }
    for (const news of alike.values()) {
      for (const piece of piecesOf(news, EVENTS_A_PIECE)) {
        await this.#tellTogether(piece, view);
        if (pacer.due) await pacer.pause();
      }
    }
  }

  /** The points of several events are fetched in one go, unless that is more than one event may copy. */
  async #tellTogether(piece: News[], view: View): Promise<void> {
    const [{ entry: first }] = piece;
    try {
      const points = (await view.points(slotsIn(piece.map(({ ranking }) => ranking)), first.copying?.())).values();
      for (const { entry, ranking } of piece) {
        const neighbors = neighborsIn(ranking, () => points.next().value as Point);
        entry.watch.update(view.snapshot.moment.revision, neighbors);
      }
    } catch (error) {
      if (!isOverLimit(error)) throw error;
      if (piece.length === 1) this.#end(first, error);
      else for (const news of piece) await this.#tellTogether([news], view);
    }
  }
}
