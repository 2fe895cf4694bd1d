import type { Copying, Neighbor, Page, Point } from '../engine.ts';
import type { Target } from '../epoch/generation.ts';
import type { EngineOptions } from '../options.ts';
import { type Members, membersIn, type Selection, selectSlots } from '../points/listing.ts';
import { WHOLE_GRAPH } from '../points/shard.ts';
import { neighborsIn, PAIRS_A_PIECE, type Query, queriesIn, type Ranking, withLabelFilter } from '../reading/query.ts';
import type { ScoredCandidates, SharedPiece } from '../reading/scored-search.ts';
import type { GraphState } from '../state/graph-state.ts';
import type { Snapshot } from '../state/snapshots.ts';
import { mapPaced } from '../threads/pacer.ts';
import { RankQueue } from './rank-queue.ts';
import type { Sample, View, Views } from './view.ts';

const STAGES = ['embed', 'retrieve', 'score'] as const;

/** Views of a graph that lies wholly in this process. */
export class LocalViews implements Views {
  readonly state: GraphState;
  readonly shard = WHOLE_GRAPH;
  readonly sourceModule = 'tracking/local-source';
  readonly pairsAPiece = PAIRS_A_PIECE;
  readonly #onTiming: EngineOptions['onTiming'];
  readonly #singles: RankQueue;

  constructor(state: GraphState, onTiming?: EngineOptions['onTiming']) {
    this.state = state;
    this.#onTiming = onTiming;
    const mostFor = (query: Query) => queriesIn(PAIRS_A_PIECE, query);
    this.#singles = new RankQueue(state.readers.size, mostFor, (...trip) => this.#rankOnReader(...trip));
  }

  current(): View {
    return new LocalView(this, this.state.snapshots.pin());
  }

  read<Result>(task: (view: View) => Promise<Result>): Promise<Result> {
    return this.state.snapshots.read((snapshot) => task(new LocalView(this, snapshot)));
  }

  retry<Result>(task: () => Promise<Result>): Promise<Result> {
    return task();
  }

  async rank(snapshot: Snapshot, targets: Target[], query: Query): Promise<Ranking[]> {
    if (targets.length === 1) return [await this.#singles.rank(snapshot, targets[0], query)];
    return this.#rankOnReader(snapshot, targets, query);
  }

  async #rankOnReader({ generation, moment }: Snapshot, targets: Target[], query: Query): Promise<Ranking[]> {
    const filtered = withLabelFilter(query, this.state.points.labels, moment.revision);
    const { rankings, times } = await this.state.readers.run((reader) =>
      reader.call('rank', generation.shared.id, moment, targets, filtered),
    );
    for (let i = 0; i < STAGES.length; i++) this.#onTiming?.(STAGES[i], times[i] / 1000 / targets.length);
    return rankings;
  }
}

/** A pinned snapshot. Its handles are slots. */
class LocalView implements View {
  readonly snapshot: Snapshot;
  readonly #views: LocalViews;

  constructor(views: LocalViews, snapshot: Snapshot) {
    this.#views = views;
    this.snapshot = snapshot;
  }

  [Symbol.dispose](): void {
    this.#views.state.snapshots.release(this.snapshot);
  }

  latest(): View {
    return this.#views.current();
  }

  async size(): Promise<number> {
    return this.snapshot.size;
  }

  async targets(ids: readonly string[]): Promise<(number | null)[]> {
    return ids.map((id) => this.#slotOf(id));
  }

  points(keys: readonly (string | number)[], copying?: Copying): Promise<(Point | null)[]> {
    return mapPaced(keys, (key) => {
      const slot = typeof key === 'number' ? key : this.#slotOf(key);
      return slot === null ? null : this.#copyOf(slot, copying);
    });
  }

  async list(selection: Selection, first: number, copying?: Copying): Promise<Page<Point>> {
    const { slots, more } = await selectSlots(this.#views.state.points, this.snapshot, selection, first);
    return { items: await mapPaced(slots, (slot) => this.#copyOf(slot, copying)), hasNextPage: more };
  }

  async neighborhoods(targets: Target[], query: Query, copying?: Copying): Promise<Neighbor[][]> {
    const rankings = await this.#views.rank(this.snapshot, targets, query);
    return rankings.map((ranking) => neighborsIn(ranking, (slot) => this.#copyOf(slot, copying)));
  }

  async members(_: number, page: number): Promise<Members | null> {
    return membersIn(this.#views.state.points, this.snapshot.moment, page);
  }

  async changesSince(from: LocalView, ids: string[]) {
    const [before, after] = [
      await mapPaced(ids, (id) => from.#slotOf(id)),
      await mapPaced(ids, (id) => this.#slotOf(id)),
    ];
    const [left, joined] = [before, after].map((slots) => new Uint32Array(slots.filter((slot) => slot !== null)));
    return { changes: { left, joined }, joinedIds: ids.filter((_, i) => after[i] !== null) };
  }

  /** For an edge worker that has many points to deal with. */
  findAndScore(piece: SharedPiece): Promise<ScoredCandidates> {
    return this.#views.state.readers.run((reader) => reader.call('findAndScore', piece), { background: true });
  }

  async sample(): Promise<Sample> {
    return { points: this.#views.state.points, moment: this.snapshot.moment };
  }

  #slotOf(id: string): number | null {
    const slot = this.#views.state.points.ids.find(id, this.snapshot.moment.revision);
    return slot < 0 ? null : slot;
  }

  #copyOf(slot: number, copying: Copying | undefined): Point {
    return this.#views.state.points.copyOf(slot, this.snapshot.catalog, this.snapshot.moment.revision, copying);
  }
}
