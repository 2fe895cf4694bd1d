import { setImmediate, setTimeout } from 'node:timers/promises';
import { collectGarbage } from '../memory/collect.ts';
import { Mutex } from '../threads/mutex.ts';
import { Pacer } from '../threads/pacer.ts';
import type { GraphDelta } from './changes/delta.ts';
import { EdgeReaders } from './changes/edge-readers.ts';
import { Inbox } from './changes/inbox.ts';
import { Intake } from './changes/intake.ts';
import { Consumers, type GraphSetup } from './consumers.ts';
import { Reaches } from './reach/reaches.ts';
import type { SaveStamps } from './reach/stamps.ts';
import { Nodes } from './tables/nodes.ts';

/** Which readers may have something new to pull. */
export type Wake = 'edges' | 'results' | 'alerts';

/**
 * While steps keep coming, the thread rests after a round for as long as that took, within these bounds. A round's cost
 * grows far slower than its number of writes, so this frees much of a core for little delay.
 */
const [LEAST_REST_MS, MOST_REST_MS] = [100, 400];
/** Steps keep coming if there are this many between the starts of two rounds. */
const STEADY_STEPS = 2;
const READERS_FIRST_MS = 2_000;

/**
 * Runs the two halves of the live graph at their own paces. Steps are taken in at once, so edge readers and alerts never
 * wait for the consumers, and each round of the consumers covers all the steps that came during the last.
 */
export class Rounds {
  readonly nodes = new Nodes();
  readonly consumers: Consumers;
  readonly edgeReaders: EdgeReaders;
  readonly reaches: Reaches;
  /** Of the published clusters and predictions. */
  revision = 0;
  readonly #inbox: Inbox;
  readonly #intake: Intake;
  readonly #wake: (readers: Wake) => void;
  /** Held to fill or empty the inbox, and to free nodes. */
  readonly #mutex = new Mutex();
  #deltas: GraphDelta[] = [];
  #takenRevision = 0;
  #lastRound = Promise.resolve();
  /** Whether the last round has yet to empty the inbox. */
  #roundAhead = false;
  #restUntil = 0;
  /** Since the last round began. */
  #steps = 0;

  constructor(setup: GraphSetup, saveStamps: SaveStamps, wake: (readers: Wake) => void) {
    const pacer = new Pacer();
    this.consumers = new Consumers(setup, this.nodes.ids, pacer);
    this.#inbox = new Inbox(this.consumers);
    this.edgeReaders = new EdgeReaders(this.nodes, this.#inbox);
    this.#intake = new Intake(this.nodes, this.#inbox, this.edgeReaders, pacer);
    this.#wake = wake;
    const steady = <Result>(task: () => Promise<Result>) => this.#mutex.run(task);
    const latest = { nodes: this.nodes, inbox: this.#inbox, labels: this.consumers.labels, steady };
    this.reaches = new Reaches(latest, saveStamps, () => wake('alerts'));
  }

  /** Deltas are held until their step is whole, so one that is cut short leaves no trace. */
  async take(delta: GraphDelta): Promise<void> {
    if (delta.reset) this.#deltas = [];
    this.#deltas.push(delta);
    if (delta.partial) return;
    await this.#mutex.run(async () => {
      this.reaches.onStep(await this.#intake.take(this.#deltas.splice(0)));
      this.#takenRevision = delta.revision;
      this.#steps++;
      if (this.#roundAhead) return;
      this.#roundAhead = true;
      this.#lastRound = this.#lastRound.then(() => this.#run());
      // A failure comes out of `settled`.
      this.#lastRound.catch(() => {});
    });
    this.#wake('edges');
  }

  /** Resolves once every step taken so far is published. */
  async settled(): Promise<void> {
    await Promise.all([this.#lastRound, this.reaches.settled()]);
  }

  /** Reads the consumers when the last round has been published and before the next begins. */
  betweenRounds<Result>(read: () => Result): Promise<Result> {
    return this.#lastRound.then(read);
  }

  async #run(): Promise<void> {
    if (performance.now() < this.#restUntil) await setTimeout(this.#restUntil - performance.now());
    // After a reset nearly every edge has changed, and a reader that shared the thread would take twice as long.
    const deadline = performance.now() + READERS_FIRST_MS;
    if (this.#inbox.reset) await setImmediate();
    while (this.#inbox.reset && this.edgeReaders.areBusy && performance.now() < deadline) await setTimeout(20);
    const start = performance.now();
    const round = await this.#mutex.run(async () => {
      const state = { revision: this.#takenRevision, position: this.edgeReaders.journal.end, reset: this.#inbox.reset };
      const steps = this.#steps;
      [this.#roundAhead, this.#steps] = [false, 0];
      await this.consumers.absorb(this.#inbox);
      return { ...state, steps };
    });
    const publish = await this.consumers.settle();
    publish();
    this.revision = round.revision;
    this.#wake('results');
    await this.#mutex.run(() => {
      if (!this.#inbox.reset) this.edgeReaders.trim(round.position, round.reset);
    });
    if (round.reset) collectGarbage(this.nodes.size);
    const took = performance.now() - start;
    if (round.steps >= STEADY_STEPS || this.#roundAhead)
      this.#restUntil = performance.now() + Math.max(LEAST_REST_MS, Math.min(took, MOST_REST_MS));
  }
}
