import type {
  Condition,
  Contribution,
  Features,
  Neighbor,
  NeighborOptions,
  Page,
  Pair,
  Point,
  PointRef,
} from '../engine.ts';
import type { Target } from '../epoch/generation.ts';
import { KithError, type Path } from '../errors.ts';
import type { EngineOptions } from '../options.ts';
import { compileFilter } from '../points/filter.ts';
import { RecordWriter } from '../points/record-writer.ts';
import { type GraphState, neighborsOf } from '../state/graph-state.ts';
import type { Snapshot } from '../state/snapshots.ts';
import { Pacer } from '../threads/pacer.ts';
import type { Thread } from '../threads/thread.ts';
import type { Query } from './query.ts';
import { RankQueue } from './rank-queue.ts';
import type { Reader } from './reader.ts';
import { checkCount, checkList, checkQuery, checkWhere, describePoint, idIn, knowsNothing } from './requests.ts';

/** A piece of a large read scores about this many pairs, which takes a few milliseconds. */
const PAIRS_A_PIECE = 2_000;
const STAGES = ['embed', 'retrieve', 'score'] as const;

const queriesAPiece = ({ candidates }: Query) => PAIRS_A_PIECE / Math.max(candidates, 50);

/** The serving thread's part in a read: it checks the request, turns ids into slots, and hands the work to the pool. */
export class Reads {
  readonly #state: GraphState;
  readonly #records: RecordWriter;
  readonly #onTiming: EngineOptions['onTiming'];
  readonly #singles: RankQueue;

  constructor(state: GraphState, onTiming: EngineOptions['onTiming']) {
    this.#state = state;
    this.#records = new RecordWriter(state.config);
    this.#onTiming = onTiming;
    this.#singles = new RankQueue(state.readers.size, queriesAPiece, (...trip) =>
      state.readers.run((reader) => this.#rank(reader, ...trip)),
    );
  }

  neighbors(point: PointRef, options: NeighborOptions = {}): Promise<Neighbor[]> {
    const state = this.#state;
    return state.snapshots.read(async (snapshot) => {
      const query = checkQuery(options, state.config, snapshot.catalog);
      const target = this.#resolve(point, snapshot, ['point']);
      if (target === null) throw new KithError('NOT_FOUND', `no point has the id ${JSON.stringify(idIn(point, []))}`);
      return neighborsOf(state, snapshot, await this.#singles.rank(snapshot, target, query));
    });
  }

  neighborhoods(points: readonly PointRef[], options: NeighborOptions = {}): Promise<(Neighbor[] | null)[]> {
    const state = this.#state;
    return state.snapshots.read(async (snapshot) => {
      checkList(points, 'points', state.config);
      const query = checkQuery(options, state.config, snapshot.catalog);
      const results: (Neighbor[] | null)[] = points.map(() => null);
      await state.readers.spread(points.length, queriesAPiece(query), async (reader, from, to) => {
        const [positions, targets]: [number[], Target[]] = [[], []];
        for (let i = from; i < to; i++) {
          const target = this.#resolve(points[i], snapshot, ['points', i]);
          if (target === null) continue;
          positions.push(i);
          targets.push(target);
        }
        if (targets.length === 0) return;
        const rankings = await this.#rank(reader, snapshot, targets, query);
        for (let i = 0; i < positions.length; i++) results[positions[i]] = neighborsOf(state, snapshot, rankings[i]);
      });
      return results;
    });
  }

  similarities(pairs: readonly Pair[]): Promise<(number | null)[]> {
    return this.#forPairs(pairs, PAIRS_A_PIECE / 16, (reader, id, targets) => reader.call('score', id, targets));
  }

  explain(pairs: readonly Pair[]): Promise<(Contribution[] | null)[]> {
    return this.#forPairs(pairs, 10, (reader, id, targets) => reader.call('explain', id, targets));
  }

  getPoints(ids: readonly string[]): Promise<(Point | null)[]> {
    const { points, snapshots, config } = this.#state;
    return snapshots.read(async ({ moment, catalog }) => {
      checkList(ids, 'ids', config);
      const found: (Point | null)[] = [];
      const pacer = new Pacer();
      for (const [i, id] of ids.entries()) {
        const slot = points.ids.find(idIn({ id }, ['ids', i]) ?? '', moment.revision);
        found.push(slot < 0 ? null : points.copyOf(slot, catalog, moment.revision));
        if (pacer.due) await pacer.pause();
      }
      return found;
    });
  }

  listPoints(page: {
    first: number;
    after?: string | null;
    where?: readonly Condition[] | null;
  }): Promise<Page<Point>> {
    const { points, snapshots, config } = this.#state;
    return snapshots.read(async ({ moment, catalog }) => {
      const first = checkCount(page.first, 'first', 0, Math.max(config.limits.batch, 1_000));
      const accept = compileFilter(checkWhere(page.where, config, catalog), catalog, points.table);
      const items: Point[] = [];
      const pacer = new Pacer();
      for (const slot of points.ids.inOrder(moment.revision, page.after ?? null)) {
        if (pacer.due) await pacer.pause();
        if (accept && !accept(slot)) continue;
        if (items.length === first) return { items, hasNextPage: true };
        items.push(points.copyOf(slot, catalog, moment.revision));
      }
      return { items, hasNextPage: false };
    });
  }

  async #rank(reader: Thread<Reader>, { generation, moment }: Snapshot, targets: Target[], query: Query) {
    const { rankings, times } = await reader.call('rank', generation.shared.id, moment, targets, query);
    for (let i = 0; i < STAGES.length; i++) this.#onTiming?.(STAGES[i], times[i] / 1000 / targets.length);
    return rankings;
  }

  #forPairs<Result>(
    pairs: readonly Pair[],
    mostPerPiece: number,
    job: (reader: Thread<Reader>, generation: number, targets: Target[][]) => Promise<Result[]>,
  ): Promise<(Result | null)[]> {
    const { snapshots, readers, config } = this.#state;
    return snapshots.read(async (snapshot) => {
      checkList(pairs, 'pairs', config);
      const results: (Result | null)[] = pairs.map(() => null);
      await readers.spread(pairs.length, mostPerPiece, async (reader, from, to) => {
        const [positions, targets]: [number[], Target[][]] = [[], []];
        for (let i = from; i < to; i++) {
          const a = this.#resolve(pairs[i]?.a, snapshot, ['pairs', i, 'a']);
          const b = this.#resolve(pairs[i]?.b, snapshot, ['pairs', i, 'b']);
          if (a === null || b === null) continue;
          positions.push(i);
          targets.push([a, b]);
        }
        const found = await job(reader, snapshot.generation.shared.id, targets);
        for (let i = 0; i < positions.length; i++) results[positions[i]] = found[i];
      });
      return results;
    });
  }

  /** Null for an id that names no point. */
  #resolve(point: PointRef, { moment, catalog }: Snapshot, path: Path): Target | null {
    const id = idIn(point, path);
    if (id === undefined) {
      const { features } = point as { features: Features };
      return describePoint(this.#records, features, catalog, path, knowsNothing(this.#state.config, catalog));
    }
    const slot = this.#state.points.ids.find(id, moment.revision);
    return slot < 0 ? null : slot;
  }
}
