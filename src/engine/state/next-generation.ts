import type { EpochData } from '../epoch/epoch-data.ts';
import type { Generation } from '../epoch/generation.ts';
import { Mutex } from '../threads/mutex.ts';
import { closedError } from '../threads/thread.ts';
import type { Change, GraphState, Preview } from './graph-state.ts';
import type { Snapshot } from './snapshots.ts';

/** It catches up beside the writes until it is this close, or has tried this often. */
const CLOSE_ENOUGH = 256;
const MOST_CATCH_UPS = 8;

/** This process's points, being indexed under a new epoch while writes go on. */
export class NextGeneration implements Preview {
  /** Resolves when little is left for `finish` to do, or it is dropped. */
  readonly nearlyDone: Promise<void>;
  readonly #state: GraphState;
  /** The slots that were written since it began and that it lacks. Some may be dead by now. */
  readonly #lacking = new Set<number>();
  readonly #indexing = new Mutex();
  #generation!: Generation;
  /** The revision at which it began. */
  #since = Infinity;
  #dropped = false;

  /** `onProgress` may throw to stop. */
  constructor(state: GraphState, epoch: EpochData, onProgress?: (fraction: number) => void) {
    this.#state = state;
    state.listeners.add(this.#onChange);
    state.next = this;
    this.nearlyDone = this.#build(epoch, onProgress).catch((error) => {
      if (!this.#dropped) throw error;
    });
  }

  async preview<Result>(snapshot: Snapshot, task: (snapshot: Snapshot) => Promise<Result>): Promise<Result | null> {
    await this.nearlyDone;
    if (this.#dropped || snapshot.moment.revision < this.#since) return null;
    const [generation, { generations }] = [this.#generation, this.#state];
    generations.hold(generation);
    try {
      await this.#cover(snapshot);
      return await task({ ...snapshot, generation });
    } finally {
      generations.release(generation);
    }
  }

  /** No write may be under way. The generation lasts until `drop`, unless a snapshot has it by then. */
  async finish(): Promise<Generation> {
    await this.nearlyDone;
    await this.#catchUp();
    return this.#generation;
  }

  async drop(): Promise<void> {
    this.#dropped = true;
    if (this.#state.next === this) this.#state.next = undefined;
    await this.nearlyDone.catch(() => {});
    this.#state.listeners.delete(this.#onChange);
    if (this.#generation) this.#state.generations.release(this.#generation);
  }

  readonly #onChange = ({ added }: Change) => {
    for (const slot of added) this.#lacking.add(slot);
  };

  async #build(epoch: EpochData, onProgress?: (fraction: number) => void): Promise<void> {
    const { generations, snapshots } = this.#state;
    await snapshots.read(async ({ moment }) => {
      this.#since = moment.revision;
      this.#generation = await generations.open(epoch);
      await generations.fill(this.#generation, this.#state.points.table.visibleSlots(moment), (fraction) => {
        if (this.#dropped) throw closedError();
        onProgress?.(fraction);
      });
    });
    for (let round = 0; round < MOST_CATCH_UPS && this.#lacking.size > CLOSE_ENOUGH; round++) await this.#catchUp();
  }

  #catchUp(): Promise<void> {
    return this.#state.snapshots.read((snapshot) => this.#cover(snapshot));
  }

  /** Indexes what it lacks of a pinned snapshot. */
  #cover({ moment }: Snapshot): Promise<void> {
    const { points, generations } = this.#state;
    return this.#indexing.run(() => {
      const slots: number[] = [];
      for (const slot of this.#lacking) {
        const visible = points.table.isVisible(slot, moment.revision);
        if (visible) slots.push(slot);
        if (visible || points.isErased(slot)) this.#lacking.delete(slot);
      }
      return generations.add(this.#generation, Uint32Array.from(slots).sort());
    });
  }
}
