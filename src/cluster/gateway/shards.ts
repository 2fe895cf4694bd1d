import { KithError } from '../../engine/errors.ts';
import type { Shard } from '../../engine/points/shard.ts';
import { type Calls, NoResponders, type Remote } from '../nats/calls.ts';
import { TransientError } from '../retry.ts';
import type { ShardService } from '../shard/shard-service.ts';

/** A shard that has been empty for this long is out, and not merely reconnecting. */
const GRACE_MS = 3_000;

/** A group is named for its number of shards and the version of its calls, so that unlike nodes can run side by side. */
export const groupOf = ({ index, count }: Shard) => `shard.${index}.of.${count}.v2`;

/** Finds a live replica of each shard. */
export class Shards {
  readonly indexes: number[];
  readonly calls: Calls;
  readonly #own: Shard;
  readonly #vacantSince = new Map<number, number>();

  constructor(calls: Calls, own: Shard) {
    this.calls = calls;
    this.#own = own;
    this.indexes = Array.from({ length: own.count }, (_, index) => index);
  }

  /** For its own shard, that is this node. */
  async replicaOf(index: number): Promise<string> {
    const { count } = this.#own;
    if (index === this.#own.index) return this.calls.self;
    try {
      const node = await this.calls.member(groupOf({ index, count }));
      this.#vacantSince.delete(index);
      return node;
    } catch (error) {
      const message = `shard ${index}/${count} has no live replica`;
      if (!(error instanceof NoResponders)) throw new TransientError(message);
      const since = this.#vacantSince.get(index) ?? performance.now();
      this.#vacantSince.set(index, since);
      throw performance.now() - since < GRACE_MS ? new TransientError(message) : new KithError('UNAVAILABLE', message);
    }
  }

  /** The shards for which no replica answers. */
  async missing(): Promise<number[]> {
    const answers = async (index: number) => this.calls.ping(await this.replicaOf(index));
    const live = await Promise.all(this.indexes.map((index) => answers(index).catch(() => false)));
    return this.indexes.filter((index) => !live[index]);
  }
}

/** One replica of each shard, picked when it is first asked. It is never replaced, because replicas' slots differ. */
export class Replicas {
  readonly indexes: number[];
  readonly #shards: Shards;
  readonly #nodes: (string | Promise<string>)[];

  constructor(shards: Shards, nodes: string[] = []) {
    this.indexes = shards.indexes;
    this.#shards = shards;
    this.#nodes = nodes;
  }

  async nodeOf(index: number): Promise<string> {
    this.#nodes[index] ??= this.#shards.replicaOf(index);
    return this.#nodes[index];
  }

  shard(index: number): Remote<ShardService> {
    return this.#shards.calls.on<ShardService>(() => this.nodeOf(index), 'shard');
  }
}
