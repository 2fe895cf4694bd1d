import { keyOf, type PairList } from './compared-pairs.ts';
import type { Answer, Entities } from './entities.ts';

/** A sample of points, grouped by a model. */
export interface Grouping {
  candidates: PairList;
  /** The log odds of each pair of candidates. */
  odds: Float32Array;
  entities: Entities;
  answers: readonly Answer[];
}

/** A choice that the grouping has made, and that may be wrong. */
export interface Decision {
  /** Whether it put the points together, or left them apart. */
  joined: boolean;
  /** The pair that stands for it. */
  row: number;
  /** How many pairs of points are wrong if it is. */
  stake: number;
}

const LOWEST_ODDS = -15;

const medianOf = (rows: number[], odds: Float32Array) => rows.sort((x, y) => odds[x] - odds[y])[rows.length >> 1];

/** For each two entities with a pair that may be a duplicate, their median pair. Entities that were judged different are left out. */
export function separations({ candidates: { a, b, rows }, odds, entities, answers }: Grouping): Decision[] {
  const keyAt = (row: number) => keyOf(entities.of(a[row]), entities.of(b[row]));
  const between = new Map<number, number[]>();
  for (let row = 0; row < rows; row++) {
    if (odds[row] > LOWEST_ODDS && entities.of(a[row]) !== entities.of(b[row])) between.set(keyAt(row), []);
  }
  for (const { row } of answers) between.delete(keyAt(row));
  for (let row = 0; row < rows; row++) between.get(keyAt(row))?.push(row);
  return Array.from(between.values(), (own) => {
    const row = medianOf(own, odds);
    return { joined: false, row, stake: entities.sizeOf(a[row]) * entities.sizeOf(b[row]) };
  });
}

/** For each point of a group, the median of the pairs that hold it there. Points judged to belong are left out. */
export function memberships({ candidates: { a, b, rows }, odds, entities, answers }: Grouping): Decision[] {
  const holding: number[][] = [];
  for (let row = 0; row < rows; row++) {
    if (odds[row] <= 0 || entities.of(a[row]) !== entities.of(b[row])) continue;
    for (const point of [a[row], b[row]]) {
      holding[point] ??= [];
      holding[point].push(row);
    }
  }
  for (const { row, similar } of answers) if (similar) holding[a[row]] = holding[b[row]] = [];
  return holding.flatMap((held, point) => {
    const row = medianOf(held, odds);
    // The two points of a lone pair share one decision.
    const stake = entities.sizeOf(point) === 2 ? 0.5 : entities.sizeOf(point) - 1;
    return row === undefined ? [] : { joined: true, row, stake };
  });
}

const FEWEST_TO_SPLIT = 6;

/**
 * For each large group, which may be two things, the weakest pair that holds it together among its well-held points.
 * Each pair inside it that was judged the same lowers the stake.
 */
export function unions({ candidates: { a, b, rows }, odds, entities, answers }: Grouping): Decision[] {
  const inside = (row: number) => entities.of(a[row]) === entities.of(b[row]);
  const confirmed = new Int32Array(entities.points);
  const judged = new Set(answers.flatMap(({ row }) => [a[row], b[row]]));
  for (const { row } of answers) if (inside(row)) confirmed[entities.of(a[row])]++;
  const strongest = new Float32Array(entities.points);
  for (let row = 0; row < rows; row++) {
    if (inside(row)) for (const point of [a[row], b[row]]) strongest[point] = Math.max(strongest[point], odds[row]);
  }
  // A sparse row has only weak pairs, which say nothing of the rest of its group.
  const gap = (row: number) => Math.min(strongest[a[row]], strongest[b[row]]) - odds[row];
  const weakest = new Map<number, number>();
  for (let row = 0; row < rows; row++) {
    if (odds[row] <= 0 || !inside(row) || entities.sizeOf(a[row]) < FEWEST_TO_SPLIT) continue;
    if (judged.has(a[row]) || judged.has(b[row])) continue;
    const known = weakest.get(entities.of(a[row]));
    if (known === undefined || gap(row) > gap(known)) weakest.set(entities.of(a[row]), row);
  }
  return Array.from(weakest, ([entity, row]) => ({
    joined: true,
    row,
    stake: entities.sizeOf(entity) ** 2 / 5 / 4 ** confirmed[entity],
  }));
}
