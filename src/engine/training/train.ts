import type { Edge, TrainingMatrix } from '../engine.ts';
import type { Corpus } from '../epoch/corpus.ts';
import type { EpochData } from '../epoch/epoch-data.ts';
import type { Report } from '../epoch/fit-statistics.ts';
import type { Generation } from '../epoch/generation.ts';
import { KithError } from '../errors.ts';

/** Completes a draft epoch with shares and models. With `keep`, that epoch's models stay if they still fit. */
export async function train(
  _corpus: Corpus,
  draft: EpochData,
  _keep: EpochData | null,
  _report: Report,
): Promise<EpochData> {
  return draft;
}

export async function findUncertainPairs(
  _corpus: Corpus,
  _serving: Generation,
  _first: number,
  _report: Report,
): Promise<Edge[]> {
  throw new KithError('UNAVAILABLE', 'training is not built yet');
}

export async function trainingMatrix(_corpus: Corpus, _serving: Generation, _report: Report): Promise<TrainingMatrix> {
  throw new KithError('UNAVAILABLE', 'training is not built yet');
}
