import type { Copying, Neighbor, Page, Point } from '../../engine/engine.ts';
import type { Target } from '../../engine/epoch/generation.ts';
import { compareIds, hashText } from '../../engine/hash.ts';
import type { Members, Selection } from '../../engine/points/listing.ts';
import { concatenate, type Lists } from '../../engine/points/lists.ts';
import { handleOf, slotOf } from '../../engine/points/shard.ts';
import { neighborsIn, type Query } from '../../engine/reading/query.ts';
import type { ModelName } from '../../engine/reading/scorers.ts';
import type { Snapshot } from '../../engine/state/snapshots.ts';
import type { Sample, View } from '../../engine/views/view.ts';
import type { Remote } from '../nats/calls.ts';
import { fromBatch, type Stored, shardOf, toPoint } from '../records.ts';
import type { Hold } from '../replica/history.ts';
import type { ShardService } from '../shard/shard-service.ts';
import { cut, shareOf } from './cut.ts';
import { gatherSample } from './sample.ts';
import type { Replicas } from './shards.ts';
import type { ShardedViews } from './views.ts';

type Found = Stored & { handle: number };

const POINTS_A_CALL = 2_000;

/** The whole graph at one revision, as one replica of each shard has it. Every node keeps the revision meanwhile. */
export class ShardedView implements View {
  readonly snapshot: Snapshot;
  readonly revision: number;
  readonly replicas: Replicas;
  readonly #views: ShardedViews;
  readonly #count: number;
  readonly #hold: Hold;

  constructor(views: ShardedViews, hold: Hold, replicas: Replicas) {
    this.snapshot = hold.snapshot;
    this.revision = hold.snapshot.moment.revision;
    this.replicas = replicas;
    this.#views = views;
    this.#count = views.shard.count;
    this.#hold = hold;
  }

  [Symbol.dispose](): void {
    this.#hold[Symbol.dispose]();
  }

  latest(): ShardedView {
    return this.#views.current(this.replicas);
  }

  /** Runs a task for each shard. */
  everywhere<Result>(task: (shard: Remote<ShardService>, index: number) => Promise<Result>): Promise<Result[]> {
    return Promise.all(this.replicas.indexes.map((index) => task(this.replicas.shard(index), index)));
  }

  async size(): Promise<number> {
    const sizes = await this.everywhere((shard) => shard.call('size', this.revision));
    return sizes.reduce((sum, size) => sum + size);
  }

  /** Looks up ids or handles, asking only the shards that they lie on. With `bare`, the records have no features. */
  find(keys: readonly (string | number)[], bare = false): Promise<(Found | null)[]> {
    return this.#lookUp(keys, bare, (point) => point);
  }

