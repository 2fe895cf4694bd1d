import { describe } from '../../engine/errors.ts';
import { namesVector } from '../../engine/features/infer.ts';
import { PLAIN_NUMBER } from '../cells/numbers.ts';
import { foldName } from '../row.ts';
import {
  columnNames,
  inTurn,
  isGap,
  isSpokenFor,
  joinColumns,
  joinedName,
  type Reshape,
  type Survey,
} from './survey.ts';

/** Shorter runs are often months, questions or attempts, which are better compared one by one. */
const LEAST_COLUMNS = { fractions: 16, wholeNumbers: 64 };
const CHECKED_ROWS = 200;

/** Joins columns of numbers that are numbered in a run, such as `emb_0` to `emb_63`, into a column of vectors. */
export function joinVectors(survey: Survey): Reshape | undefined {
  const { table, missing, features, options } = survey;
  const runs = numberedRuns(columnNames(survey)).filter(
    ({ members }) => !members.some((own) => isSpokenFor(own, survey)),
  );
  const steps = runs.flatMap(({ stem, members }) => {
    const configured = [...features.values()].some(({ dimensions }) => dimensions === members.length);
    const name = joinedName(stem || 'vector', 'vector', configured, survey);
    if (name === undefined) return [];
    const toVector = (values: unknown[]) =>
      values.every((value) => isGap(value, missing)) ? null : values.map(toNumber);
    const join = joinColumns(name, members, toVector);
    if (features.has(foldName(name))) return join;

    const vectorsIn = (rows: Survey['rows']) =>
      rows.map(join).flatMap((row) => [row.values[row.names.indexOf(name)]].filter(Array.isArray));
    const first = vectorsIn(survey.rows.slice(0, CHECKED_ROWS)).flat();
    const least = first.every(Number.isInteger) ? LEAST_COLUMNS.wholeNumbers : LEAST_COLUMNS.fractions;
    if (first.length === 0 || (members.length < least && !namesVector(stem))) return [];
    const columns = `${table.name}: the columns ${describe(members[0])} to ${describe(members.at(-1))}`;
    if (!vectorsIn(survey.rows).every((vector) => vector.every(Number.isFinite))) {
      if (first.some(Number.isFinite)) options.note(`${columns} have gaps or text, so they are not read as one vector`);
      return [];
    }
    options.note(`${columns} are read as one vector, ${describe(name)}; a kith.json that names them keeps them apart`);
    return join;
  });
  return inTurn(steps);
}

/** The groups of names that differ only in a last number, which counts from 0 or 1 with no gap. */
function numberedRuns(names: string[]): { stem: string; members: string[] }[] {
  const groups = new Map<string, [name: string, number: number][]>();
  for (const name of names) {
    const [, stem, digits] = /^(.*?)[ _.[-]*(\d+)\]?$/.exec(name) ?? [];
    if (stem === undefined) continue;
    if (!groups.get(stem)?.push([name, Number(digits)])) groups.set(stem, [[name, Number(digits)]]);
  }
  return [...groups].flatMap(([stem, group]) => {
    const [[, first]] = group.sort((a, b) => a[1] - b[1]);
    const whole = group.length > 1 && first <= 1 && group.every(([, number], i) => number === first + i);
    return whole ? [{ stem, members: group.map(([name]) => name) }] : [];
  });
}

/** A vector's numbers have no thousands separators, so a comma is a decimal one. Other values stay, to be refused. */
function toNumber(value: unknown): unknown {
  const text = typeof value === 'string' ? value.trim().replace(',', '.') : '';
  return PLAIN_NUMBER.test(text) && !/^0\d/.test(text) ? Number(text) : value;
}
