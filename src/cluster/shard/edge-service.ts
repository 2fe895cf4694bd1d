import type { GraphState } from '../../engine/state/graph-state.ts';
import type { Snapshot } from '../../engine/state/snapshots.ts';
import { startThread, type Thread } from '../../engine/threads/thread.ts';
import { Turns } from '../../engine/threads/turns.ts';
import type { View } from '../gateway/view.ts';
import type { Views } from '../gateway/views.ts';
import { Setback } from '../patience.ts';
import { idOf, unpack } from '../records.ts';
import type { History } from '../replica/history.ts';
import type { NamedNeighborhoods, ShardEdges, ShardEdgesHost, ShardEdgesSetup } from './edge-lists.ts';

export interface EdgePart extends NamedNeighborhoods {
  /** How many sources are still to be taken in this step. */
  left: number;
}

interface Session {
  name: string;
  thread: Thread<ShardEdges>;
  /** Where the last whole step ended. The lease holder has every node keep that revision. */
  reached: Snapshot;
  /** The slots whose neighborhoods have to be told, as they are gathered and then as they are taken. */
  changed: Set<number>;
  queue: number[] | null;
}

const PAIRS_A_PART = 12_000;

/**
 * Keeps the edges of this shard's points for the lease holder, which picks one replica of each shard and leads them
 * through the same steps: `start` or any number of `advance`, then `take` until nothing is left.
 */
export class EdgeService {
  readonly #state: GraphState;
  readonly #history: History;
  readonly #views: Views;
  readonly #turns = new Turns();
  #session: Session | undefined;
  /** Of the call under way. */
  #view!: View;

  constructor(state: GraphState, history: History, views: Views) {
    this.#state = state;
    this.#history = history;
    this.#views = views;
    history.onExpiry = (revision) => {
      if (this.#session?.reached.moment.revision === revision) this.#end().catch(state.fail);
    };
  }

  /** Ends any session before it, and begins with every point to be told. */
  start(name: string, revision: number): Promise<void> {
    const { config, points, inline, fail } = this.#state;
    return this.#turns.take(() =>
      this.#history.read(revision, async (reached) => {
        await this.#end();
        const { generation, catalog, moment } = reached;
        const thread = startThread<ShardEdges, ShardEdgesSetup, never, ShardEdgesHost>({
          module: '../cluster/shard/edge-lists',
          setup: {
            table: points.table.shared,
            generation: generation.shared,
            features: catalog.features,
            graph: config.graph,
          },
          host: {
            candidates: (...request) => this.#view.candidates(...request),
            scores: (...request) => this.#view.scores(...request),
          },
          inline,
          onDeath: fail,
        });
        const queue = Array.from(points.table.visibleSlots(moment));
        this.#session = { name, thread, reached, changed: new Set(), queue };
      }),
    );
  }

  /** Takes the old and the new records of some of the points, on any shard, that differ at this revision. */
  advance(name: string, revision: number, removed: Uint32Array, added: Uint32Array): Promise<void> {
    const { ids } = this.#state.points;
    const own = (records: Uint32Array, at: number) =>
      unpack(records).flatMap((record) => [ids.find(idOf(record), at)].filter((slot) => slot >= 0));
    return this.#during(name, revision, async ({ thread, reached, changed }, view) => {
      if (view.catalog !== reached.catalog) await thread.call('setFeatures', view.catalog.features);
      const affected = await thread.call('advance', own(removed, reached.moment.revision), removed, added);
      for (const slot of [...affected, ...own(added, revision)]) changed.add(slot);
    });
  }

  take(name: string, revision: number): Promise<EdgePart> {
    const { table } = this.#state.points;
    const { k, candidates } = this.#state.config.graph;
    return this.#during(name, revision, async (session, view) => {
      session.queue ??= [...session.changed].filter((slot) => table.isVisible(slot, revision));
      const owners = new Uint32Array(session.queue.splice(-Math.ceil(PAIRS_A_PART / Math.max(k, candidates))));
      const part = { ...(await session.thread.call('take', owners)), left: session.queue.length };
      if (part.left === 0) Object.assign(session, { reached: view.snapshot, changed: new Set(), queue: null });
      return part;
    });
  }

  close(): Promise<void> {
    return this.#turns.take(() => this.#end());
  }

  /** Runs a task with both ends of the step held. */
  #during<Result>(name: string, revision: number, task: (session: Session, view: View) => Promise<Result>) {
    return this.#turns.take(async () => {
      await this.#history.reached(revision);
      const session = this.#session;
      if (session?.name !== name) throw new Setback('a replica has stopped keeping edges');
      return this.#history.read(session.reached.moment.revision, async () => {
        using view = this.#views.at(revision);
        this.#view = view;
        return await task(session, view);
      });
    });
  }

  async #end(): Promise<void> {
    const session = this.#session;
    this.#session = undefined;
    await session?.thread.close();
  }
}
