import { MIDPOINT, STEEPNESS } from '../scoring/default-model.ts';
import type { ModelWriter } from '../scoring/onnx-writer.ts';
import { nearCopies } from './copies.ts';
import { type Examples, type Matrix, type Model, range } from './examples.ts';
import { fitLinear, LinearModel, type WeightPrior } from './linear.ts';
import { CANDIDATES, FEWEST_CANDIDATES, standoutExamples } from './standouts.ts';
import type { Workbench } from './workbench.ts';

/** Below this many points there is too little to tell a duplicate from a coincidence. */
export const FEWEST_POINTS = 100;
const MOST_ANCHORS = 2_000;
const MOST_CELLS = 6e6;
const ROUNDS = 2;
/** The least log odds that a typical near copy gets. */
const COPY_LOGIT = 3;

/**
 * The untrained model. `duplicate` gives the log odds that a pair is one thing twice. Its inverse hyperbolic sine keeps
 * 0.5 in place without ever saturating, and a gentle curve over the overall similarity lies under it, so that pairs far
 * from being duplicates still get scores that can rank them and weigh an edge.
 */
export class LabelFreeModel implements Model {
  readonly duplicate: LinearModel;
  readonly cost: number;
  readonly #related: LinearModel;

  constructor(duplicate: LinearModel) {
    this.duplicate = duplicate;
    this.cost = 2 * duplicate.cost;
    this.#related = new LinearModel(
      duplicate.weights.map((_, column) => (column === 0 ? 4 : 0)),
      -4.5,
    );
  }

  /** The same model over rows with more columns at the end. */
  widened(width: number): LabelFreeModel {
    const weights = new Float32Array(width);
    weights.set(this.duplicate.weights);
    return new LabelFreeModel(new LinearModel(weights, this.duplicate.bias));
  }

  logits(matrix: Matrix): Float32Array {
    const related = this.#related.logits(matrix);
    return this.duplicate.logits(matrix).map((logit, row) => Math.max(Math.asinh(logit), related[row]));
  }

  write(writer: ModelWriter): string {
    return writer.apply('Max', [writer.apply('Asinh', [this.duplicate.write(writer)]), this.#related.write(writer)]);
  }
}

/** The columns that rise with a part's similarity and reach 1 for equal values, and the part's missing flag. */
export function similarityColumns({ parts, columns, generation }: Workbench) {
  return parts.flatMap((part, index) => {
    if (part.aside) return [];
    const missing = generation.pairs.starts[index];
    const contained = columns.indexOf(`${part.name}.grams.containment`, missing);
    return [{ part, missing, rising: contained < 0 ? [missing + 1] : [missing + 1, contained] }];
  });
}

export interface Unsupervised {
  model: LabelFreeModel;
  /** For each part, the share of ordinary candidates whose value equals that of the point they were found for. */
  crowding: number[];
}

/** Fits the model to pairs that the data itself suggests, or gives a fixed curve when there is too little data. */
export function fitLabelFree(bench: Workbench): Unsupervised {
  const width = bench.columns.length;
  const count = bench.slots.length < FEWEST_POINTS ? 0 : Math.min(MOST_ANCHORS, MOST_CELLS / (CANDIDATES * width) + 50);
  const anchors = bench.slots.subarray(0, count);
  const fans = Array.from(anchors, (anchor, done) => {
    bench.report('looking for duplicates', done / anchors.length);
    return { anchor, others: bench.candidates(anchor, CANDIDATES) };
  }).filter(({ others }) => others.length >= FEWEST_CANDIDATES);
  if (fans.length <= anchors.length / 4) {
    const curve = new LinearModel(
      range(width).map((column) => (column === 0 ? STEEPNESS : 0)),
      -STEEPNESS * MIDPOINT,
    );
    return { model: new LabelFreeModel(curve), crowding: bench.parts.map(() => 0) };
  }

  const copies = nearCopies(bench, anchors.subarray(0, anchors.length / 10));
  const matrix = bench.rows([...fans, ...copies]);
  const sizes = fans.map(({ others }) => others.length);
  const model = fitToStandouts(similarityColumns(bench), matrix, sizes, copies.length);
  const rows = range(matrix.rows - copies.length);
  const crowding = bench.parts.map((_, index) => {
    const column = bench.generation.pairs.starts[index] + 1;
    return rows.filter((row) => matrix.values[row * width + column] > 0.9999).length / rows.length;
  });
  return { model: new LabelFreeModel(model), crowding };
}

/** Each round finds the standouts under the last round's weights, and fits weights that may only be positive to them. */
function fitToStandouts(parts: Parts, matrix: Matrix, sizes: readonly number[], copies: number): LinearModel {
  const priors: (WeightPrior | null)[] = range(matrix.width).map(() => null);
  priors[0] = { mean: STEEPNESS, deviation: STEEPNESS, min: 1, max: Infinity };
  for (const { missing, rising } of parts) {
    for (const column of [missing, ...rising]) priors[column] = { mean: 0, deviation: 1, min: 0, max: Infinity };
  }
  // A link makes two points stand apart without making them one thing, so with links only the other features judge.
  const unlinked = parts.filter(({ part }) => part.feature?.type !== 'links');
  const linked = unlinked.length < parts.length;
  let weights: Float32Array = new Float32Array(matrix.width).fill(linked ? 0 : 1, 0, 1);
  // All text joined starts with half the say, since it sees through values that were put in the wrong field.
  for (const { part, rising } of unlinked) if (linked || !part.feature) weights[rising[0]] = 1;

  for (let round = 1; ; round++) {
    const examples = standoutExamples(matrix, sizes, scaledSimilarities(weights, parts, matrix));
    const model = boundMissing(fitLinear(examples, priors, -STEEPNESS * MIDPOINT), parts);
    if (linked || round === ROUNDS) return placeThreshold(model, examples, copies);
    weights = model.weights;
  }
}

type Parts = ReturnType<typeof similarityColumns>;

/** Weighted sums of the columns, scaled so that equal points get 1. */
function scaledSimilarities(weights: Float32Array, parts: Parts, matrix: Matrix): Float32Array {
  const most = parts.flatMap(({ rising }) => rising).reduce((sum, column) => sum + weights[column], weights[0]) || 1;
  return new LinearModel(
    weights.map((weight) => weight / most),
    0,
  ).logits(matrix);
}

/** A missing value must never count for more than an equal one. */
function boundMissing({ weights, bias }: LinearModel, parts: Parts): LinearModel {
  const bounded = weights.slice();
  for (const { missing, rising } of parts) {
    bounded[missing] = Math.min(
      weights[missing],
      rising.reduce((sum, column) => sum + weights[column], 0),
    );
  }
  return new LinearModel(bounded, bias);
}

/** Frees the curve's steepness, which dense data needs to be high, and keeps near copies well above 0.5. */
function placeThreshold(model: LinearModel, examples: Examples, copies: number): LinearModel {
  const logits = model.logits(examples);
  const line = fitLinear({ ...examples, width: 1, values: logits }, [{ mean: 1, deviation: 100, min: 0.5, max: 200 }]);
  const [slope] = line.weights;
  const ofCopies = logits.slice(logits.length - copies).sort();
  const [worstCopy = 0, typicalCopy = 0] = [ofCopies[Math.floor(copies / 10)], ofCopies[copies >> 1]];
  const span = model.weights.reduce((sum, weight) => sum + weight);
  const least = Math.min(0.3, slope * Math.max(typicalCopy - worstCopy, span / 100));
  const atCopy = slope * typicalCopy + line.bias;
  // Where even a copy is no likelier than not to stand out, the data shows no duplicates, and only copies should pass.
  const margin = Math.max(least, atCopy, Math.min(COPY_LOGIT, 2 * atCopy));
  const scale = slope * Math.max(1, COPY_LOGIT / margin);
  return new LinearModel(
    model.weights.map((weight) => weight * scale),
    (model.bias - typicalCopy) * scale + Math.max(margin, COPY_LOGIT),
  );
}
