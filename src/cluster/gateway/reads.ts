import type {
  Contribution,
  Engine,
  Features,
  Neighbor,
  NeighborOptions,
  Page,
  Pair,
  Point,
  PointRef,
} from '../../engine/engine.ts';
import { KithError, type Path } from '../../engine/errors.ts';
import { RecordWriter } from '../../engine/points/record-writer.ts';
import type { Reader } from '../../engine/reading/reader.ts';
import {
  checkCount,
  checkList,
  checkQuery,
  checkWhere,
  describePoint,
  idIn,
  knowsNothing,
} from '../../engine/reading/requests.ts';
import type { GraphState } from '../../engine/state/graph-state.ts';
import type { Thread } from '../../engine/threads/thread.ts';
import { piecesOf, toPoint } from '../records.ts';
import type { View } from './view.ts';
import type { Views } from './views.ts';

/** A piece of a large read has about this many candidates, and this many pieces are out at once. */
const PAIRS_A_PIECE = 4_000;
const LANES = 2;

type Placed = [point: PointRef, path: Path];

/** Answers reads for the whole graph, whichever shard this node holds. */
export class ClusterReads {
  readonly #state: GraphState;
  readonly #views: Views;
  readonly #records: RecordWriter;

  constructor(state: GraphState, views: Views) {
    this.#state = state;
    this.#views = views;
    this.#records = new RecordWriter(state.config);
  }

  async neighbors(point: PointRef, options: NeighborOptions = {}): Promise<Neighbor[]> {
    const [neighbors] = await this.#rank([[point, ['point']]], options);
    if (neighbors) return neighbors;
    throw new KithError('NOT_FOUND', `no point has the id ${JSON.stringify(idIn(point, []))}`);
  }

  async neighborhoods(points: readonly PointRef[], options: NeighborOptions = {}): Promise<(Neighbor[] | null)[]> {
    checkList(points, 'points', this.#state.config);
    return this.#rank(
      Array.from(points, (point, i): Placed => [point, ['points', i]]),
      options,
    );
  }

  similarities(pairs: readonly Pair[]): Promise<(number | null)[]> {
    return this.#forPairs(pairs, 128, (reader, generation, targets) => reader.call('score', generation, targets));
  }

  explain(pairs: readonly Pair[]): Promise<(Contribution[] | null)[]> {
    return this.#forPairs(pairs, 10, (reader, generation, targets) => reader.call('explain', generation, targets));
  }

  async getPoints(ids: readonly string[]): Promise<(Point | null)[]> {
    checkList(ids, 'ids', this.#state.config);
    for (const [i, id] of ids.entries()) idIn({ id }, ['ids', i]);
    return this.#views.read(async (view) => {
      const found = await view.points(ids);
      return ids.map((id) => found.get(id)).map((point) => (point ? toPoint(point, view.catalog) : null));
    });
  }

  listPoints(page: Parameters<Engine['listPoints']>[0]): Promise<Page<Point>> {
    const { config } = this.#state;
    return this.#views.read(async (view) => {
      const first = checkCount(page.first, 'first', 0, Math.max(config.limits.batch, 1_000));
      const selection = { after: page.after ?? null, where: checkWhere(page.where, config, view.catalog) };
      const items: Point[] = [];
      for await (const point of view.walk(selection, Math.min(first + 1, 2_000))) {
        if (items.length === first) return { items, hasNextPage: true };
        items.push(toPoint(point, view.catalog));
      }
      return { items, hasNextPage: false };
    });
  }

  #rank(points: Placed[], options: NeighborOptions): Promise<(Neighbor[] | null)[]> {
    return this.#views.read(async (view) => {
      const query = checkQuery(options, this.#state.config, view.catalog);
      return inPieces(points, Math.ceil(PAIRS_A_PIECE / Math.max(query.candidates, 50)), async (piece) => {
        const records = await this.#resolve(piece, view);
        const present = records.filter((record) => record !== null);
        const found = (present.length > 0 ? await view.neighborhoods(present, query) : []).values();
        return records.map((record) => (record && found.next().value?.neighbors) ?? null);
      });
    });
  }

  /** Pairs are scored here, from their records. */
  async #forPairs<Result>(
    pairs: readonly Pair[],
    pieceSize: number,
    job: (reader: Thread<Reader>, generation: number, targets: Uint32Array[][]) => Promise<Result[]>,
  ): Promise<(Result | null)[]> {
    checkList(pairs, 'pairs', this.#state.config);
    const placed = Array.from(pairs, (pair, i) =>
      (['a', 'b'] as const).map((side): Placed => [pair?.[side], ['pairs', i, side]]),
    );
    return this.#views.read((view) =>
      inPieces(placed, pieceSize, async (piece) => {
        const sides = [...piecesOf(await this.#resolve(piece.flat(), view), 2)];
        const whole = (pair: (Uint32Array | null)[]): pair is Uint32Array[] => !pair.includes(null);
        const { id } = view.snapshot.generation.shared;
        const found = (await this.#state.readers.run((reader) => job(reader, id, sides.filter(whole)))).values();
        return sides.map((pair) => (whole(pair) ? (found.next().value as Result) : null));
      }),
    );
  }

  /** Null for an id that names no point. */
  async #resolve(points: Placed[], view: View): Promise<(Uint32Array | null)[]> {
    const lenient = knowsNothing(this.#state.config, view.catalog);
    const targets = points.map(
      ([point, path]) =>
        idIn(point, path) ??
        describePoint(this.#records, (point as { features: Features }).features, view.catalog, path, lenient),
    );
    const stored = await view.points(targets.filter((target) => typeof target === 'string'));
    return targets.map((target) => (typeof target === 'string' ? (stored.get(target)?.record ?? null) : target));
  }
}

/** It settles only when no piece is out, and rejects for the earliest piece that failed. */
async function inPieces<Item, Result>(items: Item[], size: number, job: (piece: Item[]) => Promise<Result[]>) {
  const results: Result[][] = [];
  for (const round of piecesOf([...piecesOf(items, size)], LANES)) {
    for (const outcome of await Promise.allSettled(round.map(job))) {
      if (outcome.status === 'rejected') throw outcome.reason;
      results.push(outcome.value);
    }
  }
  return results.flat();
}
