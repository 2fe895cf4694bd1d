import { seededRandom } from '../hash.ts';
import { LEAF_STEP } from '../scoring/forest.ts';
import { type Examples, type Matrix, type Model, range, shuffle, sigmoid } from './examples.ts';
import { addTree, type Tree, TreeModel } from './trees.ts';

export interface BoostingOptions {
  trees: number;
  depth: number;
  rate: number;
  /** For each column, 1 if the score may only rise with it, -1 if it may only fall, and 0 if it is free. */
  directions: ArrayLike<number>;
  /** The share of the columns that each tree may split on. */
  columnShare: number;
  /** Curvature added to every leaf, which shrinks the leaves with little evidence. */
  ridge: number;
  seed: number;
}

const binCount = 64;
const minLeafCurvature = 0.2;
/** About how many rows a tree is grown on. */
const rowsPerTree = 6_000;

interface BinnedColumn {
  column: number;
  thresholds: number[];
  bins: Uint8Array;
}

/** Cuts at quantiles of a sample in which both targets weigh the same, since the similar pairs are often few. */
function binColumns({ rows, width, values, targets }: Examples): BinnedColumn[] {
  const sample = [true, false].flatMap((similar) => {
    const group = range(rows).filter((row) => targets[row] >= 0.5 === similar);
    const count = group.length === 0 ? 0 : Math.min(rows, 1_000);
    return range(count).map((at) => group[Math.floor((at * group.length) / count)]);
  });
  return range(width).flatMap((column) => {
    const sorted = Float32Array.from(sample, (row) => values[row * width + column]).sort();
    const thresholds: number[] = [];
    for (let at = 1, last = -Infinity; at < sorted.length && thresholds.length < binCount - 1; at++) {
      const due = at - last >= sorted.length / binCount || sorted[at] === sorted[sorted.length - 1];
      if (sorted[at] === sorted[at - 1] || !due) continue;
      const middle = Math.fround((sorted[at - 1] + sorted[at]) / 2);
      thresholds.push(middle < sorted[at] ? middle : sorted[at - 1]);
      last = at;
    }
    return thresholds.length === 0
      ? []
      : [{ column, thresholds, bins: binsOf({ rows, width, values }, column, thresholds) }];
  });
}

function binsOf({ rows, width, values }: Matrix, column: number, thresholds: number[]): Uint8Array {
  const padded = new Float32Array(binCount).fill(Infinity);
  padded.set(thresholds);
  const bins = new Uint8Array(rows);
  for (let row = 0; row < rows; row++) {
    const value = values[row * width + column];
    let bin = 0;
    for (let step = binCount / 2; step > 0; step >>= 1) bin += step * Number(value > padded[bin + step - 1]);
    bins[row] = bin;
  }
  return bins;
}

