import { LEVELS } from '../../evidence/levels.ts';
import { type FieldWeights, type MatchWeights, perLevel, SPREAD, Weigher } from '../../evidence/weights.ts';
import { type Matrix, type Model, range } from '../../learners/examples.ts';
import type { ModelWriter } from '../../scoring/onnx-writer.ts';

/** Adding up the fields' weights makes a model too sure of itself, so a score counts them at this rate. */
export const TEMPERING = 0.5;
/** Pairs of equal weight are ordered by their overall similarity, with this slope. */
const TIE_SLOPE = 0.25;
/** The log odds of a pair that is far from being a duplicate, as a line over its overall similarity. */
const RELATED = { slope: 4, bias: -4.5 };

/**
 * The model that needs no labels. The inverse hyperbolic sine of a pair's weight keeps 0.5 in place without ever
 * reaching 1. A gentle curve over the overall similarity lies under it, so that pairs far from being duplicates still
 * get scores that can rank them and weigh an edge.
 */
export class LabelFreeModel implements Model {
  readonly weights: MatchWeights;
  readonly cost: number;
  readonly evidenceOnly = true;
  /** For each field, the column of its level. Its rarity is in the next. */
  readonly #columns: number[];

  constructor(weights: MatchWeights, columns: number[]) {
    this.weights = weights;
    this.#columns = columns;
    this.cost = 10 * columns.length;
  }

  logits({ rows, width, values }: Matrix): Float32Array {
    const weigher = new Weigher(this.weights);
    const verdicts = { levels: new Uint8Array(this.#columns.length), rarities: new Float32Array(this.#columns.length) };
    return Float32Array.from({ length: rows }, (_, row) => {
      for (const [field, column] of this.#columns.entries()) {
        verdicts.levels[field] = values[row * width + column];
        verdicts.rarities[field] = values[row * width + column + 1];
      }
      const similarity = values[row * width];
      const weight = weigher.rank(verdicts, 0) + TIE_SLOPE * similarity;
      return Math.max(Math.min(Math.asinh(weight), TEMPERING * weight), RELATED.slope * similarity + RELATED.bias);
    });
  }

  /**
   * It uses only operations that round alike wherever a row lies in its batch. Tensors have a row for each field and a
   * column for each pair, since the runtime is several times quicker along long rows.
   */
  write(writer: ModelWriter): string {
    const { fields, prior, priorAgainstRelatives, caution, shift } = this.weights;
    const apply = (operator: string, ...inputs: string[]) => writer.apply(operator, inputs);
    const constant = (values: number[]) => writer.constant(values, [values.length, 1]);
    const pick = (from: string, rows: number[]) => writer.gather(from, writer.constant(rows));
    const sum = (terms: string, bias = 0, factors = fields.map(() => 1)) =>
      writer.affine(apply('Transpose', terms), factors, [bias]);

    const [first, last] = [this.#columns[0], this.#columns[this.#columns.length - 1] + 1];
    const columns = apply('Transpose', writer.columns(first, last + 1));
    const column = (offset: number) =>
      pick(
        columns,
        this.#columns.map((level) => level - first + offset),
      );
    const levels = writer.wholeNumbers(column(0));
    const lookUp = (listOf: (field: FieldWeights) => number[]) =>
      writer.apply('GatherElements', [writer.constant(fields.flatMap(listOf), [fields.length, LEVELS]), levels], {
        axis: { int: 1 },
      });
    const floors = lookUp(({ disagreement }) => perLevel((level) => (level === 0 ? 0 : disagreement)));
    const weights = apply(
      'Max',
      apply(
        'Add',
        lookUp((field) => field.agreement),
        column(1),
      ),
      floors,
    );

    const countOnce = (amounts: string, share: 'agreeing' | 'disagreeing') => {
      const repeats = range(Math.max(...fields.map(({ overlaps }) => overlaps.length))).map((n) => {
        const others = pick(
          amounts,
          fields.map(({ overlaps }) => overlaps[n]?.field ?? 0),
        );
        return apply(
          'Mul',
          apply('Min', amounts, others),
          constant(fields.map(({ overlaps }) => overlaps[n]?.[share] ?? 0)),
        );
      });
      return repeats.length === 0 ? amounts : apply('Sub', amounts, apply('Max', ...repeats));
    };
    const agreeing = countOnce(apply('Relu', weights), 'agreeing');
    const disagreeing = countOnce(apply('Relu', apply('Neg', weights)), 'disagreeing');
    const strangers = sum(apply('Sub', agreeing, disagreeing), prior);
    const relatives = sum(
      lookUp((field) => field.relatives),
      priorAgainstRelatives,
    );
    const excess = apply('Relu', apply('Sub', strangers, relatives));
    let odds = caution === 0 ? strangers : apply('Sub', strangers, writer.line(excess, caution));
    // An operator costs a query more than its arithmetic does, so those for judgements are left out until there are some.
    if (shift !== 0 || fields.some(({ gain, adjustments }) => gain !== 0 || adjustments.some(Boolean))) {
      const gains = sum(
        agreeing,
        0,
        fields.map(({ gain }) => gain),
      );
      const adjusted = lookUp((field) => field.adjustments);
      odds = apply('Add', odds, apply('Add', sum(adjusted, shift), gains));
    }

    const similarity = writer.columns(0, 1);
    const tieBreak = writer.line(similarity, TIE_SLOPE);
    const spread = apply('Relu', apply('Min', odds, writer.line(excess, SPREAD)));
    const weight = apply('Add', apply('Add', odds, spread), tieBreak);
    const duplicate = apply('Min', apply('Asinh', weight), writer.line(weight, TEMPERING));
    return apply('Max', duplicate, writer.affine(similarity, [RELATED.slope], [RELATED.bias]));
  }
}
