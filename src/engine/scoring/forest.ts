// ONNX Runtime walks a tree one row at a time, which takes most of a query. So the trees of Kith's own models are summed
// by `native/forest.h`, and the runtime runs the rest of the model with their sums as a second input.
import { loadAddon } from '../native/addon.ts';
import type { Kernel } from '../options.ts';
import { modelMessage } from './onnx-format.ts';
import { batchOf } from './onnx-writer.ts';

/** Leaves are multiples of this, so that their float32 sum is exact in whatever order a runtime takes it. */
export const LEAF_STEP = 2 ** -14;

/** A tree takes this many words each for its branches' columns, their thresholds, and its leaves. */
const LEAVES = 32;
/** How many `TreeModel` gives its node. A further one would change what the node computes. */
const ATTRIBUTES = 12;

interface Node {
  operator: string;
  outputs: string[];
  attributes: { name: string; ints: number[]; floats: number[]; strings: string[] }[];
}

export class Forest {
  /** The model without its trees, and the name of the input that takes their sums. */
  readonly rest: { onnx: Uint8Array; input: string };
  readonly #kernel: number;
  readonly #trees: Uint32Array;
  readonly #columns: Uint32Array;

  /** Null unless the file is just as `TreeModel` wrote it, with trees that the kernel can hold. */
  static within(onnx: Uint8Array, kernel: Kernel): Forest | null {
    if (kernel === 'typescript' || !Buffer.from(onnx.subarray(0, 16)).includes('kith')) return null;
    const message = modelMessage.decode(onnx);
    // Decoding skips the fields that Kith does not write, so a file that someone has edited would not come back whole.
    if (Buffer.compare(modelMessage.encode(message).finish(), onnx) !== 0) return null;
    const model = modelMessage.toObject(message, { longs: Number, arrays: true });
    const nodes: Node[] = model.graph.nodes;
    const ensemble = nodes.find(({ operator }) => operator === 'TreeEnsembleRegressor');
    const packed = ensemble && pack(ensemble);
    if (!packed) return null;
    const [input] = ensemble.outputs;
    model.graph.nodes = nodes.filter((node) => node !== ensemble);
    model.graph.inputs.push(batchOf(input, 1));
    const rest = new Uint8Array(modelMessage.encode(modelMessage.fromObject(model)).finish());
    return new Forest({ onnx: rest, input }, kernel, packed.trees, packed.columns);
  }

  private constructor(rest: Forest['rest'], kernel: Kernel, trees: Uint32Array, columns: Uint32Array) {
    this.rest = rest;
    this.#kernel = loadAddon().kernels().indexOf(kernel);
    this.#trees = trees;
    this.#columns = columns;
  }

  sums(matrix: Float32Array, rows: number, width: number): Float32Array {
    const sums = new Float32Array(rows);
    loadAddon().sumTrees(this.#kernel, this.#trees, this.#columns, matrix, rows, width, sums);
    return sums;
  }
}

/** Lays each tree out as a full one, in which a leaf that comes early is repeated on both sides of every branch below. */
function pack({ attributes }: Node): { trees: Uint32Array; columns: Uint32Array } | null {
  const list = <Kind extends 'ints' | 'floats' | 'strings'>(kind: Kind, wanted: string) =>
    (attributes.find(({ name }) => name === wanted)?.[kind] ?? []) as Node['attributes'][0][Kind];
  const [ids, features, modes] = [
    list('ints', 'nodes_nodeids'),
    list('ints', 'nodes_featureids'),
    list('strings', 'nodes_modes'),
  ];
  const [lefts, rights] = [list('ints', 'nodes_truenodeids'), list('ints', 'nodes_falsenodeids')];
  const [thresholds, weights] = [list('floats', 'nodes_values'), list('floats', 'target_weights')];
  const leafAt = new Map([...modes.keys()].filter((at) => modes[at] === 'LEAF').map((at, i) => [at, weights[i]]));
  const roots = [...ids.keys()].filter((at) => ids[at] === 0);
  const columns = [...new Set(features)];
  const trees = new Uint32Array(roots.length * 3 * LEAVES);
  const floats = new Float32Array(trees.buffer);
  let fits =
    attributes.length === ATTRIBUTES &&
    roots.length > 0 &&
    weights.every((weight) => Number.isInteger(weight / LEAF_STEP));
  for (const [tree, root] of roots.entries()) {
    const start = tree * 3 * LEAVES;
    const place = (at: number, node: number): void => {
      const leaf = leafAt.get(at);
      fits &&= leaf !== undefined || (node < LEAVES && modes[at] === 'BRANCH_LEQ');
      if (node >= LEAVES) {
        floats[start + LEAVES + node] = leaf ?? 0;
        return;
      }
      trees[start + node] = columns.indexOf(features[at]);
      floats[start + LEAVES + node] = thresholds[at];
      place(leaf === undefined ? root + lefts[at] : at, 2 * node);
      place(leaf === undefined ? root + rights[at] : at, 2 * node + 1);
    };
    place(root, 1);
  }
  return fits ? { trees, columns: Uint32Array.from(columns) } : null;
}
