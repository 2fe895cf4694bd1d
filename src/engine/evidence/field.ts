import type { Feature, TextKindName } from '../config.ts';
import type { IdfTable } from '../embedding/idf-table.ts';
import type { Comparer, Rarity } from '../features/feature-type.ts';
import { fieldColumns, type Level } from './levels.ts';
import type { RoleName } from './roles.ts';

/** A feature as evidence of whether two points are one thing. It is stored with the epoch. */
export interface Field<State = unknown> {
  name: string;
  /** Null unless the feature is text or a time. */
  kind: TextKindName | null;
  role: RoleName;
  state: State;
  /** The keys of the values that stand in for a missing one. */
  placeholders: string[];
}

/** What an epoch holds for the pair features of version 2. */
export interface Evidence {
  /** One for each of the epoch's features, in the same order. */
  fields: Field[];
  /** Of each word and value. Points that are presumed to be one thing count once. */
  rarities: IdfTable;
}

export interface FieldContext {
  seed: number;
  rarity: Rarity;
  /** The rarity of a value that only one thing has, as a negative log probability. */
  unique: number;
  /** A Bloom filter of the words in the row that is being profiled. */
  rowWords(): Int32Array;
}

/** How one type of feature is weighed as evidence. */
export interface FieldType<Value = unknown, State = unknown> {
  /** `fitted` is the state that the feature's own comparison was given. */
  fit(sample: Value[], feature: Feature, fitted: unknown): Omit<Field<State>, 'name'>;
  /** Equal for two values that agree exactly. Undefined for a value that says nothing. */
  keyOf(value: Value, field: Field<State>): string | undefined;
  /** Its columns are `fieldColumns`. */
  bind(field: Field<State>, context: FieldContext): Comparer<Value>;
}

export type Verdict = { level: Level; rarity: number };

/** A comparer that needs no profile, because its verdict follows from the feature's own columns, which start at `from`. */
export function derivedComparer(
  native: Comparer['native'],
  judge: (row: Float32Array, from: number, verdict: Verdict) => void,
): Comparer<never> {
  const verdict: Verdict = { level: 0, rarity: 0 };
  return {
    columns: fieldColumns,
    native,
    buckets() {},
    prepare: () => false,
    anchor() {},
    compare() {},
    derive(row, from, to) {
      judge(row, from, verdict);
      row[to] = verdict.level;
      row[to + 1] = verdict.rarity;
    },
  };
}
