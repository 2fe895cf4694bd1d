import type { Feature } from '../../engine/config.ts';
import { type Missing, trim } from '../cells/text.ts';
import type { ColumnOptions } from '../columns.ts';
import { foldName, isIgnored, type Row, type Table } from '../row.ts';

/** The first rows of one file, and what else a decision about its columns needs. */
export interface Survey {
  table: Table;
  /** None has a fault or the API's shape. */
  rows: readonly Row[];
  missing: Missing;
  /** The features that the graph has already, by folded name. */
  features: ReadonlyMap<string, Feature>;
  /** Whether the graph refuses other features. */
  closed: boolean;
  options: ColumnOptions;
}

export type Reshape = (row: Row) => Row;

/** Decides how the rows of a file must change for each column to be one feature. Undefined where they need not. */
export type Planner = (survey: Survey) => Reshape | undefined;

export function columnNames({ rows }: Pick<Survey, 'rows'>): string[] {
  const lists = rows.filter((row, i) => row.names !== rows[i - 1]?.names);
  return [...new Set(lists.flatMap(({ names }) => names))];
}

/** True for null, and for a string that stands for no value outside text. */
export function isGap(value: unknown, missing: Missing): boolean {
  return value == null || (typeof value === 'string' && missing.inValues(trim(value)));
}

/** A column's values, less the gaps. */
export function* valuesOf(name: string, { rows, missing }: Pick<Survey, 'rows' | 'missing'>): Generator<unknown> {
  for (const { names, values } of rows) {
    const value = values[names.indexOf(name)];
    if (!isGap(value, missing)) yield value;
  }
}

/** True when the column has a value, and all pass the test. */
export function allValues(name: string, survey: Pick<Survey, 'rows' | 'missing'>, test: (value: unknown) => boolean) {
  let any = false;
  for (const value of valuesOf(name, survey)) {
    if (!test(value)) return false;
    any = true;
  }
  return any;
}

/** True for a column that the graph or an option already has a use for, which must stay as it is. */
export function isSpokenFor(name: string, { features, options }: Pick<Survey, 'features' | 'options'>): boolean {
  const { id = 'id', label = 'label' } = options;
  const folded = foldName(name);
  return (
    features.has(folded) ||
    isIgnored(name, options) ||
    [id, label].some((own) => own !== false && foldName(own) === folded)
  );
}

/** Replaces the `members` of a row with one column, in the place of the first. `join` gets their values in order. */
export function joinColumns(name: string, members: string[], join: (values: unknown[]) => unknown): Reshape {
  const positions = new Map(members.map((member, at) => [member, at]));
  return (row) => {
    const [names, values]: [string[], unknown[]] = [[], []];
    const parts: unknown[] = Array(members.length).fill(null);
    let joinedAt = -1;
    row.names.forEach((own, at) => {
      const position = positions.get(own);
      if (position !== undefined) parts[position] = row.values[at];
      if (position !== undefined && joinedAt >= 0) return;
      if (position !== undefined) joinedAt = names.length;
      names.push(position === undefined ? own : name);
      values.push(row.values[at]);
    });
    if (joinedAt >= 0) values[joinedAt] = join(parts);
    return { ...row, names, values };
  };
}

/**
 * The name for columns that are joined into a feature of this type: the graph's feature that has their name, or its only
 * such feature that the file lacks, or else their name. Undefined where that name is taken, or would be refused.
 */
export function joinedName(name: string, type: Feature['type'], alone: boolean, survey: Survey): string | undefined {
  const present = new Set(columnNames(survey).map(foldName));
  const lacking = [...survey.features].filter(([folded, feature]) => feature.type === type && !present.has(folded));
  const named = lacking.find(([folded]) => folded === foldName(name));
  const wanted = named ?? (survey.closed && alone && lacking.length === 1 ? lacking[0] : undefined);
  if (wanted) return wanted[1].name;
  return survey.closed || present.has(foldName(name)) || survey.features.has(foldName(name)) ? undefined : name;
}

export function inTurn(steps: Reshape[]): Reshape | undefined {
  return steps.length === 0 ? undefined : (row) => steps.reduce((changed, step) => step(changed), row);
}
