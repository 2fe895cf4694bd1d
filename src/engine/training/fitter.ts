// The thread that fits epochs, and does the other slow work that needs the whole corpus.
import type { Edge, Progress, TrainingMatrix } from '../engine.ts';
import type { EpochData } from '../epoch/epoch-data.ts';
import type { Generation, SharedGeneration } from '../epoch/generation.ts';
import { KithError } from '../errors.ts';
import type { CreateService } from '../threads/thread.ts';
import { Corpus, type SharedCorpus } from './corpus.ts';
import { Crew } from './crew.ts';
import { fitAround, trainingMatrix } from './custom.ts';
import type { Report } from './fit-statistics.ts';
import { train } from './train.ts';
import { findUncertainPairs } from './uncertain.ts';
import { generationIn } from './workbench.ts';

export interface FitterSetup {
  corpus: SharedCorpus;
  /** Set to 1 to call the work off. */
  cancelled: Int32Array;
  /** How many more threads it may start. */
  helpers: number;
}

export interface FitRequest {
  /** The epoch whose model to keep, or null to train afresh. */
  keep: EpochData | null;
  customModel: Uint8Array | null;
}

export interface Fitter {
  fit(request: FitRequest): Promise<EpochData>;
  uncertainPairs(serving: SharedGeneration, first: number): Promise<Edge[]>;
  trainingMatrix(serving: SharedGeneration): Promise<TrainingMatrix>;
  close(): Promise<void>;
}

const REPORT_EVERY_MS = 100;
/** With fewer points and judgements, a thread would take longer to warm up than it could save. */
export const FEWEST_FOR_A_CREW = 8_000;

export const createService: CreateService<Fitter, FitterSetup, Progress> = (setup, emit) => {
  const { moment, judgements } = setup.corpus;
  const crew =
    moment.slots + judgements.length >= FEWEST_FOR_A_CREW ? new Crew(setup.corpus, setup.helpers) : undefined;
  const corpus = new Corpus(setup.corpus, crew);
  let reported = -Infinity;
  const report: Report = (stage, fraction) => {
    if (Atomics.load(setup.cancelled, 0) === 1) throw new KithError('UNAVAILABLE', 'the fit was called off');
    if (performance.now() - reported < REPORT_EVERY_MS) return;
    reported = performance.now();
    emit({ stage, fraction });
  };

  /** A generation comes empty when the corpus is a sample copied from shards. */
  function open(shared: SharedGeneration): Generation {
    const generation = generationIn(corpus, shared);
    for (let slot = 0; setup.corpus.size !== undefined && slot < corpus.slots.length; slot++) {
      report('indexing', slot / corpus.slots.length);
      generation.add(slot);
    }
    return generation;
  }

  return {
    fit: async ({ keep, customModel }) =>
      customModel ? fitAround(customModel, corpus, report) : train(corpus, keep, report),
    uncertainPairs: (serving, first) => findUncertainPairs(corpus, open(serving), first, report),
    trainingMatrix: (serving) => trainingMatrix(corpus, open(serving), report),
    close: async () => crew?.close(),
  };
};
