import type { Model } from '../learners/examples.ts';

type Line = [slope: number, bias: number];

/** The least of these lines is taken of the model's log odds. The surer it is, the more its order is noise. */
const DAMPING: Line[] = [
  [1, 0],
  [0.5, 1.5],
  [0.05, 4.5],
];
/** The greatest of these lines over the nearness is added. It is steep only for the few candidates that stand out. */
const LIFT: Line[] = [
  [0.1, 0],
  [1, 0],
  [4, -2],
];
/** Log odds above this are pressed together, so that the scores stay apart as float32. */
const HIGH = 6;

/** A linear function of the pair features, which is 1 for a typical point's nearest candidate and 0 for its tenth. */
export interface Nearness {
  weights: number[];
  bias: number;
}

/** A model of classes says only that two points are classmates. This puts the nearest classmates first. */
export function nearestFirst(model: Model, { weights, bias }: Nearness): Model {
  const over = (lines: Line[], x: number) => lines.map(([slope, start]) => slope * x + start);
  return {
    cost: model.cost,
    logits: (matrix) =>
      model.logits(matrix).map((logit, row) => {
        const nearness = weights.reduce(
          (sum, weight, at) => sum + weight * matrix.values[row * matrix.width + at],
          bias,
        );
        const lifted = Math.min(...over(DAMPING, logit)) + Math.max(...over(LIFT, nearness));
        return Math.min(lifted, HIGH + Math.asinh(Math.max(0, lifted - HIGH)));
      }),
    write(writer) {
      const apply = (operator: string, ...inputs: string[]) => writer.apply(operator, inputs);
      const lineOf = (x: string, [slope, start]: Line) => writer.line(x, slope, start);
      const [logit, nearness] = [model.write(writer), writer.affine(writer.input, weights, [bias])];
      const damped = apply('Min', ...DAMPING.map((line) => lineOf(logit, line)));
      const lifted = apply('Add', damped, apply('Max', ...LIFT.map((line) => lineOf(nearness, line))));
      return apply('Min', lifted, lineOf(apply('Asinh', apply('Relu', lineOf(lifted, [1, -HIGH]))), [1, HIGH]));
    },
  };
}
