// What judgements add to the label-free weights: a Bayesian logistic regression that starts from them.
import { Level } from '../../evidence/levels.ts';
import { type MatchWeights, perLevel, type Verdicts, Weigher } from '../../evidence/weights.ts';
import { range, sigmoid } from '../../learners/examples.ts';
import { fitLinear, type WeightPrior } from '../../learners/linear.ts';
import type { Answer } from './entities.ts';
import { TEMPERING } from './label-free-model.ts';

// A pair's terms: these two, and then the others for each field.
const [SHIFT, CAUTION, SHARED_TERMS] = [0, 1, 2];
const [GAIN, CONFLICT, DIFFERENT, PARTIAL, NEAR, FIELD_TERMS] = [0, 1, 2, 3, 4, 5];

/**
 * The candidates hold on to their scores with the weight of this many answers in all. Answers then move the pairs that
 * are like them, and not the whole file, even when they are all of one kind.
 */
const INERTIA = 30;
const MOST_HOLDING = 1_000;

/** For each level, the term that adjusts it. Equal and missing values have none. */
const TERM_OF_LEVEL = [-1, CONFLICT, DIFFERENT, PARTIAL, PARTIAL, NEAR, NEAR, NEAR, -1];

/** How far each term's weight may be expected to be off, and the range that keeps the model sensible. */
export function termPriors({ fields, caution }: MatchWeights): WeightPrior[] {
  const prior = (deviation: number, min = -Infinity, max = Infinity) => ({ mean: 0, deviation, min, max });
  const spread = Math.min(1, Math.sqrt(8 / fields.length));
  return [
    prior(4),
    prior(0.4, 0, caution),
    ...fields.flatMap(({ disagreement }) => [
      prior(0.25 * spread, -1),
      prior(3 * spread, -Infinity, 2 - disagreement),
      prior(2 * spread, -Infinity, -disagreement),
      prior(1.5 * spread, -Infinity, -disagreement),
      prior(spread, -Infinity, 0.5),
    ]),
  ];
}

/** Writes the terms of the pair that the weigher has just weighed, from `out[at]`, which must be zeros. */
export function writeTerms(weigher: Weigher, { levels }: Verdicts, row: number, out: Float32Array, at: number): void {
  const fields = weigher.agreeing.length;
  out[at + SHIFT] = 1;
  out[at + CAUTION] = Math.max(0, weigher.againstStrangers - weigher.againstRelatives);
  for (let field = 0; field < fields; field++) {
    const from = at + SHARED_TERMS + field * FIELD_TERMS;
    const term = TERM_OF_LEVEL[levels[row * fields + field]];
    out[from + GAIN] = weigher.agreeing[field];
    if (term >= 0) out[from + term] = 1;
  }
}

/** The model, moved as little as will explain the answers. It must not have been corrected before. */
export function correct(model: MatchWeights, verdicts: Verdicts, answers: readonly Answer[]): MatchWeights {
  if (answers.length === 0) return model;
  const priors = termPriors(model);
  const width = priors.length + 1;
  const candidates = verdicts.levels.length / model.fields.length;
  const stride = Math.ceil(candidates / MOST_HOLDING);
  const holding = range(Math.ceil(candidates / stride)).map((at) => at * stride);
  const rows = [...answers.map(({ row }) => row), ...holding];
  const values = new Float32Array(rows.length * width);
  const weigher = new Weigher(model);
  const odds = rows.map((row, at) => {
    values[at * width + priors.length] = weigher.weigh(verdicts, row);
    writeTerms(weigher, verdicts, row, values, at * width);
    return values[at * width + priors.length];
  });
  const examples = {
    rows: rows.length,
    width,
    values: values.map((value) => TEMPERING * value),
    targets: Float32Array.from(odds, (own, at) =>
      at < answers.length ? Number(answers[at].similar) : sigmoid(TEMPERING * own),
    ),
    weights: Float32Array.from(odds, (_, at) => (at < answers.length ? 1 : INERTIA / holding.length)),
  };
  const asItIs = { mean: 1, deviation: 1, min: 1, max: 1 };
  const { weights, bias } = fitLinear(examples, [null, ...priors.slice(1), asItIs], {
    mean: 0,
    deviation: TEMPERING * priors[SHIFT].deviation,
  });
  return {
    ...model,
    shift: bias / TEMPERING,
    caution: model.caution - weights[CAUTION],
    fields: model.fields.map((field, index) => {
      const from = SHARED_TERMS + index * FIELD_TERMS;
      const adjustments = perLevel((level) =>
        level === Level.missing || level === Level.same ? 0 : weights[from + TERM_OF_LEVEL[level]],
      );
      return { ...field, gain: weights[from + GAIN], adjustments };
    }),
  };
}
