// What an epoch tells its reader about the data and about itself.
import type { EpochData } from '../epoch/epoch-data.ts';
import { Weigher } from '../evidence/weights.ts';
import { type Model, range } from '../learners/examples.ts';
import { summarized } from './drafts.ts';
import { type Accuracy, type Check, estimateAccuracy, FEWEST_JUDGED, FEWEST_OF_A_KIND } from './matching/accuracy.ts';
import { presumeEntities } from './matching/entities.ts';
import type { Matching } from './matching/fit.ts';
import { TEMPERING } from './matching/label-free-model.ts';
import type { Workbench } from './workbench.ts';

const MOST_NAMED = 5;
/** A feature with less of the weight than this is not worth naming. */
const LEAST_SHARE = 0.03;

const percent = (share: number) => `${Math.round(100 * share)}%`;

/** Sentences on the features that tell duplicates, and on the placeholders that were found in them. */
export function describeMatching({
  evidence: { fields },
  contributions,
}: Pick<Matching, 'evidence' | 'contributions'>): string[] {
  const weights = contributions?.map((weight) => Math.max(0, weight)) ?? [];
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const leading = range(weights.length)
    .filter((field) => weights[field] > LEAST_SHARE * total)
    .sort((a, b) => weights[b] - weights[a])
    .slice(0, MOST_NAMED)
    .map((field) => `${fields[field].name} (${percent(weights[field] / total)})`);
  const placeholders = fields.flatMap(({ name, placeholders, kind }) =>
    kind !== null && placeholders.length > 0
      ? `${placeholders.map((key) => JSON.stringify(key)).join(' and ')} in ${name}`
      : [],
  );
  return [
    ...(leading.length > 0 ? [`What counted most for duplicates: ${leading.join(', ')}.`] : []),
    ...(placeholders.length > 0 ? [`These values are taken as missing: ${placeholders.join('; ')}.`] : []),
  ];
}

/** The judged pairs are checked against the weights as they were before the judgements corrected them. */
export function accuracyOfLabelFree({
  study: { candidates, verdicts },
  entities,
  answers,
  weights,
  plain,
}: Matching): Accuracy | null {
  const unjudged = new Weigher(plain);
  const checks = answers.map(({ row, similar }) => ({ odds: unjudged.rank(verdicts, row), similar, weight: 1 }));
  const odds = new Weigher(weights).rankAll(verdicts, candidates.rows);
  return estimateAccuracy({ candidates, odds, entities, answers }, checks);
}

/** `heldOut` has the logits of pairs that the model was not trained on. */
export function accuracyOfTrained(
  bench: Workbench,
  { study: { candidates }, answers }: Matching,
  model: Model,
  heldOut: Check[],
): Accuracy | null {
  const { slots } = bench;
  const odds = new Float32Array(candidates.rows);
  candidates.forEachFan((anchor, others, firstRow) => {
    odds.set(
      model.logits(bench.rows([{ anchor: slots[anchor], others: others.map((other) => slots[other]) }])),
      firstRow,
    );
  });
  const entities = presumeEntities(
    slots.length,
    candidates,
    odds.map((logit) => logit / TEMPERING),
    answers,
  );
  return estimateAccuracy({ candidates, odds, entities, answers }, heldOut);
}

export function withAccuracy(epoch: EpochData, accuracy: Accuracy | null): EpochData {
  if (!accuracy) {
    if (epoch.counts.judgements === 0) return epoch;
    const needed = `${FEWEST_JUDGED} judgements, with ${FEWEST_OF_A_KIND} of each kind`;
    return summarized(epoch, {}, `Kith cannot tell the precision and recall yet; that takes ${needed}.`);
  }
  const [precision, recall] = [accuracy.precision, accuracy.recall].map(
    ({ low, high }) => `${percent(low)} to ${percent(high)}`,
  );
  return summarized(epoch, accuracy, `Precision is likely ${precision}, and recall ${recall}.`);
}
