import { describe } from '../../engine/errors.ts';
import { nestedFeatures } from '../point-row.ts';
import { fileError, foldName, type Row } from '../row.ts';
import { openObjects } from './objects.ts';
import { joinPlaces } from './places.ts';
import { columnNames, inTurn, type Planner, type Reshape, type Survey } from './survey.ts';
import { joinVectors } from './vectors.ts';
import { dropPointZero } from './whole-numbers.ts';

/** Each sees the rows as those before it leave them. */
const PLANNERS: Planner[] = [openObjects, renameColumns, joinPlaces, joinVectors, dropPointZero];

const isPlain = (row: Row) => !row.fault && !nestedFeatures(row);

export interface Shape {
  reshape: Reshape;
  /** Every name that a column has along the way, which an option may therefore use. */
  names: Set<string>;
}

/** Decides from the first rows of a file how all its rows change, so that each column is one feature. */
export function planShape(survey: Survey): Shape {
  let rows = survey.rows.filter(isPlain);
  const steps: Reshape[] = [];
  const names = new Set(columnNames({ rows }));
  for (const plan of PLANNERS) {
    const step = plan({ ...survey, rows });
    if (!step) continue;
    steps.push(step);
    rows = rows.map(step);
    for (const name of columnNames({ rows })) names.add(name);
  }
  const all = inTurn(steps);
  return { reshape: (row) => (all && isPlain(row) ? all(row) : row), names };
}

function renameColumns(survey: Survey): Reshape | undefined {
  const renames = new Map(survey.options.map?.map(([from, to]) => [foldName(from), to]));
  if (renames.size === 0) return undefined;
  const rename = (name: string) => renames.get(foldName(name)) ?? name;
  const known = new Map(columnNames(survey).map((name) => [name, rename(name)]));
  for (const [from, to] of known) {
    if (from === to || ![...known].some(([other, own]) => other !== from && foldName(own) === foldName(to))) continue;
    throw fileError(survey.table.name, `--map would give two columns the name ${describe(to)}`);
  }
  return (row) => ({ ...row, names: row.names.map((name) => known.get(name) ?? rename(name)) });
}
