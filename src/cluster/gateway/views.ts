import type { Shard } from '../../engine/points/shard.ts';
import type { GraphState } from '../../engine/state/graph-state.ts';
import type { Views } from '../../engine/views/view.ts';
import type { History } from '../replica/history.ts';
import type { Replica } from '../replica/replica.ts';
import { retrying } from '../retry.ts';
import { Replicas, type Shards } from './shards.ts';
import { ShardedView } from './view.ts';

/** Views of the whole graph, whichever shard this node holds. */
export class ShardedViews implements Views {
  readonly state: GraphState;
  readonly shard: Shard;
  readonly sourceModule = '../cluster/gateway/remote-source';
  /** Each piece costs two calls to every shard, so it is larger than on one server. */
  readonly pairsAPiece = 4_000;
  readonly #replica: Replica;
  readonly #history: History;
  readonly #shards: Shards;
  readonly #stopped: AbortSignal;

  constructor(replica: Replica, history: History, shards: Shards, stopped: AbortSignal) {
    this.state = replica.state;
    this.shard = replica.shard;
    this.#replica = replica;
    this.#history = history;
    this.#shards = shards;
    this.#stopped = stopped;
  }

  current(replicas = new Replicas(this.#shards)): ShardedView {
    return this.at(this.#replica.ledger.revision, replicas);
  }

  at(revision: number, replicas: Replicas): ShardedView {
    return new ShardedView(this, this.#history.hold(revision, true), replicas);
  }

  /** After a transient error, the task runs again on a newer view, with its replicas picked afresh. */
  read<Result>(task: (view: ShardedView) => Promise<Result>): Promise<Result> {
    return this.retry(async () => {
      await this.#replica.catchUp();
      using view = this.current();
      return await task(view);
    });
  }

  retry<Result>(task: () => Promise<Result>): Promise<Result> {
    return retrying(this.#stopped, task);
  }
}
