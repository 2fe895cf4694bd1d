import { seededRandom } from '../../hash.ts';
import { activationsOf, fitNetwork, forward, type Layer } from '../network.ts';
import { softmax } from './distribution.ts';
import { type Evidence, findKey } from './evidence.ts';
import { fitRegression, type Regression, type Row, regress } from './regression.ts';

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
const effort = 5e8;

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

/** A function that gives a point's class probabilities, valid until its next call, or null if it has nothing to read. */
export function openContent(model: ContentModel): (evidence: Evidence) => Float32Array | null {
  if (model.kind === 'vector') {
    const activations = activationsOf(model.layers);
    return ({ vectors }) => {
      const vector = vectors[model.index];
      return vector && softmax(forward(model.layers, vector, 0, activations));
    };
  }
  const probabilities = new Float32Array(model.regression.classes);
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
    vectors[index] ? [{ vector: vectors[index], label }] : [],
  );
  if (present.length === 0) return null;
  const width = present[0].vector.length;
  const products = hidden.length > 0 ? hidden[0] * (width + classes) : width * classes;
  const rows = Math.min(present.length, Math.ceil(effort / products / 3));
  const values = new Float32Array(rows * width);
  for (let row = 0; row < rows; row++) values.set(present[row].vector, row * width);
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
