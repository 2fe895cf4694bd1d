// The numbers that the link model weighs, each made from a pair's features, and what is believed of their weights.
import type { Field } from '../../evidence/field.ts';
import { Level } from '../../evidence/levels.ts';
import { type Role, roles } from '../../evidence/roles.ts';
import { perLevel } from '../../evidence/weights.ts';
import type { WeightPrior } from '../../learners/linear.ts';
import { isDistinctive } from '../matching/census.ts';
import type { Workbench } from '../workbench.ts';

/** A constant, plus multiples of some columns, plus an entry of a table for the level in each of some others. */
export interface Formula {
  constant: number;
  columns: [column: number, factor: number][];
  levels: [column: number, table: number[]][];
}

export interface Term extends Formula {
  /** The feature that it is about, if it is about one. */
  feature?: string;
  prior: WeightPrior;
}

/** Before anything is learned, the log odds rise this steeply with the likeness of the two rows, and are 0 at one half. */
export const STEEPNESS = 10;
const FREEDOM = 0.7;
const EMPTY: Formula = { constant: 0, columns: [], levels: [] };

/** A weight that keeps its sign: agreement never counts against a pair, nor disagreement for it. */
function signed(sign: 1 | -1, deviation: number, mean = 0): WeightPrior {
  return { mean, deviation: FREEDOM * deviation, min: sign > 0 ? 0 : -Infinity, max: sign > 0 ? Infinity : 0 };
}

/** Columns of a part that are weighed as they are, where the part has them. */
const PLAIN_TERMS: [name: string, prior: WeightPrior][] = [
  ...['', 'words.', 'codes.'].flatMap((view): [string, WeightPrior][] => [
    [`${view}containment`, signed(1, 1)],
    [`${view}shared`, signed(1, 0.25)],
    [`${view}lessUnshared`, signed(-1, 0.25)],
  ]),
  ...['lesser', 'greater'].flatMap((way): [string, WeightPrior][] => [
    [`best.${way}`, signed(1, 1)],
    [`worst.${way}`, signed(1, 1)],
    [`rarest.${way}`, signed(1, 1)],
    [`rarestFound.${way}`, signed(1, 0.15)],
    [`rarestLost.${way}`, signed(-1, 0.15)],
  ]),
  ['rarity', signed(1, 0.15)],
];

/** Each with the weight that it starts from, in a field that can tell what a row is. */
const LEVEL_TERMS: [holds: (level: number) => boolean, sign: 1 | -1, start: number][] = [
  [(level) => level === Level.conflict, -1, 0],
  [(level) => level !== Level.missing && level <= Level.slight, -1, -0.5],
  [(level) => level >= Level.contained, 1, 0.5],
  [(level) => level === Level.same, 1, 0.25],
];

/** The log odds of one thing against two relatives, such as members of a household, as the fields' roles give them. */
export function againstRelatives({ generation }: Workbench, fields: Field[]): Formula {
  const levels = generation.pairs.levelColumns.flatMap((column, index): Formula['levels'] => {
    const { duplicates, relatives }: Role = roles[fields[index].role];
    if (!relatives) return [];
    return [[column, perLevel((level) => (level === 0 ? 0 : Math.log(duplicates[level - 1] / relatives[level - 1])))]];
  });
  return { ...EMPTY, levels };
}

/** The mean of the overall similarity and, where there is text, the cosines of all of it by words and by 3-grams. */
function likeness({ parts, columns, generation }: Workbench): Formula {
  const text = parts.findLastIndex(({ kind, feature }) => kind === 'joined' || feature?.type === 'text');
  const views = text < 0 ? [] : ['words', 'grams'];
  const cosines = views.map((view) =>
    columns.indexOf(`${parts[text].name}.${view}.cosine`, generation.pairs.starts[text]),
  );
  return { ...EMPTY, columns: [0, ...cosines].map((column) => [column, 1 / (1 + cosines.length)]) };
}

export function termsOf(bench: Workbench, fields: Field[]): Term[] {
  const { starts, levelColumns } = bench.generation.pairs;
  const terms: Term[] = [
    { ...likeness(bench), prior: signed(1, 2, STEEPNESS) },
    { ...againstRelatives(bench, fields), prior: signed(1, 0.3, 0.25) },
  ];
  for (const [index, { name, kind, comparer }] of bench.parts.entries()) {
    const [missing, first] = [starts[index], starts[index] + 1];
    const field = kind === 'field' ? fields[levelColumns.indexOf(first)] : undefined;
    const feature = kind === 'feature' ? name : field?.name;
    const add = (formula: Partial<Formula>, prior: WeightPrior) => terms.push({ ...EMPTY, ...formula, feature, prior });
    if (kind === 'feature' || kind === 'joined') {
      add({ columns: [[first, 1]] }, signed(1, 1));
      add({ constant: 1, columns: [missing, first].map((column) => [column, -1]) }, signed(-1, 1));
    }
    for (const [column, prior] of PLAIN_TERMS) {
      if (comparer.columns.includes(column)) add({ columns: [[first + comparer.columns.indexOf(column), 1]] }, prior);
    }
    for (const [holds, sign, start] of field ? LEVEL_TERMS : []) {
      const prior = signed(sign, 1, field && isDistinctive(field) ? start : 0);
      add({ levels: [[first, perLevel((level) => Number(holds(level)))]] }, prior);
    }
  }
  return terms;
}

/** The formula's value for the row that starts at `values[at]`. */
export function evaluate({ constant, columns, levels }: Formula, values: Float32Array, at: number): number {
  let sum = constant;
  for (let i = 0; i < columns.length; i++) sum += columns[i][1] * values[at + columns[i][0]];
  for (let i = 0; i < levels.length; i++) sum += levels[i][1][values[at + levels[i][0]]];
  return sum;
}

/** The weighted sum of some formulas, with each column named once. */
export function combine(formulas: Formula[], weights: ArrayLike<number>, bias: number): Formula {
  const [columns, levels] = [new Map<number, number>(), new Map<number, number[]>()];
  let constant = bias;
  for (const [index, formula] of formulas.entries()) {
    const weight = weights[index];
    if (weight === 0) continue;
    constant += weight * formula.constant;
    for (const [column, factor] of formula.columns) columns.set(column, (columns.get(column) ?? 0) + weight * factor);
    for (const [column, table] of formula.levels) {
      const before = levels.get(column);
      levels.set(
        column,
        perLevel((level) => (before?.[level] ?? 0) + weight * table[level]),
      );
    }
  }
  return { constant, columns: [...columns], levels: [...levels] };
}
