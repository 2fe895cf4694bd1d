import type { ModelWriter } from '../scoring/onnx-writer.ts';
import type { Matrix, Model } from './examples.ts';

/** Nodes in parallel lists, the root first. A row goes left when its value is at most the threshold. */
export interface Tree {
  /** -1 at a leaf. */
  columns: number[];
  /** The threshold of a branch, or the value of a leaf. */
  values: number[];
  /** The left child. The right one follows it. */
  children: number[];
}

/** Adds a tree's value to each row's logit. */
export function addTree({ columns, values, children }: Tree, matrix: Matrix, logits: Float32Array): void {
  const { rows, width, values: inputs } = matrix;
  for (let row = 0; row < rows; row++) {
    let node = 0;
    while (columns[node] >= 0) node = children[node] + Number(inputs[row * width + columns[node]] > values[node]);
    logits[row] += values[node];
  }
}

/** A base model plus the sum of some trees. The base also orders the pairs that fall in the same leaves. */
export class TreeModel implements Model {
  readonly base: Model;
  readonly trees: readonly Tree[];
  readonly cost: number;

  constructor(base: Model, trees: readonly Tree[]) {
    this.base = base;
    this.trees = trees;
    this.cost = trees.reduce((sum, { columns }) => sum + 3 * Math.log2(columns.length + 1), base.cost);
  }

  logits(matrix: Matrix): Float32Array {
    const logits = this.base.logits(matrix);
    for (const tree of this.trees) addTree(tree, matrix, logits);
    return logits;
  }

  write(writer: ModelWriter): string {
    const base = this.base.write(writer);
    if (this.trees.length === 0) return base;
    const nodes = this.trees.flatMap(({ columns, values, children }, tree) =>
      columns.map((column, id) => ({ tree, id, column, leaf: column < 0, value: values[id], left: children[id] })),
    );
    const leaves = nodes.filter(({ leaf }) => leaf);
    const attributes = {
      n_targets: { int: 1 },
      nodes_treeids: { ints: nodes.map(({ tree }) => tree) },
      nodes_nodeids: { ints: nodes.map(({ id }) => id) },
      nodes_modes: { strings: nodes.map(({ leaf }) => (leaf ? 'LEAF' : 'BRANCH_LEQ')) },
      nodes_featureids: { ints: nodes.map(({ leaf, column }) => (leaf ? 0 : column)) },
      nodes_values: { floats: nodes.map(({ leaf, value }) => (leaf ? 0 : value)) },
      nodes_truenodeids: { ints: nodes.map(({ leaf, left }) => (leaf ? 0 : left)) },
      nodes_falsenodeids: { ints: nodes.map(({ leaf, left }) => (leaf ? 0 : left + 1)) },
      target_treeids: { ints: leaves.map(({ tree }) => tree) },
      target_nodeids: { ints: leaves.map(({ id }) => id) },
      target_ids: { ints: leaves.map(() => 0) },
      target_weights: { floats: leaves.map(({ value }) => value) },
    };
    return writer.apply('Add', [base, writer.apply('TreeEnsembleRegressor', [writer.input], attributes, 'ai.onnx.ml')]);
  }
}
