import type { ModelWriter } from '../scoring/onnx-writer.ts';
import { nearCopies } from './copies.ts';
import { type Examples, type Matrix, type Model, range } from './examples.ts';
import { fitLinear, LinearModel, type WeightPrior } from './linear.ts';
import type { Workbench } from './workbench.ts';

/** Below this many points there is too little to tell a duplicate from a coincidence. */
export const FEWEST_POINTS = 100;
const MOST_ANCHORS = 2_000;
const MOST_CELLS = 6e6;
/** A point's duplicates are looked for among this many of its nearest, and judged against the next few. */
const [MOST_DUPLICATES, BACKGROUND] = [14, 10];
const [STEEPNESS, MIDPOINT] = [10, 0.7];
const ROUNDS = 3;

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

/**
 * Marks the candidates of one point that stand apart from the rest: those before the last drop in similarity that is
 * larger than the whole fall over the candidates that follow it. Unrelated points thin out smoothly and leave no such drop.
 */
function markStandouts(similarities: Float32Array, targets: Float32Array): void {
  const order = range(similarities.length).sort((a, b) => similarities[b] - similarities[a]);
  const at = (rank: number) => similarities[order[rank]];
  let count = Math.min(MOST_DUPLICATES, order.length - BACKGROUND - 1);
  while (count > 0 && at(count - 1) - at(count) <= at(count) - at(count + BACKGROUND) + 0.1 * (1 - at(count))) count--;
  for (const [rank, row] of order.entries()) targets[row] = Number(rank < count);
}

/** Fits the model to pairs that the data itself suggests, or gives a fixed curve when there is too little data. */
export function fitLabelFree(bench: Workbench): LabelFreeModel {
  const width = bench.columns.length;
  let model = new LinearModel(
    range(width).map((column) => (column === 0 ? STEEPNESS : 0)),
    -STEEPNESS * MIDPOINT,
  );
  if (bench.slots.length < FEWEST_POINTS) return new LabelFreeModel(model);

  const limit = MOST_DUPLICATES + 2 * BACKGROUND;
  const anchors = bench.slots.subarray(0, Math.max(50, Math.min(MOST_ANCHORS, MOST_CELLS / (limit * width))));
  const fans = Array.from(anchors, (anchor, done) => {
    bench.report('looking for duplicates', done / anchors.length);
    return { anchor, others: bench.candidates(anchor, limit) };
  }).filter(({ others }) => others.length > 2 * BACKGROUND);
  if (fans.length < anchors.length / 4) return new LabelFreeModel(model);
  const copies = nearCopies(bench, anchors.subarray(0, anchors.length / 10));
  const matrix = bench.rows([...fans, ...copies]);
  const examples: Examples = {
    ...matrix,
    targets: new Float32Array(matrix.rows).fill(1),
    weights: new Float32Array(matrix.rows).fill(1),
  };

  const parts = similarityColumns(bench);
  const priors: (WeightPrior | null)[] = range(width).map(() => null);
  priors[0] = { mean: STEEPNESS, deviation: 10, min: 1, max: Infinity };
  for (const { missing, rising } of parts) {
    for (const column of [missing, ...rising]) priors[column] = { mean: 0, deviation: 1, min: 0, max: Infinity };
  }
  // A link makes two points stand apart from the rest without making them one thing.
  const evidence = parts.filter(({ part }) => part.feature?.type !== 'links');
  const linked = evidence.length < parts.length;
  const content = new Float32Array(width);
  for (const { rising } of evidence) content[rising[0]] = 1;

  for (let round = 0; round < (linked ? 1 : ROUNDS); round++) {
    bench.report('fitting the label-free model', round / ROUNDS);
    const similarities = scaledSimilarities(linked ? content : model.weights, parts, matrix);
    let start = 0;
    for (const { others } of fans) {
      const end = start + others.length;
      markStandouts(similarities.subarray(start, end), examples.targets.subarray(start, end));
      start = end;
    }
    for (let row = 0; row < start; row++) {
      // Many copies of one record hide each other.
      if (matrix.values[row * width] > 0.9999) examples.targets[row] = 1;
    }
    model = boundMissing(fitLinear(examples, priors, -STEEPNESS * MIDPOINT), parts);
  }
  return new LabelFreeModel(placeThreshold(model, examples, copies.length));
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
  const typicalCopy = logits.slice(logits.length - copies).sort()[copies >> 1] ?? 0;
  const shift = Math.max(line.bias, 3 - slope * typicalCopy);
  return new LinearModel(
    model.weights.map((weight) => weight * slope),
    model.bias * slope + shift,
  );
}
