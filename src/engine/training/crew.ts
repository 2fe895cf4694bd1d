import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { reviveError, type SentError } from '../threads/messages.ts';
import { startThread, type Thread } from '../threads/thread.ts';
import type { Corpus, SharedCorpus } from './corpus.ts';
import type { CrewMember, CrewSetup } from './crew-member.ts';

/**
 * Work that falls into pieces which do not depend on each other. `open` runs once on each thread that takes part, and
 * gives the function for a piece. A module must export the job under its `name`.
 */
export interface Job<Setup, Piece, Result> {
  module: string;
  name: string;
  open(corpus: Corpus, setup: Setup, tick: () => void): (piece: Piece) => Result;
}

/** `report` is called often, and may throw to stop. */
export interface Run<Setup, Piece> {
  setup: Setup;
  pieces: readonly Piece[];
  report(fraction: number): void;
}

export type Outcome = { index: number; result: unknown } | { index: number; error: SentError };

/** The words that threads share for one run: the next piece, how many are finished, and 1 once it is called off. */
export const [NEXT, FINISHED, CALLED_OFF] = [0, 1, 2];
/** This thread cannot hear of a member's death while it waits, so it gives up after this long. */
const MOST_WAIT_MS = 300_000;

/** Threads that share the fitter's work. Fitting is synchronous, so this blocks until its pieces are done. */
export class Crew {
  readonly #members: { thread: Thread<CrewMember>; port: MessagePort }[];

  constructor(corpus: SharedCorpus, size: number) {
    this.#members = Array.from({ length: size }, () => {
      const { port1, port2 } = new MessageChannel();
      const options = { module: 'training/crew-member', setup: { corpus, port: port2 }, ports: [port2] };
      return { thread: startThread<CrewMember, CrewSetup>({ ...options, inline: false, onDeath() {} }), port: port1 };
    });
  }

  /** `receive` gets each piece's result, in no fixed order. */
  run<Setup, Piece, Result>(
    corpus: Corpus,
    { module, name, open }: Job<Setup, Piece, Result>,
    { setup, pieces, report }: Run<Setup, Piece>,
    receive: (result: Result, index: number) => void,
  ): void {
    const state = new Int32Array(new SharedArrayBuffer(12));
    const members = this.#members.slice(0, Math.max(0, pieces.length - 1));
    for (const { thread } of members) thread.call('work', { module, name, setup, pieces, state }).catch(() => {});
    const tick = () => report(Atomics.load(state, FINISHED) / pieces.length);
    const collect = () => {
      for (const outcome of this.#outcomes()) {
        if ('error' in outcome) throw reviveError(outcome.error);
        receive(outcome.result as Result, outcome.index);
      }
    };
    let work: ((piece: Piece) => Result) | undefined;
    try {
      for (let index = Atomics.add(state, NEXT, 1); index < pieces.length; index = Atomics.add(state, NEXT, 1)) {
        try {
          tick();
          work ??= open(corpus, setup, tick);
          receive(work(pieces[index]), index);
        } finally {
          Atomics.add(state, FINISHED, 1);
        }
        collect();
      }
      waitFor(state, pieces.length, tick);
      collect();
    } catch (error) {
      // The members read the corpus, which may be let go as soon as this returns.
      Atomics.store(state, CALLED_OFF, 1);
      waitFor(state, Math.min(pieces.length, Atomics.exchange(state, NEXT, pieces.length)), () => {});
      Array.from(this.#outcomes());
      throw error;
    }
  }

  async close(): Promise<void> {
    for (const { port } of this.#members) port.close();
    await Promise.all(this.#members.map(({ thread }) => thread.close()));
  }

  *#outcomes(): Generator<Outcome> {
    for (const { port } of this.#members) {
      for (let got = receiveMessageOnPort(port); got; got = receiveMessageOnPort(port)) yield got.message;
    }
  }
}

function waitFor(state: Int32Array, pieces: number, tick: () => void): void {
  const deadline = performance.now() + MOST_WAIT_MS;
  for (let finished = Atomics.load(state, FINISHED); finished < pieces; finished = Atomics.load(state, FINISHED)) {
    if (performance.now() > deadline) throw new Error('a thread that helps with fitting has stopped answering');
    Atomics.wait(state, FINISHED, finished, 50);
    tick();
  }
}

/** Copies of the stretches of a list. A view would take its whole buffer along to another thread. */
export function stretchesOf(list: Uint32Array, size: number): Uint32Array[] {
  return Array.from({ length: Math.ceil(list.length / size) }, (_, i) => list.slice(i * size, (i + 1) * size));
}
