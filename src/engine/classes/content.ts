import { seededRandom } from '../hash.ts';
import { transpose } from '../learners/multiply.ts';
import { fitNetwork, type Layer } from '../learners/network.ts';
import { softmax } from './distribution.ts';
import { type Coordinates, type Evidence, findKey } from './evidence.ts';
import { fitRegression, type Regression, type Row, regress } from './regression.ts';
import { WeightedRows } from './weighted-rows.ts';

/** Guesses a point's class from the coordinates of one vector, or from all of its tokens. */
export type ContentModel =
  | { kind: 'vector'; index: number; layers: Layer[] }
  | { kind: 'tokens'; keys: Float64Array; rarities: Float32Array; regression: Regression };

export interface Labelled {
  evidence: Evidence;
  label: number;
}

const noVotes = new Float32Array();
const maxTokenWeights = 1_000_000;
/** The multiplications that the forward passes of one network's fit may take. */
const effort = 1.2e9;

function tokenRow(keys: Float64Array, rarities: Float32Array, { tokens }: Evidence): Row {
  const row: Row = { indices: [], values: [], votes: noVotes };
  for (const feature of tokens) {
    const start = row.indices.length;
    let energy = 0;
    for (let at = 0; at < feature.length; at++) {
      const index = findKey(keys, feature[at]);
      if (index < 0) continue;
      row.indices.push(index);
      energy += rarities[index] ** 2;
    }
    for (let at = start; at < row.indices.length; at++) row.values.push(rarities[row.indices[at]] / Math.sqrt(energy));
  }
  return row;
}

/** A function that gives a network's outputs for a vector, valid until its next call. */
function openNetwork(layers: readonly Layer[]): (coordinates: Coordinates) => Float64Array {
  const rows = new WeightedRows();
  const steps = layers.map(({ weights, biases }) => {
    const byInput = transpose(weights, weights.slice(), biases.length, weights.length / biases.length);
    return { matrix: Float64Array.from(byInput), biases, sums: new Float64Array(biases.length) };
  });
  return ({ vector, factor }) => {
    const width = steps[0].sums.length;
    for (let i = 0; i < vector.length; i++) rows.push(i * width, vector[i] * factor);
    for (let depth = 0; ; depth++) {
      const { matrix, biases, sums } = steps[depth];
      for (let unit = 0; unit < sums.length; unit++) sums[unit] = biases[unit];
      rows.addTo(sums, matrix);
      const next = steps.at(depth + 1);
      if (!next) return sums;
      for (let unit = 0; unit < sums.length; unit++) rows.push(unit * next.sums.length, Math.max(0, sums[unit]));
    }
  };
}

/** A function that gives a point's class probabilities, valid until its next call, or null if it has nothing to read. */
export function openContent(model: ContentModel): (evidence: Evidence) => Float64Array | null {
  if (model.kind === 'vector') {
    const run = openNetwork(model.layers);
    return ({ vectors }) => {
      const coordinates = vectors[model.index];
      return coordinates && softmax(run(coordinates));
    };
  }
  const probabilities = new Float64Array(model.regression.classes);
  return (evidence) => {
    const row = tokenRow(model.keys, model.rarities, evidence);
    return row.indices.length === 0 ? null : regress(model.regression, row, probabilities);
  };
}

export function fitTokens(points: readonly Labelled[], classes: number, tick: () => void): ContentModel | null {
  const counts = new Map<number, number>();
  for (const { evidence } of points) {
    for (const feature of evidence.tokens) {
      for (let at = 0; at < feature.length; at++) counts.set(feature[at], (counts.get(feature[at]) ?? 0) + 1);
    }
  }
  if (counts.size === 0) return null;
  const commonest = [...counts].sort(([a, m], [b, n]) => n - m || a - b).slice(0, maxTokenWeights / classes);
  commonest.sort(([a], [b]) => a - b);
  const keys = Float64Array.from(commonest, ([key]) => key);
  const rarities = Float32Array.from(commonest, ([, count]) => Math.log1p(points.length / (1 + count)));
  const regression = fitRegression(
    points.map(({ evidence }) => tokenRow(keys, rarities, evidence)),
    points.map(({ label }) => label),
    { classes, inputs: keys.length, ridge: 0.1, tick },
  );
  return { kind: 'tokens', keys, rarities, regression };
}

export function fitVector(
  points: readonly Labelled[],
  classes: number,
  index: number,
  hidden: readonly number[],
  tick: () => void,
): ContentModel | null {
  const present = points.flatMap(({ evidence: { vectors }, label }) =>
    vectors[index] ? [{ ...vectors[index], label }] : [],
  );
  if (present.length === 0) return null;
  const width = present[0].vector.length;
  const products = hidden.length > 0 ? hidden[0] * (width + classes) : width * classes;
  const rows = Math.min(present.length, Math.ceil(effort / products / 3));
  const values = new Float32Array(rows * width);
  for (let row = 0; row < rows; row++) {
    const { vector, factor } = present[row];
    for (let i = 0; i < width; i++) values[row * width + i] = vector[i] * factor;
  }
  const layers = fitNetwork(
    { rows, width, values },
    {
      sizes: [...hidden, classes],
      passes: Math.max(
        3,
        Math.min(hidden.length > 0 ? 20 : 5 + Math.floor(20_000 / rows), 40, Math.floor(effort / (products * rows))),
      ),
      rate: 0.01,
      decay: Math.min(1, 1_000 / rows),
      sharedScale: true,
      random: seededRandom(index),
      tick,
      differentiate(row, outputs) {
        softmax(outputs)[present[row].label] -= 1;
      },
    },
  );
  return { kind: 'vector', index, layers };
}
