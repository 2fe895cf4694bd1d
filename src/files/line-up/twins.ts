// Finds rows of two files that are plainly one thing, without knowing which columns correspond.
import { distance } from 'fastest-levenshtein';
import type { Profile } from './profile.ts';

/** A word in more rows of either file than this tells too little. */
const MOST_ROWS = 10;
const FEWEST_SHARED = 2;
const MOST_TWINS = 60;

function rowsByWord(columns: Profile[]): Map<string, number[]> {
  const rows = new Map<string, number[]>();
  for (let row = 0; row < (columns[0]?.cells.length ?? 0); row++) {
    for (const word of new Set(columns.flatMap(({ cells }) => cells[row]))) {
      const holders = rows.get(word);
      if (!holders) rows.set(word, [row]);
      else if (holders.length <= MOST_ROWS) holders.push(row);
    }
  }
  return rows;
}

/** Pairs of a row of each file that share the most rare words, best first. No row is in two of them. */
export function findTwins(ours: Profile[], theirs: Profile[]): [ours: number, theirs: number][] {
  const others = rowsByWord(theirs);
  const width = theirs[0]?.cells.length ?? 0;
  const pairs = new Map<number, { words: number; weight: number }>();
  for (const [word, rows] of rowsByWord(ours)) {
    const matches = others.get(word) ?? [];
    if (Math.max(rows.length, matches.length) > MOST_ROWS) continue;
    // Short numbers are often equal by chance.
    const weight = (/^\d{1,4}$/.test(word) ? 0.3 : 1) / Math.sqrt(rows.length * matches.length);
    for (const key of rows.flatMap((row) => matches.map((match) => row * width + match))) {
      const known = pairs.get(key);
      pairs.set(key, { words: (known?.words ?? 0) + 1, weight: (known?.weight ?? 0) + weight });
    }
  }
  const ranked = [...pairs]
    .filter(([, { words }]) => words >= FEWEST_SHARED)
    .sort(([, a], [, b]) => b.weight - a.weight);
  const twins: [number, number][] = [];
  for (const [key, { weight }] of ranked) {
    if (twins.length === MOST_TWINS || weight < ranked[0][1].weight / 3) break;
    const [row, match] = [Math.floor(key / width), key % width];
    if (!twins.some(([a, b]) => a === row || b === match)) twins.push([row, match]);
  }
  return twins;
}

/** Equal, or long words of letters with one slip between them. */
const areAlike = (a: string, b: string) =>
  a === b || (a.length >= 5 && Math.abs(a.length - b.length) <= 1 && !/\d/.test(a) && distance(a, b) === 1);

/** The share of the words of `a` that `b` has. Words that differ only in where they break, as in a code, all count. */
function heldBy(a: string[], b: string[]): number {
  return a.join('') === b.join('') ? 1 : a.filter((word) => b.some((own) => areAlike(word, own))).length / a.length;
}

export interface Agreement {
  /** How many twins have a value in both columns. */
  twins: number;
  /** How much of the first column's cells the second's hold, beyond what other rows' do, and the other way round. */
  held: [first: number, second: number];
}

export function agreementOf(ours: string[][], theirs: string[][], twins: [number, number][]): Agreement {
  const cells = twins.map(([a, b]) => [ours[a], theirs[b]]).filter(([a, b]) => a.length > 0 && b.length > 0);
  function beyondChance(from: 0 | 1): number {
    const mean = (shift: number) =>
      cells.reduce((sum, own, at) => sum + heldBy(own[from], cells[(at + shift) % cells.length][1 - from]), 0) /
      cells.length;
    const chance = cells.length > 1 ? mean(1) : 0;
    return cells.length === 0 ? 0 : Math.max(0, mean(0) - chance) / Math.max(0.2, 1 - chance);
  }
  return { twins: cells.length, held: [beyondChance(0), beyondChance(1)] };
}
