import { type Examples, type Model, range, sigmoid } from '../learners/examples.ts';
import { fitLinear, pairLoss } from '../learners/linear.ts';

export type Outcomes = Pick<Examples, 'targets' | 'weights'>;

export function logLoss(logits: Float32Array, { targets, weights }: Outcomes): number {
  let loss = 0;
  let total = 0;
  for (let row = 0; row < logits.length; row++) {
    loss += weights[row] * pairLoss(logits[row], targets[row]);
    total += weights[row];
  }
  return loss / total;
}

/** The chance that a similar pair outscores a dissimilar one, ties counting half. Null unless there are both. */
export function areaUnderCurve(logits: Float32Array, { targets, weights }: Outcomes): number | null {
  const order = range(logits.length).sort((a, b) => logits[a] - logits[b]);
  let positives = 0;
  let negatives = 0;
  let wins = 0;
  for (let start = 0, end = 0; start < order.length; start = end) {
    let tiedPositives = 0;
    let tiedNegatives = 0;
    do {
      const row = order[end++];
      tiedPositives += weights[row] * targets[row];
      tiedNegatives += weights[row] * (1 - targets[row]);
    } while (end < order.length && logits[order[end]] === logits[order[start]]);
    wins += tiedPositives * (negatives + tiedNegatives / 2);
    positives += tiedPositives;
    negatives += tiedNegatives;
  }
  return positives > 0 && negatives > 0 ? wins / (positives * negatives) : null;
}

/** Expected calibration error, over ten equal ranges of the score. */
export function calibrationError(logits: Float32Array, { targets, weights }: Outcomes): number {
  const gaps = new Float64Array(10);
  let total = 0;
  for (let row = 0; row < logits.length; row++) {
    const score = sigmoid(logits[row]);
    gaps[Math.min(9, Math.floor(score * 10))] += weights[row] * (score - targets[row]);
    total += weights[row];
  }
  return gaps.reduce((sum, gap) => sum + Math.abs(gap), 0) / total;
}

/** A rising straight line from a model's logit to a calibrated one, so the order of pairs is kept. */
export interface Calibration {
  slope: number;
  shift: number;
}

/** Platt scaling. With few pairs the slope stays near 1. */
export function fitCalibration(logits: Float32Array, { targets, weights }: Outcomes): Calibration {
  const examples = { rows: logits.length, width: 1, values: logits, targets, weights };
  const line = fitLinear(examples, [{ mean: 1, deviation: 0.3, min: 0.05, max: 4 }]);
  return { slope: line.weights[0], shift: line.bias };
}

export function calibrateLogits(logits: Float32Array, { slope, shift }: Calibration): Float32Array {
  return logits.map((logit) => slope * logit + shift);
}

export function calibrate(model: Model, calibration: Calibration): Model {
  return {
    cost: model.cost,
    logits: (matrix) => calibrateLogits(model.logits(matrix), calibration),
    write: (writer) => writer.affine(model.write(writer), [calibration.slope], [calibration.shift]),
  };
}
