import { columnMoments, type Matrix, shuffle } from './examples.ts';
import { multiply, multiplyRow, transpose } from './multiply.ts';

/** `weights` has one row an output and one column an input. */
export interface Layer {
  weights: Float32Array;
  biases: Float32Array;
}

/** Room for what each layer gives for one row. */
export function activationsOf(layers: readonly Layer[]): Float32Array[] {
  return layers.map(({ biases }) => new Float32Array(biases.length));
}

/** Runs one row, which starts at `offset`, through layers with ReLU between them. Gives the last of `activations`. */
export function forward(
  layers: readonly Layer[],
  values: Float32Array,
  offset: number,
  activations: Float32Array[],
): Float32Array {
  let inputs = values;
  let from = offset;
  for (let depth = 0; depth < layers.length; depth++) {
    const { weights, biases } = layers[depth];
    const outputs = activations[depth];
    const floor = depth < layers.length - 1 ? 0 : -Infinity;
    multiplyRow(inputs, from, weights, outputs);
    for (let unit = 0; unit < outputs.length; unit++) outputs[unit] = Math.max(floor, outputs[unit] + biases[unit]);
    inputs = outputs;
    from = 0;
  }
  return inputs;
}

export interface NetworkOptions {
  /** The width of each layer, the outputs last. */
  sizes: readonly number[];
  passes: number;
  rate: number;
  /** The share of each weight that a step of size 1 takes away. */
  decay: number;
  /** Puts every column on one scale, in place of its own. Right for the coordinates of a vector. */
  sharedScale?: boolean;
  random: () => number;
  /** Called often. It throws when the fit is called off. */
  tick?(): void;
  /** Overwrites a row's outputs with the gradient of its loss. */
  differentiate(row: number, outputs: Float32Array): void;
}

const batchSize = 64;

/** An array of parameters with its Adam state. */
class Parameters {
  readonly values: Float32Array;
  readonly gradient: Float32Array;
  readonly #momentum: Float64Array;
  readonly #energy: Float64Array;

  constructor(values: Float32Array) {
    this.values = values;
    this.gradient = new Float32Array(values.length);
    this.#momentum = new Float64Array(values.length);
    this.#energy = new Float64Array(values.length);
  }

  step(count: number, rate: number, decay: number): void {
    const { values, gradient } = this;
    const momentum = this.#momentum;
    const energy = this.#energy;
    const size = (rate * Math.sqrt(1 - 0.99 ** count)) / (1 - 0.9 ** count);
    for (let i = 0; i < values.length; i++) {
      // The tiny term keeps an idle unit's state from fading into subnormal numbers, which are slow.
      const slope = gradient[i] + 1e-20;
      momentum[i] += 0.1 * (slope - momentum[i]);
      energy[i] += 0.01 * (slope * slope - energy[i]);
      values[i] -= (size * momentum[i]) / (Math.sqrt(energy[i]) + 1e-6) + rate * decay * values[i];
    }
  }
}

/** Trains by AdamW on standardised columns. The layers it gives take the columns as they are. */
export function fitNetwork(matrix: Matrix, options: NetworkOptions): Layer[] {
  const { rows, width, values } = matrix;
  const { sizes, passes, random } = options;
  const { means, deviations } = columnMoments(matrix);
  if (options.sharedScale) deviations.fill(Math.sqrt(deviations.reduce((sum, each) => sum + each * each, 0) / width));
  const scales = deviations.map((deviation) => (deviation > 0 ? 1 / deviation : 0));

  const layers = sizes.map((size, depth) => {
    const inputs = depth === 0 ? width : sizes[depth - 1];
    return {
      weights: Float32Array.from({ length: size * inputs }, () => (2 * random() - 1) * Math.sqrt(3 / inputs)),
      biases: new Float32Array(size).fill(depth < sizes.length - 1 ? 0.1 : 0),
    };
  });
  const weights = layers.map((layer) => new Parameters(layer.weights));
  const biases = layers.map((layer) => new Parameters(layer.biases));
  // One row for each example of a batch: the standardised columns, and then what each layer gives.
  const activations = [width, ...sizes].map((size) => new Float32Array(batchSize * size));
  const errors = sizes.map((size) => new Float32Array(batchSize * size));
  const widest = Math.max(width, ...sizes);
  const [left, right] = [0, 1].map(() => new Float32Array(widest * Math.max(batchSize, ...sizes)));

  function runBatch(batch: Int32Array): void {
    const [standard] = activations;
    for (let at = 0; at < batch.length; at++) {
      const start = batch[at] * width;
      for (let i = 0; i < width; i++) standard[at * width + i] = (values[start + i] - means[i]) * scales[i];
    }
    for (const [depth, layer] of layers.entries()) {
      const size = sizes[depth];
      const last = depth === layers.length - 1;
      const outputs = last ? errors[depth] : activations[depth + 1];
      multiply(activations[depth], layer.weights, outputs, batch.length, size, layer.weights.length / size);
      for (let at = 0; at < batch.length; at++) {
        for (let unit = 0, i = at * size; unit < size; unit++, i++) {
          const sum = outputs[i] + layer.biases[unit];
          outputs[i] = last ? sum : (sum + Math.abs(sum)) / 2;
        }
        if (last) options.differentiate(batch[at], outputs.subarray(at * size, (at + 1) * size));
      }
    }
  }

  function findGradients(count: number): void {
    for (let depth = layers.length - 1; depth >= 0; depth--) {
      const [size, inputs, error] = [sizes[depth], activations[depth], errors[depth]];
      const inputSize = inputs.length / batchSize;
      transpose(error, left, count, size);
      transpose(inputs, right, count, inputSize);
      multiply(left, right, weights[depth].gradient, size, inputSize, count);
      const biasGradient = biases[depth].gradient.fill(0);
      for (let at = 0; at < count; at++)
        for (let unit = 0; unit < size; unit++) biasGradient[unit] += error[at * size + unit];
      if (depth === 0) return;
      const below = errors[depth - 1];
      transpose(layers[depth].weights, right, size, inputSize);
      multiply(error, right, below, count, inputSize, size);
      for (let i = 0; i < count * inputSize; i++) below[i] *= Number(inputs[i] > 0);
    }
  }

  const order = Int32Array.from({ length: rows }, (_, row) => row);
  const steps = passes * Math.ceil(rows / batchSize);
  for (let pass = 0, step = 0; pass < passes; pass++) {
    shuffle(order, random);
    for (let start = 0; start < rows; start += batchSize) {
      options.tick?.();
      const batch = order.subarray(start, start + batchSize);
      runBatch(batch);
      findGradients(batch.length);
      const rate = options.rate * (1 - step++ / steps);
      for (const parameters of weights) parameters.step(step, rate, options.decay);
      for (const parameters of biases) parameters.step(step, rate, 0);
    }
  }

  const [first] = layers;
  for (let unit = 0; unit < sizes[0]; unit++) {
    let bias = first.biases[unit];
    for (let i = 0; i < width; i++) {
      first.weights[unit * width + i] *= scales[i];
      bias -= first.weights[unit * width + i] * means[i];
    }
    first.biases[unit] = bias;
  }
  return layers;
}
