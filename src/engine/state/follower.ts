import type { Change, GraphState } from './graph-state.ts';
import type { Snapshot } from './snapshots.ts';

/** The way from one snapshot to a later one. Both stay pinned until the step is over. */
export interface Step {
  /** Null when there is nothing to build on, and the lists are empty. */
  from: Snapshot | null;
  to: Snapshot;
  added: Uint32Array;
  removed: Uint32Array;
}

/**
 * Keeps up with the writer at its own pace. Changes are netted while they wait, so the backlog is never longer than
 * the graph is large.
 */
export class Follower {
  readonly #state: GraphState;
  readonly #listener: (change: Change) => void;
  readonly #added = new Set<number>();
  #removed: number[] = [];
  #reached: Snapshot | null = null;

  constructor(state: GraphState, onChange?: (change: Change) => void) {
    this.#state = state;
    this.#listener = (change) => {
      if (this.#reached) {
        for (const slot of change.removed) if (!this.#added.delete(slot)) this.#removed.push(slot);
        for (const slot of change.added) this.#added.add(slot);
      }
      onChange?.(change);
    };
    state.listeners.add(this.#listener);
  }

  get backlog(): number {
    return this.#added.size + this.#removed.length;
  }

  /** Runs a step to the current snapshot. Steps must not overlap. */
  async step<Result>(task: (step: Step) => Promise<Result>): Promise<Result> {
    const { snapshots } = this.#state;
    const step = {
      from: this.#reached,
      to: snapshots.pin(),
      added: Uint32Array.from(this.#added).sort(),
      removed: Uint32Array.from(this.#removed),
    };
    this.#clear();
    this.#reached = snapshots.pin();
    try {
      return await task(step);
    } finally {
      snapshots.release(step.to);
      if (step.from) snapshots.release(step.from);
    }
  }

  /** Lets go of the snapshot it had reached, so that the next step starts from nothing. */
  forget(): void {
    if (this.#reached) this.#state.snapshots.release(this.#reached);
    this.#reached = null;
    this.#clear();
  }

  close(): void {
    this.#state.listeners.delete(this.#listener);
    this.forget();
  }

  #clear(): void {
    this.#added.clear();
    this.#removed = [];
  }
}
