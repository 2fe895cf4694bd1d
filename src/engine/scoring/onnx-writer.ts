import { elementTypes, modelMessage } from './onnx-format.ts';

const [float32, int32] = [elementTypes.indexOf('float32'), elementTypes.indexOf('int32')];
const attributeTypes = { int: 2, floats: 6, ints: 7, strings: 8 };

type Attribute = { int: number } | { floats: number[] } | { ints: number[] } | { strings: string[] };

export function batchOf(name: string, width: number) {
  return { name, type: { tensor: { elementType: float32, shape: { dims: [{ symbol: 'batch' }, { size: width }] } } } };
}

/**
 * Builds a model from the float input `pairs` [batch, columns] to the float output `score` [batch, 1]. Methods take and
 * give the names of tensors.
 */
export class ModelWriter {
  readonly input = 'pairs';
  readonly #columns: number;
  readonly #nodes: object[] = [];
  readonly #initializers: object[] = [];

  constructor(columns: number) {
    this.#columns = columns;
  }

  constant(values: ArrayLike<number>, dims = [values.length]): string {
    const name = `constant${this.#initializers.length}`;
    this.#initializers.push({ name, dims, elementType: float32, floats: Array.from(values) });
    return name;
  }

  apply(operator: string, inputs: string[], attributes: Record<string, Attribute> = {}, domain = ''): string {
    const name = `step${this.#nodes.length}`;
    this.#nodes.push({
      operator,
      domain,
      inputs,
      outputs: [name],
      attributes: Object.entries(attributes).map(([key, value]) => ({
        name: key,
        type: attributeTypes[Object.keys(value)[0] as keyof typeof attributeTypes],
        ...value,
      })),
    });
    return name;
  }

  /** The entries of `table` at these whole numbers, along one of its axes. */
  gather(table: string, indices: string, axis = 0): string {
    return this.apply('Gather', [table, this.wholeNumbers(indices)], { axis: { int: axis } });
  }

  /** The input's columns from `start` up to `end`. */
  columns(start: number, end: number): string {
    const [starts, ends, axes] = [start, end, 1].map((number) => this.wholeNumbers(this.constant([number])));
    return this.apply('Slice', [this.input, starts, ends, axes]);
  }

  wholeNumbers(floats: string): string {
    return this.apply('Cast', [floats], { to: { int: int32 } });
  }

  /** `input · weights + biases`, where `weights` has one row an input and one column a bias. */
  affine(input: string, weights: ArrayLike<number>, biases: ArrayLike<number>): string {
    const matrix = this.constant(weights, [weights.length / biases.length, biases.length]);
    return this.apply('Add', [this.apply('MatMul', [input, matrix]), this.constant(biases)]);
  }

  /** `slope · column + start`. The runtime multiplies a column by a constant one row at a time, five times as slowly. */
  line(column: string, slope: number, start = 0): string {
    return slope === 1 && start === 0 ? column : this.affine(column, [slope], [start]);
  }

  /** The file of the model whose score is the sigmoid of `logit`. */
  finish(logit: string): Uint8Array {
    // onnxruntime's Sigmoid is only right to about 1e-7 in absolute terms, which would scramble the order of low scores.
    const one = this.constant([1]);
    const row = this.apply('Flatten', [logit], { axis: { int: 0 } });
    const scores = this.apply('Div', [one, this.apply('Add', [this.apply('Exp', [this.apply('Neg', [row])]), one])]);
    const model = modelMessage.fromObject({
      irVersion: 8,
      producerName: 'kith',
      opsets: [
        { domain: '', version: 17 },
        { domain: 'ai.onnx.ml', version: 3 },
      ],
      graph: {
        name: 'similarity',
        nodes: [...this.#nodes, { operator: 'Transpose', inputs: [scores], outputs: ['score'] }],
        initializers: this.#initializers,
        inputs: [batchOf(this.input, this.#columns)],
        outputs: [batchOf('score', 1)],
      },
    });
    return new Uint8Array(modelMessage.encode(model).finish());
  }
}

/** The model `sigmoid(x · weights + bias)`. It needs at least one column. */
export function writeLinearModel(weights: ArrayLike<number>, bias: number): Uint8Array {
  const writer = new ModelWriter(weights.length);
  return writer.finish(writer.affine(writer.input, weights, [bias]));
}
