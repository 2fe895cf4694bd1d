import type { Neighbor } from '../../engine/engine.ts';
import type { EpochData } from '../../engine/epoch/epoch-data.ts';
import { compareIds, hashText } from '../../engine/hash.ts';
import type { Catalog } from '../../engine/points/catalog.ts';
import type { Query } from '../../engine/reading/query.ts';
import type { ModelName } from '../../engine/reading/scorers.ts';
import type { Snapshot } from '../../engine/state/snapshots.ts';
import type { Remote } from '../nats/calls.ts';
import { patiently } from '../patience.ts';
import { fromParcel, pack, piecesOf, type Stored, shardOf, toPoint } from '../records.ts';
import type { Hold } from '../replica/history.ts';
import type { Selection, ShardService } from '../shard/shard-service.ts';
import { type Cut, cut } from './cut.ts';
import type { Shards } from './shards.ts';

/** A point's candidates in the index's order. */
export interface Candidates {
  ids: string[];
  dots: Uint32Array;
  scores: Float32Array;
}

export interface Neighborhood {
  neighbors: Neighbor[];
  /** The dot product of the last candidate, or 0 when there were too few to cut. */
  floor: number;
}

const IDS_A_CALL = 1_000;
/** One part of a read is tried on other replicas for this long. After that the whole read must start over. */
const FAILOVER_MS = 8_000;

/** The whole graph at one revision, which every node keeps until the view is disposed of. */
export class View implements Disposable {
  readonly snapshot: Snapshot;
  readonly revision: number;
  readonly catalog: Catalog;
  readonly epoch: EpochData;
  readonly #hold: Hold;
  readonly #shards: Shards;
  readonly #stopped: AbortSignal;

  constructor(hold: Hold, shards: Shards, stopped: AbortSignal) {
    this.snapshot = hold.snapshot;
    this.revision = hold.snapshot.moment.revision;
    this.catalog = hold.snapshot.catalog;
    this.epoch = hold.snapshot.generation.shared.epoch;
    this.#hold = hold;
    this.#shards = shards;
    this.#stopped = stopped;
  }

  [Symbol.dispose](): void {
    this.#hold.release();
  }

