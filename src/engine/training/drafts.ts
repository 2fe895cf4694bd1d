// The steps by which a draft becomes an epoch, whoever makes its model.
import type { Epoch } from '../engine.ts';
import type { EpochData } from '../epoch/epoch-data.ts';
import type { Model } from '../learners/examples.ts';
import { type ModelData, ownModel } from '../scoring/model-data.ts';
import { ModelWriter } from '../scoring/onnx-writer.ts';
import type { Corpus } from './corpus.ts';
import { chooseLabelKind, groupByLabel, Supervision } from './supervision.ts';
import type { Workbench } from './workbench.ts';

/** How many points are indexed for training, without labels and with them. */
const [MOST_UNSUPERVISED, MOST_SUPERVISED] = [50_000, 200_000];
const MOST_ADDED = 30_000;
/** Fewer judgements than this only correct the label-free model, unless a model family is configured. */
export const FEWEST_TO_TRAIN = 100;

/** A fair sample, with whole groups of the labelled points and both points of judged pairs, in the corpus's order. */
export function sampleOf(corpus: Corpus): Uint32Array {
  const { slots, labels, judgements, config } = corpus;
  const supervised = judgements.length >= FEWEST_TO_TRAIN || (labels.size > 0 && config.labels !== 'seed');
  const size = supervised ? MOST_SUPERVISED : MOST_UNSUPERVISED;
  if (slots.length <= size) return slots;
  const stride = Math.ceil(judgements.length / MOST_ADDED);
  const judged = judgements.flatMap(({ a, b }, at) => (at % stride === 0 ? [a, b] : []));
  const labelled = [...groupByLabel(corpus).values()].flatMap((group) => group.slice(0, MOST_ADDED / 100));
  const added = new Set([...judged, ...labelled.slice(0, MOST_ADDED)]);
  return slots.filter((slot, at) => at < size || added.has(slot));
}

/** Reads the labels and judgements, and says in the epoch what it took the labels to mean. */
export function supervise(bench: Workbench, draft: EpochData): { supervision: Supervision; epoch: EpochData } {
  const { kind, note } = chooseLabelKind(bench);
  return {
    supervision: new Supervision(bench, kind),
    epoch: summarized(draft, { labels: kind }, ...(note ? [note] : [])),
  };
}

export function serialize(model: Model, width: number): ModelData {
  const writer = new ModelWriter(width);
  return { ...ownModel(writer.finish(model.write(writer))), ...(model.evidenceOnly && { evidenceOnly: true }) };
}

export function summarized(epoch: EpochData, summary: Partial<Epoch>, ...notes: string[]): EpochData {
  return { ...epoch, summary: { ...epoch.summary, ...summary, notes: [...epoch.summary.notes, ...notes] } };
}

export const SHARES_NOTE = "The features' shares of the embedding are";

export function withShares(epoch: EpochData, { parts }: Workbench, boosts: readonly number[] | null): EpochData {
  if (!boosts) return epoch;
  // The features are the first parts, in the same order.
  const features = epoch.features.map((feature, index) => ({ ...feature, share: parts[index].share * boosts[index] }));
  const shares = features.map(({ name, share }) => `${name} ${share}`).join(', ');
  return summarized({ ...epoch, features }, {}, `${SHARES_NOTE} ${shares}.`);
}
