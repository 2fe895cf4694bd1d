import type { Model } from '../learners/examples.ts';

/** The most log odds that a pair may have, as a line over its overall similarity. It starts at a score of 0.97. */
const CEILING = { slope: 4, bias: 3.5 };

/** Among pairs that are all but surely of one class, the model's order is noise. This orders them by similarity. */
export function nearestFirst(model: Model): Model {
  return {
    cost: model.cost,
    logits: (matrix) =>
      model
        .logits(matrix)
        .map((logit, row) => Math.min(logit, CEILING.slope * matrix.values[row * matrix.width] + CEILING.bias)),
    write(writer) {
      const similarity = writer.gather(writer.input, writer.constant([0]), 1);
      return writer.apply('Min', [model.write(writer), writer.affine(similarity, [CEILING.slope], [CEILING.bias])]);
    },
  };
}