  /** Runs a task on one replica of each shard. */
  everywhere<Result>(task: (shard: Remote<ShardService>, index: number) => Promise<Result>): Promise<Result[]> {
    return Promise.all(this.#shards.indexes.map((index) => this.#ask(index, (shard) => task(shard, index))));
  }

  async size(): Promise<number> {
    const sizes = await this.everywhere((shard) => shard.call('size', this.revision));
    return sizes.reduce((sum, size) => sum + size);
  }

  /** Those of the ids that name a point. Only their shards are asked. */
  async points(ids: readonly string[]): Promise<Map<string, Stored>> {
    const { indexes } = this.#shards;
    const byShard = indexes.map((): string[] => []);
    for (const id of new Set(ids)) byShard[shardOf(id, indexes.length)].push(id);
    const found = new Map<string, Stored>();
    const fetch = async (index: number) => {
      for (const piece of piecesOf(byShard[index], IDS_A_CALL)) {
        const parcel = await this.#ask(index, (shard) => shard.call('points', this.revision, piece));
        for (const point of fromParcel(parcel)) found.set(point.id, point);
      }
    };
    await Promise.all(indexes.map(fetch));
    return found;
  }

  /** The selected points, by the hash of their ids. Each shard is asked for `pageSize` at a time. */
  async *walk(selection: Selection, pageSize = IDS_A_CALL * 4): AsyncGenerator<Stored> {
    const pageOf = async (index: number, after: string | null) => {
      const list = (shard: Remote<ShardService>) =>
        shard.call('list', this.revision, { ...selection, after }, pageSize);
      const { parcel, more } = await this.#ask(index, list);
      const points = fromParcel(parcel);
      return { index, more, points, hashes: points.map(({ id }) => hashText(id)), at: 0 };
    };
    const pages = await Promise.all(this.#shards.indexes.map((index) => pageOf(index, selection.after)));
    const head = ({ hashes, at }: (typeof pages)[number]) => hashes[at] ?? Infinity;
    for (;;) {
      const page = pages.reduce((best, other) => (head(other) < head(best) ? other : best));
      const point = page.points[page.at++];
      if (!point) return;
      yield point;
      if (page.more && page.at === page.points.length) pages[page.index] = await pageOf(page.index, point.id);
    }
  }

  async neighborhoods(records: Uint32Array[], query: Query): Promise<Neighborhood[]> {
    const { unit } = this.snapshot.generation.embedder;
    const { shares, floors, answers } = await this.#search(records, query, (shard, packed, { ends, slots }) =>
      shard.call('rank', this.revision, packed, { ends, slots }, query.k),
    );
    const lists = records.map((): Neighbor[] => []);
    for (const [index, answer] of answers.entries()) {
      if (!answer) continue;
      const { ends, dots } = shares[index];
      let list = 0;
      for (const [i, point] of fromParcel(answer.parcel).entries()) {
        const at = answer.best[i];
        while (at >= ends[list]) list++;
        const score = answer.scores[at];
        if (score >= query.minScore)
          lists[list].push({ point: toPoint(point, this.catalog), score, overlap: dots[at] / unit });
      }
    }
    return lists.map((list, i) => ({
      neighbors: list.sort((a, b) => b.score - a.score || compareIds(a.point.id, b.point.id)).slice(0, query.k),
      floor: floors[i],
    }));
  }

  async candidates(records: Uint32Array[], query: Query, model: ModelName): Promise<Candidates[]> {
    const { shares, orders, answers } = await this.#search(records, query, (shard, packed, { ends, slots }) =>
      shard.call('identify', this.revision, packed, { ends, slots }, model),
    );
    const next = shares.map(() => 0);
    return orders.map((order) => {
      const found: Candidates = {
        ids: [],
        dots: new Uint32Array(order.length),
        scores: new Float32Array(order.length),
      };
      for (const [i, index] of order.entries()) {
        const [at, { ids, scores }] = [next[index]++, answers[index] as NonNullable<(typeof answers)[number]>];
        found.ids.push(ids[at]);
        found.dots[i] = shares[index].dots[at];
        found.scores[i] = scores[at];
      }
      return found;
    });
  }

  /** Each record against its list of ids. The lists' scores come end to end. */
  async scores(records: Uint32Array[], lists: string[][], model: ModelName): Promise<Float32Array> {
    const count = this.#shards.indexes.length;
    const packed = pack(records);
    const answers = await this.everywhere(async (shard, index) => {
      const ids: string[] = [];
      const ends = Uint32Array.from(lists, (list) => ids.push(...list.filter((id) => shardOf(id, count) === index)));
      return (await shard.call('score', this.revision, packed, ends, ids, model)).values();
    });
    return Float32Array.from(lists.flat(), (id) => answers[shardOf(id, count)].next().value as number);
  }

  /** Every shard offers its best candidates, they are cut as one list, and each shard finishes those of its own that stay. */
  #search<Answer>(
    records: Uint32Array[],
    query: Query,
    finish: (shard: Remote<ShardService>, packed: Uint32Array, share: Cut['shares'][number]) => Promise<Answer>,
  ): Promise<Cut & { answers: (Answer | null)[] }> {
    const packed = pack(records);
    return this.#withFailover(async () => {
      const replicas = await Promise.all(this.#shards.indexes.map((index) => this.#replicaOf(index)));
      const offers = await Promise.all(replicas.map((shard) => shard.call('retrieve', this.revision, packed, query)));
      const kept = cut(offers, query.candidates);
      const answers = kept.shares.map((share, i) =>
        share.slots.length > 0 ? finish(replicas[i], packed, share) : null,
      );
      return { ...kept, answers: await Promise.all(answers) };
    });
  }

  #ask<Result>(index: number, task: (shard: Remote<ShardService>) => Promise<Result>): Promise<Result> {
    return this.#withFailover(async () => task(await this.#replicaOf(index)));
  }

  #withFailover<Result>(task: () => Promise<Result>): Promise<Result> {
    return patiently(this.#stopped, task, FAILOVER_MS);
  }

  async #replicaOf(index: number): Promise<Remote<ShardService>> {
    return this.#shards.calls.on<ShardService>(await this.#shards.replicaOf(index), 'shard');
  }
}
