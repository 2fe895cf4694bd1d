import { randomUUID } from 'node:crypto';
import { OwnEdges, type ShardEdges } from '../../engine/graph/shard-edges.ts';
import { Mutex } from '../../engine/threads/mutex.ts';
import type { PointChanges } from '../../engine/tracking/source.ts';
import { Replicas, type Shards } from '../gateway/shards.ts';
import type { ShardedView } from '../gateway/view.ts';
import type { Node } from '../node.ts';
import { TransientError } from '../retry.ts';

interface Session {
  name: string;
  edges: OwnEdges;
  replicas: Replicas;
  /** The revision at which the last whole step ended. The leader has every node keep it. */
  reached: number;
}

/** Keeps the edges of this shard's points for the leader. A session lasts from one rebuild to the next. */
export class EdgeService {
  readonly #node: Node;
  readonly #mutex = new Mutex();
  #session: Session | undefined;

  constructor(node: Node) {
    this.#node = node;
    node.history.onExpiry = (revision) => {
      if (this.#session?.reached === revision) this.#end().catch(node.views.state.fail);
    };
  }

  /** Takes over the worker of any session before it. `nodes` are the replicas whose slots the handles stand for. */
  async reset(name: string, revision: number, nodes: string[], prepared: boolean): Promise<boolean> {
    await this.#mutex.run(() => {
      if (prepared) return;
      const edges = this.#session?.edges ?? new OwnEdges(this.#node.views);
      const replicas = new Replicas(this.#node.shards, [...nodes]);
      this.#session = { name, edges, replicas, reached: revision };
    });
    return this.#during(name, revision, ({ edges }, view) => edges.reset(view, prepared));
  }

  advance(name: string, revision: number, changes: PointChanges, share: number) {
    return this.#during(name, revision, ({ edges }, view) => edges.advance(view, changes, share));
  }

  take(name: string, revision: number) {
    return this.#during(name, revision, async (session, view) => {
      const part = await session.edges.take(view);
      if (part.due === 0) session.reached = revision;
      return part;
    });
  }

  async prepare(name: string, revision: number, ms: number) {
    await this.#node.replica.prepared();
    return this.#during(name, revision, ({ edges }, view) => edges.prepare(view, ms));
  }

  close(): Promise<void> {
    return this.#mutex.run(() => this.#end());
  }

  /** Runs a task with both ends of the step held. */
  #during<Result>(name: string, revision: number, task: (session: Session, view: ShardedView) => Promise<Result>) {
    return this.#mutex.run(async () => {
      await this.#node.history.reached(revision);
      const session = this.#session;
      if (session?.name !== name) throw new TransientError('a replica has stopped keeping edges');
      using _from = this.#node.history.hold(session.reached, false);
      using view = this.#node.views.at(revision, session.replicas);
      return await task(session, view);
    });
  }

  async #end(): Promise<void> {
    const session = this.#session;
    this.#session = undefined;
    await session?.edges.close();
  }
}

/** The leader's side: a new session with the edge service of each of a view's replicas. */
export async function remoteEdges({ calls }: Shards, { replicas }: ShardedView): Promise<ShardEdges[]> {
  const session = randomUUID();
  const nodes = await Promise.all(replicas.indexes.map((index) => replicas.nodeOf(index)));
  return nodes.map((node) => {
    const { call } = calls.on<EdgeService>(() => node, 'edges');
    return {
      reset: (to: ShardedView, prepared) => call('reset', session, to.revision, nodes, prepared),
      advance: (to: ShardedView, changes, share) => call('advance', session, to.revision, changes, share),
      take: (to: ShardedView) => call('take', session, to.revision),
      prepare: (at: ShardedView, ms) => call('prepare', session, at.revision, ms),
    };
  });
}
