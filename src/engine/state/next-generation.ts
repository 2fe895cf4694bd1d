import type { EpochData } from '../epoch/epoch-data.ts';
import type { Generation } from '../epoch/generation.ts';
import { closedError } from '../threads/thread.ts';
import type { Change, GraphState } from './graph-state.ts';

/** It catches up beside the writes until it is this close, or has tried this often. */
const CLOSE_ENOUGH = 256;
const MOST_CATCH_UPS = 8;

/** This process's points, being indexed under a new epoch while writes go on. */
export class NextGeneration {
  /** Resolves when little is left for `finish` to do, or it is dropped. */
  readonly nearlyDone: Promise<void>;
  readonly #state: GraphState;
  /** The current slots that it lacks. */
  readonly #lacking = new Set<number>();
  #generation!: Generation;
  #dropped = false;

  /** `onProgress` may throw to stop. */
  constructor(state: GraphState, epoch: EpochData, onProgress?: (fraction: number) => void) {
    this.#state = state;
    state.listeners.add(this.#onChange);
    this.nearlyDone = this.#build(epoch, onProgress).catch((error) => {
      if (!this.#dropped) throw error;
    });
  }

  /** No write may be under way. The generation lasts until `drop`, unless a snapshot has it by then. */
  async finish(): Promise<Generation> {
    await this.nearlyDone;
    await this.#catchUp();
    return this.#generation;
  }

  async drop(): Promise<void> {
    this.#dropped = true;
    await this.nearlyDone.catch(() => {});
    this.#state.listeners.delete(this.#onChange);
    if (this.#generation) this.#state.generations.release(this.#generation);
  }

  readonly #onChange = ({ added, removed }: Change) => {
    for (const slot of removed) this.#lacking.delete(slot);
    for (const slot of added) this.#lacking.add(slot);
  };

  async #build(epoch: EpochData, onProgress?: (fraction: number) => void): Promise<void> {
    const { generations, snapshots } = this.#state;
    await snapshots.read(async ({ moment }) => {
      this.#generation = await generations.open(epoch);
      await generations.fill(this.#generation, moment, (fraction) => {
        if (this.#dropped) throw closedError();
        onProgress?.(fraction);
      });
    });
    for (let round = 0; round < MOST_CATCH_UPS && this.#lacking.size > CLOSE_ENOUGH; round++) await this.#catchUp();
  }

  #catchUp(): Promise<void> {
    const slots = Uint32Array.from(this.#lacking).sort();
    this.#lacking.clear();
    return this.#state.snapshots.read(() => this.#state.generations.add(this.#generation, slots));
  }
}
