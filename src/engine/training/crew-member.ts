// A thread of the fitter's crew.
import type { MessagePort } from 'node:worker_threads';
import { sendableError } from '../threads/messages.ts';
import { type CreateService, moduleUrl } from '../threads/thread.ts';
import { Corpus, type SharedCorpus } from './corpus.ts';
import { CALLED_OFF, FINISHED, type Job, NEXT, type Outcome } from './crew.ts';

export interface CrewSetup {
  corpus: SharedCorpus;
  /** For its outcomes. */
  port: MessagePort;
}

export interface CrewMember {
  work(run: {
    module: string;
    name: string;
    setup: unknown;
    pieces: readonly unknown[];
    state: Int32Array;
  }): Promise<void>;
}

export const createService: CreateService<CrewMember, CrewSetup> = ({ corpus: shared, port }) => {
  const corpus = new Corpus(shared);
  const post = (outcome: Outcome) => port.postMessage(outcome);
  return {
    async work({ module, name, setup, pieces, state }) {
      const job: Job<unknown, unknown, unknown> = (await import(moduleUrl(module, false)))[name];
      const tick = () => {
        if (Atomics.load(state, CALLED_OFF) === 1) throw new Error('the fit was called off');
      };
      let work: ((piece: unknown) => unknown) | undefined;
      for (let index = Atomics.add(state, NEXT, 1); index < pieces.length; index = Atomics.add(state, NEXT, 1)) {
        try {
          work ??= job.open(corpus, setup, tick);
          post({ index, result: work(pieces[index]) });
        } catch (error) {
          post({ index, error: sendableError(error) });
        }
        Atomics.add(state, FINISHED, 1);
        Atomics.notify(state, FINISHED);
      }
    },
  };
};