/** Grows one tree on the given rows' first and second derivatives of the loss. */
function growTree(
  columns: readonly BinnedColumn[],
  rows: Int32Array,
  slopes: Float64Array,
  curvatures: Float64Array,
  { depth, rate, ridge, directions }: BoostingOptions,
): Tree {
  const tree: Tree = { columns: [-1], values: [0], children: [0] };

  function histogramOf(members: Int32Array): Float64Array {
    const histogram = new Float64Array(columns.length * binCount * 2);
    for (let index = 0; index < columns.length; index++) {
      const { bins } = columns[index];
      for (let at = 0; at < members.length; at++) {
        const row = members[at];
        const cell = (index * binCount + bins[row]) * 2;
        histogram[cell] += slopes[row];
        histogram[cell + 1] += curvatures[row];
      }
    }
    return histogram;
  }

  /** Every leaf under `node` stays from `low` to `high`, which is what keeps the directions. */
  function grow(
    node: number,
    members: Int32Array,
    histogram: Float64Array | null,
    level: number,
    low: number,
    high: number,
  ) {
    const bestValue = (slope: number, curvature: number) => Math.min(high, Math.max(low, -slope / (curvature + ridge)));
    const gainOf = (slope: number, curvature: number, value: number) =>
      -value * (2 * slope + (curvature + ridge) * value);
    let slope = 0;
    let curvature = 0;
    for (let at = 0; at < members.length; at++) {
      slope += slopes[members[at]];
      curvature += curvatures[members[at]];
    }
    const value = bestValue(slope, curvature);
    tree.values[node] = Math.round((rate * value) / LEAF_STEP) * LEAF_STEP;
    if (!histogram) return;

    let split = { index: -1, bin: 0, middle: 0, gain: gainOf(slope, curvature, value) + 1e-3 };
    for (let index = 0; index < columns.length; index++) {
      const { column, thresholds } = columns[index];
      let leftSlope = 0;
      let leftCurvature = 0;
      for (let bin = 0; bin < thresholds.length; bin++) {
        const cell = (index * binCount + bin) * 2;
        if (histogram[cell + 1] < 1e-12) continue;
        leftSlope += histogram[cell];
        leftCurvature += histogram[cell + 1];
        if (leftCurvature < minLeafCurvature) continue;
        if (curvature - leftCurvature < minLeafCurvature) break;
        const left = bestValue(leftSlope, leftCurvature);
        const right = bestValue(slope - leftSlope, curvature - leftCurvature);
        if ((right - left) * directions[column] < 0) continue;
        const gain =
          gainOf(leftSlope, leftCurvature, left) + gainOf(slope - leftSlope, curvature - leftCurvature, right);
        if (gain > split.gain) split = { index, bin, middle: (left + right) / 2, gain };
      }
    }
    if (split.index < 0) return;

    const { column, thresholds, bins } = columns[split.index];
    let count = 0;
    for (let at = 0; at < members.length; at++) {
      const row = members[at];
      if (bins[row] > split.bin) continue;
      members[at] = members[count];
      members[count++] = row;
    }
    const sides = [members.subarray(0, count), members.subarray(count)];
    const histograms: (Float64Array | null)[] = [null, null];
    if (level + 1 < depth) {
      const smaller = count * 2 < members.length ? 0 : 1;
      const counted = histogramOf(sides[smaller]);
      for (let cell = 0; cell < histogram.length; cell++) histogram[cell] -= counted[cell];
      histograms[smaller] = counted;
      histograms[1 - smaller] = histogram;
    }
    const left = tree.columns.length;
    tree.columns[node] = column;
    tree.values[node] = thresholds[split.bin];
    tree.children[node] = left;
    tree.columns.push(-1, -1);
    tree.values.push(0, 0);
    tree.children.push(0, 0);
    const direction = directions[column];
    const { middle } = split;
    grow(left, sides[0], histograms[0], level + 1, direction < 0 ? middle : low, direction > 0 ? middle : high);
    grow(left + 1, sides[1], histograms[1], level + 1, direction > 0 ? middle : low, direction < 0 ? middle : high);
  }

  grow(0, rows, histogramOf(rows), 0, -4, 4);
  return tree;
}

/** Gradient-boosted trees over histograms, starting from `base`. */
export function fitTrees(examples: Examples, base: Model, options: BoostingOptions, tick = () => {}): TreeModel {
  const { rows, targets, weights } = examples;
  const random = seededRandom(options.seed);
  const columns = binColumns(examples);
  const logits = base.logits(examples);
  const slopes = new Float64Array(rows);
  const curvatures = new Float64Array(rows);
  const sample = new Int32Array(rows);
  const trees: Tree[] = [];
  for (let round = 0; round < options.trees && columns.length > 0; round++) {
    tick();
    let total = 0;
    for (let row = 0; row < rows; row++) {
      const score = sigmoid(logits[row]);
      slopes[row] = weights[row] * (score - targets[row]);
      curvatures[row] = weights[row] * score * (1 - score);
      total += Math.abs(slopes[row]);
    }
    // Rows are drawn in proportion to their error and weighted back, so the many easy pairs cost almost nothing.
    let count = 0;
    for (let row = 0; row < rows; row++) {
      const chance = Math.min(1, (Math.abs(slopes[row]) * Math.min(rows, rowsPerTree)) / total);
      if (!(random() < 0.7 * chance)) continue;
      slopes[row] /= chance;
      curvatures[row] /= chance;
      sample[count++] = row;
    }
    shuffle(columns, random);
    const allowed = columns.slice(0, Math.max(4, Math.ceil(columns.length * options.columnShare)));
    const tree = growTree(allowed, sample.subarray(0, count), slopes, curvatures, options);
    if (tree.columns.length === 1) continue;
    addTree(tree, examples, logits);
    trees.push(tree);
  }
  return new TreeModel(base, trees);
}
