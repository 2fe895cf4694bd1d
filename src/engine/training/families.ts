import type { Config } from '../config.ts';
import { fitTrees } from '../learners/boosting.ts';
import { type Examples, type Matrix, type Model, range } from '../learners/examples.ts';
import { fitLinear, type WeightPrior } from '../learners/linear.ts';
import { fitMlp } from '../learners/mlp.ts';
import { addTree, TreeModel } from '../learners/trees.ts';

export interface FitContext {
  config: Config['model'];
  priors: readonly (WeightPrior | null)[];
  /** Called often. It throws when the fit is called off. */
  tick(): void;
}

/** One fit, which may hold models of several sizes. */
export interface Fit {
  /** Smallest first. */
  models: Model[];
  /** Each model's logits. */
  logits(matrix: Matrix): Float32Array[];
}

const TREE_COUNTS = [15, 30, 60, 100, 150, 200, 240];

/** The kinds of model that Kith trains. A new one is a learner, an entry here and a name in the configuration. */
export const families = {
  mlp(examples: Examples, { config, tick }: FitContext): Fit {
    const model = fitMlp(examples, config.hidden, 1, tick);
    return { models: [model], logits: (matrix) => [model.logits(matrix)] };
  },

  trees(examples: Examples, { priors, tick }: FitContext): Fit {
    const base = fitLinear(examples, priors);
    const options = { trees: Math.max(...TREE_COUNTS), depth: 5, rate: 0.06, columnShare: 0.2, ridge: 6, seed: 1 };
    const { trees } = fitTrees(examples, base, { ...options, directions: range(examples.width).fill(0) }, tick);
    return {
      models: TREE_COUNTS.map((count) => new TreeModel(base, trees.slice(0, count))),
      logits(matrix) {
        const logits = base.logits(matrix);
        return TREE_COUNTS.map((count, at) => {
          for (const tree of trees.slice(TREE_COUNTS[at - 1] ?? 0, count)) addTree(tree, matrix, logits);
          return logits.slice();
        });
      },
    };
  },
};

export type Family = keyof typeof families;