  /** `keep` gets each point as it arrives, and may throw to stop. */
  async #lookUp<Kept>(keys: readonly (string | number)[], bare: boolean, keep: (point: Found) => Kept) {
    const count = this.#count;
    const found = keys.map((): Kept | null => null);
    const homes = keys.map((key) => (typeof key === 'string' ? shardOf(key, count) : key % count));
    const localKey = (key: string | number) => (typeof key === 'string' ? key : slotOf(key, count));
    await this.everywhere(async (shard, index) => {
      const positions = [...homes.keys()].filter((at) => homes[at] === index);
      for (let done = 0; done < positions.length; ) {
        const wanted = positions.slice(done, done + POINTS_A_CALL).map((at) => localKey(keys[at]));
        const { slots, batch } = await shard.call('find', this.revision, wanted, bare);
        const points = fromBatch(batch).values();
        for (const slot of slots) {
          const at = positions[done++];
          if (slot < 0) continue;
          found[at] = keep({ ...(points.next().value as Stored), handle: handleOf(slot, { index, count }) });
        }
      }
    });
    return found;
  }

  /** Those of the ids that name a point. */
  async existing(ids: readonly string[]): Promise<Found[]> {
    return (await this.find(ids)).filter((point) => point !== null);
  }

  async targets(ids: readonly string[]): Promise<(Target | null)[]> {
    return (await this.find(ids)).map((point) => point?.record ?? null);
  }

  points(keys: readonly (string | number)[], copying?: Copying): Promise<(Point | null)[]> {
    return this.#lookUp(keys, copying?.features === false, (point) => toPoint(point, this.snapshot.catalog, copying));
  }

  /** The selected points, by the hash of their ids. Each shard is asked for `pageSize` at a time. */
  async *walk(selection: Selection, pageSize = POINTS_A_CALL): AsyncGenerator<Stored> {
    const pageOf = async (index: number, after: string | null) => {
      const { batch, more } = await this.replicas
        .shard(index)
        .call('list', this.revision, { ...selection, after }, pageSize);
      const points = fromBatch(batch);
      return { index, more, points, hashes: points.map(({ id }) => hashText(id)), at: 0 };
    };
    const pages = await this.everywhere((_, index) => pageOf(index, selection.after));
    const head = ({ hashes, at }: (typeof pages)[number]) => hashes[at] ?? Infinity;
    for (;;) {
      const page = pages.reduce((best, other) => (head(other) < head(best) ? other : best));
      const point = page.points[page.at++];
      if (!point) return;
      yield point;
      if (page.more && page.at === page.points.length) pages[page.index] = await pageOf(page.index, point.id);
    }
  }

  async list(selection: Selection, first: number, copying?: Copying): Promise<Page<Point>> {
    const items: Point[] = [];
    for await (const point of this.walk(selection, Math.min(first + 1, POINTS_A_CALL))) {
      if (items.length === first) return { items, hasNextPage: true };
      items.push(toPoint(point, this.snapshot.catalog, copying));
    }
    return { items, hasNextPage: false };
  }

  /** Every shard offers its best candidates for each record, and they are cut as one list. */
  async candidates(records: Uint32Array, query: Query, epoch?: number): Promise<Required<Lists>> {
    return cut(
      await this.everywhere((shard) => shard.call('retrieve', this.revision, records, query, epoch)),
      query.candidates,
    );
  }

  /** Each record against its list of handles, scored by the shards that they lie on. The scores come end to end. */
  async scores(records: Uint32Array, lists: Lists, model: ModelName, epoch: number): Promise<Float32Array> {
    const count = this.#count;
    const scores = await this.everywhere((shard, index) =>
      shard.call('score', this.revision, records, shareOf(lists, { index, count }), model, epoch),
    );
    const next = scores.map(() => 0);
    return new Float32Array(lists.slots.length).map(
      (_, at) => scores[lists.slots[at] % count][next[lists.slots[at] % count]++],
    );
  }

  /** Its targets are records, here and in `targets`. Each shard ranks those of its own candidates that make the cut. */
  async neighborhoods(targets: Uint32Array[], query: Query, copying?: Copying): Promise<Neighbor[][]> {
    const records = concatenate(targets);
    const lists = await this.candidates(records, query);
    const askedBare = copying?.features === false;
    let whole = true;
    const shares = await this.everywhere(async (shard, index) => {
      const share = shareOf(lists, { index, count: this.#count });
      if (share.slots.length === 0) return [];
      const { rankings, bare, batch } = await shard.call('rank', this.revision, records, query, share, askedBare);
      if (bare && !askedBare) whole = false;
      const points = fromBatch(batch).values();
      return rankings.map((ranking) => neighborsIn(ranking, () => points.next().value as Stored));
    });
    const best = targets.map((_, i) =>
      shares
        .flatMap((share) => share[i] ?? [])
        .sort((a, b) => b.score - a.score || compareIds(a.point.id, b.point.id))
        .slice(0, query.k),
    );
    const stored = best.flat().map(({ point }) => point);
    const points = whole
      ? stored.map((point) => toPoint(point, this.snapshot.catalog, copying))
      : await this.points(
          stored.map(({ id }) => id),
          copying,
        );
    let next = 0;
    return best.map((neighbors) => neighbors.map((neighbor) => ({ ...neighbor, point: points[next++] as Point })));
  }

  members(shard: number, page: number): Promise<Members | null> {
    return this.replicas.shard(shard).call('members', this.revision, page);
  }

  async changesSince(from: ShardedView, ids: string[]) {
    const versions = await Promise.all([from.existing(ids), this.existing(ids)]);
    const [left, joined] = versions.map((points) => Uint32Array.from(points, ({ handle }) => handle));
    const [before, after] = versions.map((points) => concatenate(points.map(({ record }) => record)));
    const changes = { left, joined, records: { left: before, joined: after } };
    return { changes, joinedIds: versions[1].map(({ id }) => id) };
  }

  sample(wanted: string[], onProgress: (fraction: number) => void): Promise<Sample> {
    return gatherSample(this, wanted, onProgress);
  }
}
