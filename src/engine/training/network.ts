import { columnMoments, type Matrix, shuffle } from './examples.ts';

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
    const width = weights.length / biases.length;
    const floor = depth < layers.length - 1 ? 0 : -Infinity;
    // Two units at a time share each load of an input, and their sums do not wait for each other.
    for (let unit = 0; unit < outputs.length; unit += 2) {
      const next = Math.min(unit + 1, outputs.length - 1);
      let first = biases[unit];
      let second = biases[next];
      for (let i = 0, a = unit * width, b = next * width; i < width; i++) {
        const input = inputs[from + i];
        first += weights[a + i] * input;
        second += weights[b + i] * input;
      }
      outputs[unit] = Math.max(first, floor);
      outputs[next] = Math.max(second, floor);
    }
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

const batchSize = 32;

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
    gradient.fill(0);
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
  const activations = activationsOf(layers);
  const errors = activationsOf(layers);
  const standard = new Float32Array(width);

  function accumulate(row: number): void {
    for (let i = 0; i < width; i++) standard[i] = (values[row * width + i] - means[i]) * scales[i];
    errors[layers.length - 1].set(forward(layers, standard, 0, activations));
    options.differentiate(row, errors[layers.length - 1]);
    for (let depth = layers.length - 1; depth >= 0; depth--) {
      const inputs = depth === 0 ? standard : activations[depth - 1];
      const below = depth === 0 ? null : errors[depth - 1].fill(0);
      const { values: layer, gradient } = weights[depth];
      const count = inputs.length;
      for (let unit = 0; unit < sizes[depth]; unit++) {
        const error = errors[depth][unit];
        if (Math.abs(error) < 1e-5) continue;
        const start = unit * count;
        biases[depth].gradient[unit] += error;
        for (let i = 0; i < count; i++) gradient[start + i] += error * inputs[i];
        if (below) for (let i = 0; i < count; i++) below[i] += error * layer[start + i];
      }
      if (below) for (let i = 0; i < count; i++) if (inputs[i] === 0) below[i] = 0;
    }
  }

  const order = Int32Array.from({ length: rows }, (_, row) => row);
  const steps = passes * Math.ceil(rows / batchSize);
  for (let pass = 0, step = 0; pass < passes; pass++) {
    shuffle(order, random);
    for (let start = 0; start < rows; start += batchSize) {
      for (let at = start; at < Math.min(rows, start + batchSize); at++) accumulate(order[at]);
      options.tick?.();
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
