// The two interfaces that reads, watches, the live graph and epochs are written against. The embedded engine gives them
// over the points in its own memory, and a cluster over its shards.
import type { Copying, Neighbor, Page, Point } from '../engine.ts';
import type { Target } from '../epoch/generation.ts';
import type { Members, Selection } from '../points/listing.ts';
import type { Moment } from '../points/point-table.ts';
import type { Points } from '../points/points.ts';
import { handleOf, type Shard } from '../points/shard.ts';
import type { Query } from '../reading/query.ts';
import type { GraphState } from '../state/graph-state.ts';
import type { Snapshot } from '../state/snapshots.ts';
import type { PointChanges } from '../tracking/source.ts';

/** The points that fitting reads. */
export interface Sample {
  points: Points;
  moment: Moment;
  /** How many points the graph has. It is given only when `points` are copies, which no index has. */
  size?: number;
}

/**
 * The whole graph at one revision, which stays readable until the view is disposed of. Where it names points by number,
 * those are handles, and they mean the same in every view that `latest` leads to.
 */
export interface View extends Disposable {
  /** The revision's catalog and generation, and those of its points that this process holds. */
  readonly snapshot: Snapshot;
  /** A view at the revision that this process has reached. */
  latest(): View;
  size(): Promise<number>;
  /** What to search with for each id. Null for one that names no point, here and in `points`. */
  targets(ids: readonly string[]): Promise<(Target | null)[]>;
  /** By id or by handle. */
  points(keys: readonly (string | number)[], copying?: Copying): Promise<(Point | null)[]>;
  list(selection: Selection, first: number, copying?: Copying): Promise<Page<Point>>;
  /** For a piece of work of a few milliseconds. */
  neighborhoods(targets: Target[], query: Query, copying?: Copying): Promise<Neighbor[][]>;
  /** One page of a shard's points, or null past its last. */
  members(shard: number, page: number): Promise<Members | null>;
  /** How the points with these ids differ from an earlier view, and the ids of the versions that joined. */
  changesSince(from: View, ids: string[]): Promise<{ changes: PointChanges; joinedIds: string[] }>;
  /** It has at least the points with the `wanted` ids. `onProgress` may throw to stop. */
  sample(wanted: string[], onProgress: (fraction: number) => void): Promise<Sample>;
}

export interface Views {
  /** Its listeners are the feed of changes: they hear of every revision of the whole graph. */
  readonly state: GraphState;
  readonly shard: Shard;
  /** The module under `src/engine`, without its extension, that gives a worker thread its `CandidateSource`. */
  readonly sourceModule: string;
  /** How many pairs a piece of a large read should score. */
  readonly pairsAPiece: number;
  /** A view at the revision that this process has reached. */
  current(): View;
  /**
   * Runs a task on a view that has every write acknowledged so far, as `retry` does. Until the task's first await, the
   * state's judgements are those of the view.
   */
  read<Result>(task: (view: View) => Promise<Result>): Promise<Result>;
  /** Runs a task again after each failure that trying again may mend. */
  retry<Result>(task: () => Promise<Result>): Promise<Result>;
}

/** Every point of a graph that has `count` shards, by its handle, a page at a time. */
export async function* membersOf(view: View, count: number): AsyncGenerator<Members> {
  for (let index = 0; index < count; index++) {
    for (let page = 0; ; page++) {
      const members = await view.members(index, page);
      if (!members) break;
      yield { ...members, slots: members.slots.map((slot) => handleOf(slot, { index, count })) };
    }
  }
}
