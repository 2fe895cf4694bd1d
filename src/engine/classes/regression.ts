import { softmax } from './distribution.ts';
import { minimize } from './minimize.ts';
import { WeightedRows } from './weighted-rows.ts';

/** The inputs of one point. */
export interface Row {
  /** Sparse inputs, each of which has its own weight for every class. */
  indices: number[];
  values: number[];
  /** Runs of one value a class. A run has one weight, which all classes share. */
  votes: Float32Array;
}

/** Softmax regression. `weights` holds each run's weight, each class's bias, and then a row for each sparse input. */
export interface Regression {
  classes: number;
  runs: number;
  weights: Float64Array;
}

const inputRows = new WeightedRows();

export function regress({ classes, runs, weights }: Regression, { indices, values, votes }: Row, out: Float64Array) {
  for (let label = 0; label < classes; label++) out[label] = weights[runs + label];
  for (let run = 0; run < runs; run++) {
    for (let label = 0; label < classes; label++) out[label] += weights[run] * votes[run * classes + label];
  }
  for (let at = 0; at < indices.length; at++) inputRows.push(runs + (indices[at] + 1) * classes, values[at]);
  inputRows.addTo(out, weights);
  return softmax(out);
}

export function fitRegression(
  rows: readonly Row[],
  labels: readonly number[],
  { classes, inputs, ridge, tick }: { classes: number; inputs: number; ridge: number; tick(): void },
): Regression {
  const runs = rows[0].votes.length / classes;
  const prior = new Float64Array(runs + (inputs + 1) * classes).fill(1 / runs, 0, runs);
  const errors = new Float64Array(classes);
  const fitted = minimize(prior, 20, (weights, gradient) => {
    tick();
    let loss = 0;
    for (let i = 0; i < weights.length; i++) {
      const gap = weights[i] - prior[i];
      gradient[i] = (i < runs ? 1 : ridge) * gap;
      loss += (gradient[i] * gap) / 2;
    }
    for (let row = 0; row < rows.length; row++) {
      const { indices, values, votes } = rows[row];
      loss -= Math.log(regress({ classes, runs, weights }, rows[row], errors)[labels[row]] + 1e-30);
      errors[labels[row]] -= 1;
      for (let run = 0; run < runs; run++) {
        let slope = 0;
        for (let label = 0; label < classes; label++) slope += errors[label] * votes[run * classes + label];
        gradient[run] += slope;
      }
      for (let label = 0; label < classes; label++) gradient[runs + label] += errors[label];
      for (let label = 0; label < classes; label++) {
        const error = errors[label];
        // Most classes are ruled out for most points, and add next to nothing.
        if (Math.abs(error) < 1e-3) continue;
        const start = runs + classes + label;
        for (let at = 0; at < indices.length; at++) gradient[start + indices[at] * classes] += error * values[at];
      }
    }
    return loss;
  });
  return { classes, runs, weights: fitted };
}
