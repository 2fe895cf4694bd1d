import type {
  Contribution,
  Copying,
  Engine,
  Features,
  Neighbor,
  NeighborOptions,
  Page,
  Pair,
  Point,
  PointRef,
  SearchOptions,
} from '../engine.ts';
import type { Target } from '../epoch/generation.ts';
import { KithError, type Path } from '../errors.ts';
import { compareIds } from '../hash.ts';
import { checkKeys } from '../points/checks.ts';
import { RecordWriter } from '../points/record-writer.ts';
import { PAIRS_A_PIECE, queriesIn } from '../reading/query.ts';
import type { Reader } from '../reading/reader.ts';
import {
  checkCount,
  checkLabels,
  checkList,
  checkQuery,
  checkText,
  checkWhere,
  describePoint,
  idIn,
  knowsNothing,
} from '../reading/requests.ts';
import type { GraphState } from '../state/graph-state.ts';
import { inPieces } from '../threads/pieces.ts';
import type { Thread } from '../threads/thread.ts';
import type { View, Views } from './view.ts';

/** A point as a request names it, and where in the request that is. */
type Argument = [point: PointRef, path: Path];

/** The serving thread's part in a read: it checks the request, cuts it into pieces, and asks one view for them all. */
export class Reads {
  readonly #state: GraphState;
  readonly #views: Views;
  readonly #records: RecordWriter;

  constructor(views: Views) {
    this.#state = views.state;
    this.#views = views;
    this.#records = new RecordWriter(views.state.config);
  }

