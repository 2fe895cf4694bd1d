import type { Change } from '../state/graph-state.ts';
import type { View, Views } from './view.ts';

/** The way from one view to a later one. Both stay readable until the step is over. */
export interface Step {
  /** Null when there is nothing to build on, as after a change of epoch that it was not told to expect. */
  from: View | null;
  to: View;
  /** Of the points that were written or deleted on the way. */
  ids: string[];
}

/**
 * Follows the feed of changes at its own pace. Changes wait as a set of ids, so a point that is written many times is
 * taken in once. Its owner bounds the backlog by calling `forget`.
 */
export class Follower {
  /** Lets the next step lead from one epoch into another. */
  expectsEpoch = false;
  readonly #views: Views;
  readonly #work: () => Promise<void>;
  readonly #listener: (change: Change) => void;
  #ids = new Set<string>();
  #reached: View | null = null;
  #running: Promise<void> | undefined;
  #due = false;
  #closed = false;

  /** `work` runs once after any number of calls to `wake`, and never beside itself. */
  constructor(views: Views, onChange: (change: Change) => void, work: () => Promise<void>) {
    this.#views = views;
    this.#work = work;
    this.#listener = (change) => {
      if (this.#reached) for (const id of change.ids) this.#ids.add(id);
      onChange(change);
    };
    views.state.listeners.add(this.#listener);
  }

  get backlog(): number {
    return this.#ids.size;
  }

  /** Whether the next step can build on the last. */
  get isFollowing(): boolean {
    if (!this.#reached) return false;
    return this.expectsEpoch || this.#reached.snapshot.generation === this.#views.state.snapshots.current.generation;
  }

  wake(): void {
    this.#due = true;
    this.#running ??= Promise.resolve()
      .then(() => this.#run())
      .catch(this.#views.state.fail);
  }

  /** Runs a step to the current revision. Steps must not overlap. After a step that fails, the next starts afresh. */
  async step(task: (step: Step) => Promise<void>): Promise<void> {
    if (!this.isFollowing) this.forget();
    this.expectsEpoch = false;
    using from = this.#reached;
    using to = from?.latest() ?? this.#views.current();
    const ids = [...this.#ids];
    this.#ids = new Set();
    this.#reached = to.latest();
    try {
      await task({ from, to, ids });
    } catch (error) {
      this.forget();
      throw error;
    }
  }

  /** Lets go of the view that it had reached, so that the next step starts afresh. */
  forget(): void {
    this.#reached?.[Symbol.dispose]();
    this.#reached = null;
    this.#ids = new Set();
  }

  /** Waits for the work under way, and starts no more. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#views.state.listeners.delete(this.#listener);
    await this.#running;
    this.forget();
  }

  async #run(): Promise<void> {
    while (this.#due && !this.#closed) {
      this.#due = false;
      await this.#work();
    }
    this.#running = undefined;
  }
}
