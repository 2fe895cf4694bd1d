import { LEVELS, Level } from './levels.ts';

/** Two fields that repeat each other: the share of the lesser weight that is not counted again. */
export interface Overlap {
  field: number;
  agreeing: number;
  disagreeing: number;
}

/** Weights are log likelihood ratios. Lists have an entry for each level. */
export interface FieldWeights {
  /** The weight of agreement, before the rarity of what is shared is added. */
  agreement: number[];
  /** The weight of disagreement, which is at most 0. No agreement weighs less. */
  disagreement: number;
  /** The weight for duplicates against relatives. */
  relatives: number[];
  /** With the fields that say more than this one. */
  overlaps: Overlap[];
  /** What judgements have added: a multiple of the field's weight of agreement, and a weight for each level. */
  gain: number;
  adjustments: number[];
}

/**
 * A Fellegi-Sunter model. A pair is a duplicate if that is likelier both than its being two strangers and than its being
 * two relatives, such as members of a household. It is stored with the epoch.
 */
export interface MatchWeights {
  /** The log odds of a duplicate before any field is seen, against strangers and against relatives. */
  prior: number;
  priorAgainstRelatives: number;
  /** From 0 to 1: how far a pair that looks like relatives is held back. */
  caution: number;
  /** What judgements have added to every pair. */
  shift: number;
  fields: FieldWeights[];
}

/** Stands for minus infinity in a table of weights. */
export const NEVER = -1000;

/** The share of the weight that was held back which a duplicate gets back. */
export const SPREAD = 0.2;

export const perLevel = (weightAt: (level: number) => number) =>
  Array.from({ length: LEVELS }, (_, level) => weightAt(level));

/** Pairs by the level and the shared rarity of each field, row by row. */
export interface Verdicts {
  levels: Uint8Array;
  rarities: Float32Array;
}

/** Works out one pair after another, and keeps the terms of the last. `label-free-model.ts` says the same in ONNX. */
export class Weigher {
  /** For each field, what its agreement adds once repeats are taken out. */
  readonly agreeing: Float64Array;
  /** The log odds against strangers and against relatives, before judgements. */
  againstStrangers = 0;
  againstRelatives = 0;
  readonly #model: MatchWeights;
  readonly #weights: Float64Array;
  // The model's lists, end to end, since fitting weighs millions of pairs.
  readonly #agreements: Float64Array;
  readonly #relatives: Float64Array;
  readonly #adjustments: Float64Array;

  constructor(model: MatchWeights) {
    this.#model = model;
    this.#agreements = Float64Array.from(model.fields.flatMap((field) => field.agreement));
    this.#relatives = Float64Array.from(model.fields.flatMap((field) => field.relatives));
    this.#adjustments = Float64Array.from(model.fields.flatMap((field) => field.adjustments));
    this.#weights = new Float64Array(model.fields.length);
    this.agreeing = new Float64Array(model.fields.length);
  }

  /** The log odds that the pair is one thing twice. */
  weigh({ levels, rarities }: Verdicts, row: number): number {
    const { fields, prior, priorAgainstRelatives, caution, shift } = this.#model;
    const weights = this.#weights;
    const from = row * fields.length;
    let strangers = prior;
    let relatives = priorAgainstRelatives;
    let judged = shift;
    for (let i = 0; i < fields.length; i++) {
      const level = levels[from + i];
      const place = i * LEVELS + level;
      const agreement = this.#agreements[place] + rarities[from + i];
      const { disagreement } = fields[i];
      weights[i] = level === Level.missing ? 0 : Math.max(agreement, disagreement);
      relatives += this.#relatives[place];
      judged += this.#adjustments[place];
    }
    for (let i = 0; i < fields.length; i++) {
      const { overlaps, gain } = fields[i];
      const weight = weights[i];
      const sign = weight > 0 ? 1 : -1;
      let repeated = 0;
      for (let n = 0; n < overlaps.length && weight !== 0; n++) {
        const share = weight > 0 ? overlaps[n].agreeing : overlaps[n].disagreeing;
        repeated = Math.max(repeated, share * Math.min(sign * weight, sign * weights[overlaps[n].field]));
      }
      const counted = weight - sign * repeated;
      this.agreeing[i] = weight > 0 ? counted : 0;
      strangers += counted;
      judged += gain * this.agreeing[i];
    }
    this.againstStrangers = strangers;
    this.againstRelatives = relatives;
    return strangers - caution * Math.max(0, strangers - relatives) + judged;
  }

  /**
   * The same, with the pairs that are duplicates set further apart. Against relatives they all weigh about the same, and
   * a group should form around the pairs that agree in most.
   */
  rank(verdicts: Verdicts, row: number): number {
    const weight = this.weigh(verdicts, row);
    return weight + Math.max(0, Math.min(weight, SPREAD * (this.againstStrangers - this.againstRelatives)));
  }

  rankAll(verdicts: Verdicts, rows: number): Float32Array {
    const logits = new Float32Array(rows);
    for (let row = 0; row < rows; row++) logits[row] = this.rank(verdicts, row);
    return logits;
  }
}
