// Which pairs would be linked under some log odds, and how far down those links can be trusted.
import { range } from '../../learners/examples.ts';
import type { LinkStudy } from './study.ts';

/** The threshold lies between these log odds. */
const [LOWEST, HIGHEST] = [-4, 6];
/** A link raises F1 while its chance of being true is above half of F1, which is about while 1 in this many is false. */
const COST_OF_ERROR = 1.7;
/** What lowering the threshold below 0 must gain for each unit, in links. It keeps small tables from linking anything. */
const RELUCTANCE = 1.5;
const MOST_ODDS = 50;
/** A judged pair counts as this many that are only presumed. */
export const JUDGED_WEIGHT = 3;

export interface Assignment {
  /** The rows whose odds are not hopeless, best first. */
  order: number[];
  linked: Uint8Array;
  /** For a linked row, how far it leads the best row that it beat to a seat. */
  margins: Float32Array;
  /** With many partners allowed, grouping joins every pair above the threshold, even one that is not linked here. */
  many: boolean;
}

/** For each seat, the odds just above the widest gap in its list. The rows from there up are the point's partners. */
function cutsOf({ seats, sides }: LinkStudy, order: number[], odds: Float32Array): Float32Array {
  const cuts = new Float32Array(sides.length).fill(Infinity);
  const [last, widest] = [new Float32Array(sides.length).fill(NaN), new Float32Array(sides.length)];
  function descend(seat: number, to: number): void {
    if (last[seat] - to > widest[seat]) [cuts[seat], widest[seat]] = [last[seat], last[seat] - to];
    last[seat] = to;
  }
  for (const row of order) for (const end of [0, 1]) descend(seats[2 * row + end], odds[row]);
  for (let seat = 0; seat < sides.length; seat++) descend(seat, LOWEST);
  return cuts;
}

/**
 * Links the best pairs first, and a seat takes one partner. Where it may take many, `duplicates` tells the rows that are
 * known to be links, and a seat also takes all the rows that stand clear of its others.
 */
export function assign(study: LinkStudy, odds: Float32Array, duplicates: boolean[] | null): Assignment {
  const many = duplicates !== null;
  const { rows, seats, sides, answers } = study;
  const order = range(rows)
    .filter((row) => odds[row] > LOWEST)
    .sort((a, b) => odds[b] - odds[a]);
  const cuts = many ? cutsOf(study, order, odds) : null;
  const linked = new Uint8Array(rows);
  const taken = new Uint8Array(sides.length);
  const mayLink = (seat: number, row: number) => (cuts ? duplicates?.[row] || odds[row] >= cuts[seat] : !taken[seat]);
  for (const row of [...range(rows).filter((row) => answers.get(row) ?? duplicates?.[row]), ...order]) {
    const [a, b] = [seats[2 * row], seats[2 * row + 1]];
    if (answers.get(row) ?? (mayLink(a, row) && mayLink(b, row))) linked[row] = taken[a] = taken[b] = 1;
  }
  const rivals = new Float32Array(sides.length).fill(-Infinity);
  for (const row of order) {
    if (linked[row] || answers.has(row)) continue;
    for (const end of [0, 1]) rivals[seats[2 * row + end]] = Math.max(rivals[seats[2 * row + end]], odds[row]);
  }
  const margins = odds.map((own, row) => own - Math.max(rivals[seats[2 * row]], rivals[seats[2 * row + 1]]));
  return { order, linked, margins, many };
}

/** For each side, the share of its points that have no partner above the threshold. */
function freeShares(study: LinkStudy, { order, linked }: Assignment, odds: Float32Array, threshold: number): number[] {
  const filled = new Set<number>();
  for (const row of order) {
    if (linked[row] && odds[row] > threshold) filled.add(study.seats[2 * row]).add(study.seats[2 * row + 1]);
  }
  const counts = study.anchors.map(() => 0);
  for (const seat of filled) if (study.anchored[seat]) counts[study.sides[seat]]++;
  return counts.map((count, side) => Math.max(0, 1 - count / (study.anchors[side] + 1)));
}

/** For each end of each beaten row, how many better ones were beaten to the same seat. */
function ranksOf({ seats, sides }: LinkStudy, { order, linked }: Assignment): Uint32Array {
  const [ranks, counts] = [new Uint32Array(seats.length), new Uint32Array(sides.length)];
  for (const row of order) {
    for (const end of linked[row] ? [] : [2 * row, 2 * row + 1]) ranks[end] = counts[seats[end]]++;
  }
  return ranks;
}

/**
 * The log odds from which a link is likelier true than false. A pair that lost its seat to a better one is a known
 * non-match, and such pairs show how often chance gives each score. If a share p of all pairs have two points with no
 * partner, each of them stands for p / (1 - p) false links. So tables that overlap almost wholly get a low threshold,
 * and tables that hardly overlap a high one.
 */
export function findThreshold(study: LinkStudy, assignment: Assignment, odds: Float32Array): number {
  const { seats, sides, anchored, answers } = study;
  const order = assignment.order.filter((row) => odds[row] <= HIGHEST);
  const ranks = ranksOf(study, assignment);
  let threshold = 0;
  for (let round = 0; round < 6; round++) {
    const free = freeShares(study, assignment, odds, threshold);
    function worthOf(row: number): number {
      const [a, b] = [seats[2 * row], seats[2 * row + 1]];
      if (answers.has(row)) return answers.get(row) ? JUDGED_WEIGHT : -JUDGED_WEIGHT;
      const both = free[sides[a]] * free[sides[b]];
      // A point with no partner takes its first rival that is free, so the later ones of a family of look-alikes
      // count for less. They do not vanish, because points with no partner tend to be those that say least.
      const reached = (1 - free[sides[b]]) ** ranks[2 * row] * (1 - free[sides[a]]) ** ranks[2 * row + 1];
      const cost =
        COST_OF_ERROR * Math.sqrt(reached) * Math.min(MOST_ODDS, both / (1 - both)) + Number(assignment.many);
      const worth = assignment.linked[row] ? 1 : -cost;
      return (worth * (Number(anchored[a]) + Number(anchored[b]))) / 2;
    }
    let [sum, most, kept] = [0, 0, 0];
    for (const [at, row] of order.entries()) {
      sum += worthOf(row);
      const gain = sum + RELUCTANCE * Math.min(0, odds[row]);
      if (gain > most) [most, kept] = [gain, at + 1];
    }
    // Any threshold between the last pair that is kept and the next does as well, so it stays as near 0 as it can.
    const [above, below] = [
      kept > 0 ? odds[order[kept - 1]] : HIGHEST,
      kept < order.length ? odds[order[kept]] : LOWEST,
    ];
    const room = Math.min(1, (above - below) / 2);
    threshold = Math.min(Math.max(0, below + room), above - room);
  }
  return threshold;
}
