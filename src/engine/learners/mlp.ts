import { seededRandom } from '../hash.ts';
import { type Examples, type Model, sigmoid } from './examples.ts';
import { transpose } from './multiply.ts';
import { activationsOf, fitNetwork, forward, type Layer } from './network.ts';

function transposed({ weights, biases }: Layer): Float32Array {
  return transpose(weights, weights.slice(), biases.length, weights.length / biases.length);
}

/** The multiplications that the forward passes of one fit may take. */
const effort = 2.5e8;

/** The paper's model: a multilayer perceptron with `hidden` units in each layer. */
export function fitMlp(examples: Examples, hidden: readonly number[], seed: number, tick = () => {}): Model {
  const { rows, width, targets, weights } = examples;
  const sizes = [...hidden, 1];
  const products = sizes.reduce((sum, size, depth) => sum + size * (depth === 0 ? width : sizes[depth - 1]), 0);
  const layers = fitNetwork(examples, {
    sizes,
    passes: Math.max(3, Math.min(rows < 2_000 ? 60 : 30, Math.floor(effort / (products * rows)))),
    rate: 0.01,
    decay: Math.min(1, 1_000 / rows),
    random: seededRandom(seed),
    tick,
    differentiate(row, outputs) {
      outputs[0] = weights[row] * (sigmoid(outputs[0]) - targets[row]);
    },
  });
  return {
    cost: products / 10,
    logits(matrix) {
      const activations = activationsOf(layers);
      return new Float32Array(matrix.rows).map((_, row) => forward(layers, matrix.values, row * width, activations)[0]);
    },
    write: (writer) =>
      layers.reduce<string>(
        (input, layer, depth) =>
          writer.affine(depth === 0 ? input : writer.apply('Relu', [input]), transposed(layer), layer.biases),
        writer.input,
      ),
  };
}
