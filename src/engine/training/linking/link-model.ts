import { LEVELS } from '../../evidence/levels.ts';
import type { Matrix, Model } from '../../learners/examples.ts';
import type { ModelWriter } from '../../scoring/onnx-writer.ts';
import { evaluate, type Formula } from './terms.ts';

/** A pair that is far likelier two relatives than one thing loses this steeply, from these log odds down. */
const VETO = { slope: 3, from: -4.5 };
/** Log odds beyond about this many count for less and less, so that the best scores stay below 1 and keep their order. */
const KNEE = 2;

/** What a pair's log odds lose, given its log odds against relatives. */
export const vetoFor = (againstRelatives: number) => VETO.slope * Math.max(0, VETO.from - againstRelatives);

/** The model that links tables with no labels: a logistic regression, less the veto. */
export class LinkModel implements Model {
  readonly cost: number;
  readonly #weighed: Formula;
  readonly #relatives: Formula;

  constructor(weighed: Formula, againstRelatives: Formula) {
    this.#weighed = weighed;
    this.#relatives = againstRelatives;
    this.cost = weighed.columns.length / 4 + 2 * weighed.levels.length;
  }

  logits({ rows, width, values }: Matrix): Float32Array {
    return new Float32Array(rows).map((_, row) => {
      const [weighed, relatives] = [this.#weighed, this.#relatives].map((sum) => evaluate(sum, values, row * width));
      return KNEE * Math.asinh((weighed - vetoFor(relatives)) / KNEE);
    });
  }

  write(writer: ModelWriter): string {
    const apply = (operator: string, ...inputs: string[]) => writer.apply(operator, inputs);
    const shortfall = writer.line(writeFormula(writer, this.#relatives), -1, VETO.from);
    const odds = apply('Sub', writeFormula(writer, this.#weighed), writer.line(apply('Relu', shortfall), VETO.slope));
    return writer.line(apply('Asinh', writer.line(odds, 1 / KNEE)), KNEE);
  }
}

function writeFormula(writer: ModelWriter, { constant, columns, levels }: Formula): string {
  const pick = (from: [number, unknown][]) =>
    writer.gather(writer.input, writer.constant(from.map(([column]) => column)), 1);
  const some: Formula['columns'] = columns.length > 0 ? columns : [[0, 0]];
  const linear = writer.affine(
    pick(some),
    some.map(([, factor]) => factor),
    [constant],
  );
  if (levels.length === 0) return linear;
  const places = writer.apply('Add', [pick(levels), writer.constant(levels.map((_, index) => index * LEVELS))]);
  const entries = writer.gather(writer.constant(levels.flatMap(([, table]) => table)), places);
  return writer.apply('Add', [
    linear,
    writer.affine(
      entries,
      levels.map(() => 1),
      [0],
    ),
  ]);
}
