import type { ModelWriter } from '../scoring/onnx-writer.ts';
import { type Examples, type Matrix, type Model, sigmoid } from './examples.ts';

export class LinearModel implements Model {
  readonly weights: Float32Array;
  readonly bias: number;
  readonly cost: number;

  constructor(weights: ArrayLike<number>, bias: number) {
    this.weights = Float32Array.from(weights);
    this.bias = bias;
    this.cost = weights.length / 4;
  }

  logits({ rows, width, values }: Matrix): Float32Array {
    const { weights, bias } = this;
    const logits = new Float32Array(rows);
    for (let row = 0; row < rows; row++) {
      let sum = bias;
      for (let column = 0; column < width; column++) sum += weights[column] * values[row * width + column];
      logits[row] = sum;
    }
    return logits;
  }

  write(writer: ModelWriter): string {
    return writer.affine(writer.input, this.weights, [this.bias]);
  }
}

/** What is believed of one column's weight before any example is seen: a normal distribution, cut to a range. */
export interface WeightPrior {
  mean: number;
  deviation: number;
  min: number;
  max: number;
}

const newtonSteps = 25;
const sweeps = 12;

/**
 * Logistic regression, by Newton steps that are each solved by coordinate descent. A column whose prior is null keeps a
 * weight of 0.
 */
export function fitLinear(
  examples: Examples,
  priors: readonly (WeightPrior | null)[],
  { mean: priorBias, deviation: biasDeviation } = { mean: 0, deviation: 100 },
): LinearModel {
  const { rows, width, values, targets } = examples;
  const terms = priors.flatMap((prior, column) => {
    if (!prior) return [];
    const inputs = new Float32Array(rows);
    for (let row = 0; row < rows; row++) inputs[row] = values[row * width + column];
    return [{ ...prior, column, inputs, precision: prior.deviation ** -2, centre: 0, curvature: 0 }];
  });
  const biasPrecision = biasDeviation ** -2;

  function evaluate(weights: Float64Array, bias: number) {
    const logits = new Float64Array(rows).fill(bias);
    let loss = (biasPrecision * (bias - priorBias) ** 2) / 2;
    for (const { column, inputs, mean, precision } of terms) {
      const weight = weights[column];
      loss += (precision * (weight - mean) ** 2) / 2;
      if (weight !== 0) for (let row = 0; row < rows; row++) logits[row] += weight * inputs[row];
    }
    for (let row = 0; row < rows; row++) loss += examples.weights[row] * pairLoss(logits[row], targets[row]);
    return { weights, bias, logits, loss };
  }

  const start = new Float64Array(width);
  for (const { column, mean, min, max } of terms) start[column] = Math.min(max, Math.max(min, mean));
  let best = evaluate(start, priorBias);
  const slopes = new Float64Array(rows);
  const curvatures = new Float64Array(rows);

  for (let step = 0; step < newtonSteps; step++) {
    let totalCurvature = biasPrecision;
    let totalSlope = biasPrecision * (best.bias - priorBias);
    for (let row = 0; row < rows; row++) {
      const score = sigmoid(best.logits[row]);
      slopes[row] = examples.weights[row] * (score - targets[row]);
      curvatures[row] = examples.weights[row] * Math.max(score * (1 - score), 1e-5);
      totalCurvature += curvatures[row];
      totalSlope += slopes[row];
    }
    const weights = best.weights.slice();
    const shift = -totalSlope / totalCurvature;
    let bias = best.bias + shift;
    for (let row = 0; row < rows; row++) slopes[row] += shift * curvatures[row];
    // Moving a weight about its column's centre leaves the bias at its best, so descent does not zigzag.
    for (const term of terms) {
      const { inputs } = term;
      let sum = 0;
      let squares = 0;
      for (let row = 0; row < rows; row++) {
        sum += curvatures[row] * inputs[row];
        squares += curvatures[row] * inputs[row] * inputs[row];
      }
      term.centre = sum / totalCurvature;
      term.curvature = Math.max(0, squares - sum * term.centre) + term.precision;
    }
    for (let sweep = 0; sweep < sweeps; sweep++) {
      for (const { column, inputs, centre, curvature, precision, mean, min, max } of terms) {
        let slope = precision * (weights[column] - mean);
        for (let row = 0; row < rows; row++) slope += slopes[row] * inputs[row];
        const change = Math.min(max, Math.max(min, weights[column] - slope / curvature)) - weights[column];
        if (change === 0) continue;
        weights[column] += change;
        bias -= change * centre;
        for (let row = 0; row < rows; row++) slopes[row] += change * curvatures[row] * (inputs[row] - centre);
      }
    }

    let next = evaluate(weights, bias);
    for (let halving = 0; halving < 20 && !(next.loss <= best.loss); halving++) {
      const halfway = next.weights.map((weight, column) => (weight + best.weights[column]) / 2);
      next = evaluate(halfway, (next.bias + best.bias) / 2);
    }
    const gain = best.loss - next.loss;
    if (gain > 0) best = next;
    if (!(gain > 1e-3 * best.loss)) break;
  }
  return new LinearModel(best.weights, best.bias);
}

/** The log loss of one pair. */
export function pairLoss(logit: number, target: number): number {
  return Math.max(logit, 0) + Math.log1p(Math.exp(-Math.abs(logit))) - target * logit;
}
