import type { ModelWriter } from '../scoring/onnx-writer.ts';

/** Pair features, row by row. */
export interface Matrix {
  rows: number;
  width: number;
  values: Float32Array;
}

export interface Examples extends Matrix {
  /** From 0 to 1. */
  targets: Float32Array;
  /** How many pairs each row stands for. */
  weights: Float32Array;
}

/** A function from pair features to the log odds that the pair is similar. */
export interface Model {
  /** Roughly the nanoseconds that one pair takes. */
  readonly cost: number;
  /** As in `ModelData`. */
  readonly evidenceOnly?: boolean;
  logits(matrix: Matrix): Float32Array;
  /** Adds the same function to an ONNX graph, and names its result. */
  write(writer: ModelWriter): string;
}

export function sigmoid(logit: number): number {
  return 1 / (1 + Math.exp(-logit));
}

export function selectRows(examples: Examples, rows: readonly number[]): Examples {
  const { width } = examples;
  const values = new Float32Array(rows.length * width);
  for (const [at, row] of rows.entries())
    values.set(examples.values.subarray(row * width, (row + 1) * width), at * width);
  return {
    rows: rows.length,
    width,
    values,
    targets: Float32Array.from(rows, (row) => examples.targets[row]),
    weights: Float32Array.from(rows, (row) => examples.weights[row]),
  };
}

/** Each column's mean and standard deviation. A constant column has a deviation of 0. */
export function columnMoments({ rows, width, values }: Matrix): { means: Float64Array; deviations: Float64Array } {
  const means = new Float64Array(width);
  const deviations = new Float64Array(width);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < width; column++) means[column] += values[row * width + column] / rows;
  }
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < width; column++) {
      const gap = values[row * width + column] - means[column];
      deviations[column] += gap * gap;
    }
  }
  for (let column = 0; column < width; column++) {
    const deviation = Math.sqrt(deviations[column] / rows);
    deviations[column] = deviation > 1e-5 * Math.abs(means[column]) + 1e-12 ? deviation : 0;
  }
  return { means, deviations };
}

/** Shuffles in place. */
export function shuffle(items: Int32Array | unknown[], random: () => number): void {
  for (let last = items.length - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    const item = items[last];
    items[last] = items[other];
    items[other] = item;
  }
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}
