import type { Change, GraphState } from '../../engine/state/graph-state.ts';
import { pack, piecesOf, type Stored } from '../records.ts';
import type { View } from './view.ts';
import type { Views } from './views.ts';

/** The way from one view to a later one. `from` is null when there is nothing to build on, as after a change of epoch. */
export interface Stretch {
  from: View | null;
  to: View;
  /** Those that were written or deleted on the way. */
  ids: string[];
}

const IDS_A_PIECE = 512;

/** Follows the whole graph at its own pace, as the engine's `Follower` follows the points of one process. */
export class Trail {
  readonly #state: GraphState;
  readonly #views: Views;
  readonly #listener: (change: Change) => void;
  #ids = new Set<string>();
  #reached: View | null = null;

  constructor(state: GraphState, views: Views, onChange: (change: Change) => void) {
    this.#state = state;
    this.#views = views;
    this.#listener = (change) => {
      if (this.#reached) for (const id of change.ids) this.#ids.add(id);
      onChange(change);
    };
    state.listeners.add(this.#listener);
  }

  get backlog(): number {
    return this.#ids.size;
  }

  /** Goes to this node's revision. Steps must not overlap, and after one that fails the next starts from nothing. */
  async step(task: (stretch: Stretch) => Promise<void>): Promise<void> {
    using before = this.#reached;
    using to = this.#views.at();
    const ids = [...this.#ids];
    this.#ids = new Set();
    this.#reached = this.#views.at();
    try {
      await task({ from: before?.epoch === to.epoch ? before : null, to, ids });
    } catch (error) {
      this.forget();
      throw error;
    }
  }

  forget(): void {
    this.#reached?.[Symbol.dispose]();
    this.#reached = null;
    this.#ids = new Set();
  }

  close(): void {
    this.#state.listeners.delete(this.#listener);
    this.forget();
  }
}

/** The points with these ids as they were and as they are, a piece at a time. */
export async function* versions(from: View, to: View, ids: string[]) {
  const packed = (points: Map<string, Stored>) => pack(Array.from(points.values(), ({ record }) => record));
  for (const piece of piecesOf(ids, IDS_A_PIECE)) {
    const [before, after] = await Promise.all([from.points(piece), to.points(piece)]);
    yield { before, after, removed: packed(before), added: packed(after) };
  }
}
