import type { Feature } from '../config.ts';
import type { Memory } from '../memory/heap.ts';
import type { WordWriter } from '../memory/word-writer.ts';
import type { Kernel } from '../options.ts';
import type { ColumnsVersion } from './tokens.ts';

/** What Kith knows about one type of feature. A new type is a file with one of these and a line in `types.ts`. */
export interface FeatureType<Value = unknown, State = unknown> {
  /** Checks a value that is not null, and gives the form to store: JSON, or a Float32Array. Throws a `refusal`. */
  parse(input: unknown, feature: Feature): Value;
  /** Absent for a type that is never compared. */
  comparison?: Comparison<Value, State>;
}

export interface Comparison<Value, State> {
  /**
   * What an epoch holds for the feature, from a sample of its values in an order that depends only on the ids. `count`
   * is about how many points have the feature. The sample may be empty. The result is stored with the epoch.
   */
  fit(sample: Value[], count: number, feature: Feature): State;
  bind(state: State, context: Context): Comparer<Value>;
}

export interface Context {
  feature: Feature;
  /** A hash of the feature's name, which keeps its buckets and terms apart from those of other features. */
  seed: number;
  kernel: Kernel;
  version: ColumnsVersion;
  /** For text of a known kind, the spelling to bucket, which all the ways of writing one value share. */
  standardize?: (text: string) => string;
}

/** How rare a term is among the epoch's points: 16 times its inverse document frequency, from 1 to 255. */
export interface Rarity {
  (term: number): number;
  /** Writes a word for each term: 24 bits of it, and then its rarity. This is much quicker than asking one by one. */
  pack(terms: readonly number[], out: Int32Array): void;
}

/** Where one point's data for one feature lies. Positions are in 32-bit words. */
export interface Side {
  /** What `prepare` wrote. `at` is even. */
  memory: Memory;
  at: number;
  /** The stored value, for a comparer with `readsRecord`. */
  record: Memory;
  recordAt: number;
}

/** Buckets that are numbered one after another. */
export interface BucketRange {
  first: number;
  size: number;
}

/** What `native/pair_features.h` can do in place of a comparer's `anchor` and `compare`. */
// biome-ignore format: features, the kinds of text and other evidence, evidence that is derived, and rules
export const nativeRoutines = [
  'set', 'links', 'text', 'textSimilarity', 'codes', 'vector', 'number', 'category', 'geo', 'class',
  'plain', 'title', 'organisation', 'person', 'address', 'email', 'phone', 'identifier', 'date', 'scalar',
  'listEvidence', 'vectorEvidence', 'noEvidence',
  'sameRule', 'nearRule',
] as const;

/** One feature under one epoch. `id` is empty for a point that is only described. */
export interface Comparer<Value = unknown> {
  /** The names of its pair features. The first is a similarity from 0 to 1. */
  readonly columns: readonly string[];
  /** Whether `embedding.maxBuckets` applies. */
  readonly capped?: boolean;
  /** Where all its buckets lie, if they fill a range well. Their weights then take a byte each, and no search. */
  readonly range?: BucketRange;
  /** Whether its buckets keep their full weight, however many points have them. */
  readonly unweighted?: boolean;
  readonly readsRecord?: boolean;
  /** The routine in C++ that gives the same columns, and up to six numbers for it. Without one, pairs are slower. */
  readonly native?: { routine: (typeof nativeRoutines)[number]; settings?: number[] };
  /** What to use in place of a missing value, for a type that has something to say about such a point. */
  readonly absent?: Value;

  /** Appends the value's buckets, each once: whole numbers below 2^53. */
  buckets(value: Value, id: string, out: number[]): void;
  /** Appends the terms whose rarity `prepare` will ask for, each once. */
  terms?(value: Value, id: string, out: number[]): void;
  /** Writes what `compare` needs. False means that the value says nothing, and counts as missing. */
  prepare(value: Value, id: string, out: WordWriter, rarity: Rarity): boolean;
  /** Fixes one side for the `compare` calls that follow. Both may change the Side they get, and must not keep it. */
  anchor(side: Side): void;
  /**
   * Writes every column from `out[at]`. It must give the same bits with the two sides swapped, and never NaN. False
   * means that the feature says nothing about this pair.
   */
  compare(side: Side, out: Float32Array, at: number): unknown;
  /** In place of `compare`: writes its columns from `row[to]`, given those of another part from `row[from]`. */
  derive?(row: Float32Array, from: number, to: number): void;
  /** The words or elements that both values have, each with its term. */
  shared?(a: Value, b: Value, idA: string, idB: string): [text: string, term: number][];
}
