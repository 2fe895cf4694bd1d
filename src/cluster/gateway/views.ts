import { patiently } from '../patience.ts';
import type { History } from '../replica/history.ts';
import type { Replica } from '../replica/replica.ts';
import type { Shards } from './shards.ts';
import { View } from './view.ts';

export class Views {
  readonly #replica: Replica;
  readonly #history: History;
  readonly #shards: Shards;
  readonly #stopped: AbortSignal;

  constructor(replica: Replica, history: History, shards: Shards, stopped: AbortSignal) {
    this.#replica = replica;
    this.#history = history;
    this.#shards = shards;
    this.#stopped = stopped;
  }

  /** By default, at the revision that this node has reached. */
  at(revision = this.#replica.ledger.revision): View {
    return new View(this.#history.hold(revision, true), this.#shards, this.#stopped);
  }

  /**
   * Runs a task on a view that has every write acknowledged so far, and again on a newer one after a setback. Until its
   * first await, the task finds the ledger at the view's revision.
   */
  read<Result>(task: (view: View) => Promise<Result>): Promise<Result> {
    return patiently(this.#stopped, async () => {
      await this.#replica.catchUp();
      using view = this.at();
      return await task(view);
    });
  }
}
