import type { Alignment } from './alignment.ts';
import type { Level } from './levels.ts';
import type { RoleName } from './roles.ts';
import type { Reading, Wording } from './wording.ts';

/** A sample of one text feature. */
export interface TextColumn {
  /** In lower case, with spaces between its words. */
  name: string;
  /** Distinct values, folded by `fold`. None is a placeholder by its spelling. */
  values: string[];
  /** The share of the sample's values that are distinct. */
  variety: number;
}

/** What Kith knows about one kind of text. A new kind is a file with one of these and a line in `kinds.ts`. */
export interface TextKind<State = unknown> {
  /** Whether the values alone show the column to be of this kind. */
  shownBy(column: TextColumn): boolean;
  /** Asked when the values show no kind: whether the column's name, with values that do not contradict it, does. */
  namedBy(column: TextColumn): boolean;
  /** The state is stored with the epoch. */
  fit(column: TextColumn): { role: RoleName; state: State };
  /** Gets the text as `fold` leaves it. A reading with no words counts as missing. */
  read(text: string, state: State): Reading;
  /** `alignment.rarity` starts as that of the commoner value, and is taken as the rarity of what the two share. */
  compare(a: Wording, b: Wording, alignment: Alignment): Level;
  /** A value is one code. It is bucketed as it is read, and its parts are not looked for in other fields. */
  coded?: boolean;
}

/** The share of the values that pass a test. */
export function shareOf({ values }: TextColumn, test: RegExp | ((value: string) => unknown)): number {
  const passes = test instanceof RegExp ? (value: string) => test.test(value) : test;
  return values.filter(passes).length / (values.length || 1);
}

/** A set of the words in a text. */
export const wordSet = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

/** From each word of a group to the group's first. Commas or line breaks separate the groups. */
export function synonyms(text: string): ReadonlyMap<string, string> {
  const groups = text.split(/[,\n]/).map((group) => group.trim().split(' '));
  return new Map(groups.flatMap((group) => group.filter(Boolean).map((word) => [word, group[0]] as const)));
}
