import type { EpochData } from '../../engine/epoch/epoch-data.ts';
import type { Generation } from '../../engine/epoch/generation.ts';
import { Follower } from '../../engine/state/follower.ts';
import type { GraphState } from '../../engine/state/graph-state.ts';
import { closedError } from '../../engine/threads/thread.ts';

/** It catches up beside the log until it is this close, or has tried this often. */
const CLOSE_ENOUGH = 256;
const MOST_CATCH_UPS = 8;

/** This node's points, being indexed under an announced epoch while writes go on. */
export class NextGeneration {
  /** Resolves when little is left for `finish` to do. */
  readonly nearlyDone: Promise<void>;
  readonly #state: GraphState;
  readonly #follower: Follower;
  #generation!: Generation;
  #dropped = false;

  constructor(state: GraphState, epoch: EpochData) {
    this.#state = state;
    this.#follower = new Follower(state);
    this.nearlyDone = this.#build(epoch).catch((error) => (this.#dropped ? undefined : state.fail(error)));
  }

  /** No write may be under way. The generation lasts until `drop`, unless a snapshot has it by then. */
  async finish(): Promise<Generation> {
    await this.nearlyDone;
    await this.#catchUp();
    return this.#generation;
  }

  async drop(): Promise<void> {
    this.#dropped = true;
    await this.nearlyDone;
    this.#follower.close();
    if (this.#generation) this.#state.generations.release(this.#generation);
  }

  async #build(epoch: EpochData): Promise<void> {
    const { generations, points } = this.#state;
    await this.#follower.step(async ({ to }) => {
      this.#generation = await generations.open(epoch);
      await generations.fill(this.#generation, points.table.visibleSlots(to.moment), () => {
        if (this.#dropped) throw closedError();
      });
    });
    for (let round = 0; round < MOST_CATCH_UPS && this.#follower.backlog > CLOSE_ENOUGH; round++) await this.#catchUp();
  }

  #catchUp(): Promise<void> {
    return this.#follower.step(({ added }) => this.#state.generations.add(this.#generation, added));
  }
}