  neighbors(point: PointRef, options: NeighborOptions = {}, copying?: Copying): Promise<Neighbor[]> {
    return this.#views.read(async (view) => {
      const query = checkQuery(options, this.#state.config, view.snapshot.catalog);
      const [target] = await this.#resolve([[point, ['point']]], view);
      if (target === null) throw new KithError('NOT_FOUND', `no point has the id ${JSON.stringify(idIn(point, []))}`);
      return (await view.neighborhoods([target], query, copying))[0];
    });
  }

  neighborhoods(
    points: readonly PointRef[],
    options: NeighborOptions = {},
    copying?: Copying,
  ): Promise<(Neighbor[] | null)[]> {
    const { config } = this.#state;
    return this.#views.read(async (view) => {
      checkList(points, 'points', config);
      const query = checkQuery(options, config, view.snapshot.catalog);
      const pointAt = (i: number): Argument[] => [[points[i], ['points', i]]];
      return this.#forEach(view, points.length, queriesIn(this.#views.pairsAPiece, query), pointAt, (targets) =>
        view.neighborhoods(targets.flat(), query, copying),
      );
    });
  }

  /** Words and meaning each bring their own candidates, so that neither can crowd out the other. */
  search(typed: string, options: Omit<SearchOptions, 'distinct'> = {}, copying?: Copying): Promise<Neighbor[]> {
    const { config, meanings } = this.#state;
    return this.#views.read(async (view) => {
      const { catalog } = view.snapshot;
      checkKeys(options, ['k', 'candidates', 'minScore', 'where', 'labels']);
      const [text, query] = [checkText(typed, ['text']), checkQuery(options, config, catalog)];
      const texts = Object.fromEntries(catalog.meanings.map(({ meaningOf }) => [meaningOf, text]));
      const target = describePoint(this.#records, (await meanings.addTo([texts], catalog))[0], catalog, [], false);
      const ways = catalog.meanings.length > 0 ? (['meaning', 'words'] as const) : (['words'] as const);
      const lists = await Promise.all(
        ways.map((by) => view.neighborhoods([target], { ...query, search: { text, by } }, copying)),
      );
      const found = new Map(lists.flat(2).map((neighbor) => [neighbor.point.id, neighbor]));
      return [...found.values()]
        .filter(({ score }) => score > 0)
        .sort((a, b) => b.score - a.score || compareIds(a.point.id, b.point.id))
        .slice(0, query.k);
    });
  }

  similarities(pairs: readonly Pair[]): Promise<(number | null)[]> {
    return this.#forPairs(pairs, PAIRS_A_PIECE / 16, (reader, id, targets) => reader.call('score', id, targets));
  }

  explain(pairs: readonly Pair[]): Promise<(Contribution[] | null)[]> {
    return this.#forPairs(pairs, 10, (reader, id, targets) => reader.call('explain', id, targets));
  }

  async getPoints(ids: readonly string[], copying?: Copying): Promise<(Point | null)[]> {
    checkList(ids, 'ids', this.#state.config);
    const checked = Array.from(ids, (id, i) => idIn({ id }, ['ids', i]) ?? '');
    return this.#views.read((view) => view.points(checked, copying));
  }

  listPoints(page: Parameters<Engine['listPoints']>[0], copying?: Copying): Promise<Page<Point>> {
    const { config } = this.#state;
    return this.#views.read(async (view) => {
      checkKeys(page, ['first', 'after', 'where', 'labels']);
      const first = checkCount(page.first, 'first', 0, Math.max(config.limits.batch, 1_000));
      const where = checkWhere(page.where, config, view.snapshot.catalog);
      return view.list({ after: page.after ?? null, where, labels: checkLabels(page.labels, config) }, first, copying);
    });
  }

  /** Pairs are scored in this process, wherever their points lie. */
  #forPairs<Result>(
    pairs: readonly Pair[],
    mostPerPiece: number,
    job: (reader: Thread<Reader>, generation: number, targets: Target[][]) => Promise<Result[]>,
  ): Promise<(Result | null)[]> {
    const { readers, config } = this.#state;
    const pairAt = (i: number) => (['a', 'b'] as const).map((side): Argument => [pairs[i]?.[side], ['pairs', i, side]]);
    return this.#views.read(async (view) => {
      checkList(pairs, 'pairs', config);
      return this.#forEach(view, pairs.length, mostPerPiece, pairAt, (targets) =>
        readers.run((reader) => job(reader, view.snapshot.generation.shared.id, targets)),
      );
    });
  }

  /** Answers `count` entries a piece at a time. An entry that names an unknown id is left out of the job, and gets null. */
  async #forEach<Result>(
    view: View,
    count: number,
    mostPerPiece: number,
    entryAt: (i: number) => Argument[],
    job: (targets: Target[][]) => Promise<Result[]>,
  ): Promise<(Result | null)[]> {
    const results = new Array<Result | null>(count).fill(null);
    const concurrency = Math.max(this.#state.readers.size, Math.min(2, this.#views.shard.count));
    await inPieces(count, mostPerPiece, concurrency, async (from, to) => {
      const entries = Array.from({ length: to - from }, (_, i) => entryAt(from + i));
      const resolved = await this.#resolve(entries.flat(), view);
      const [positions, known]: [number[], Target[][]] = [[], []];
      for (const [i, { length }] of entries.entries()) {
        const targets = resolved.slice(i * length, (i + 1) * length);
        if (!targets.every((target) => target !== null)) continue;
        positions.push(from + i);
        known.push(targets);
      }
      if (known.length > 0) for (const [i, result] of (await job(known)).entries()) results[positions[i]] = result;
    });
    return results;
  }

  /** Null for an id that names no point. */
  async #resolve(points: Argument[], view: View): Promise<(Target | null)[]> {
    const { catalog } = view.snapshot;
    const lenient = knowsNothing(this.#state.config, catalog);
    const ids = points.map(([point, path]) => idIn(point, path));
    let described: readonly Features[] = points.map(([point]) => (point as { features: Features }).features);
    if (catalog.meanings.length > 0) described = await this.#state.meanings.addTo(described, catalog);
    const named = points.map(
      ([, path], i) => ids[i] ?? describePoint(this.#records, described[i], catalog, path, lenient),
    );
    return targetsOf(named, view);
  }
}

/** Looks up the ids among these, and leaves the records of described points as they are. */
export async function targetsOf(points: (string | Uint32Array)[], view: View): Promise<(Target | null)[]> {
  const stored = await view.targets(points.filter((point) => typeof point === 'string'));
  let next = 0;
  return points.map((point) => (typeof point === 'string' ? stored[next++] : point));
}
