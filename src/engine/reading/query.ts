import type { Neighbor, Point } from '../engine.ts';
import type { Generation, Retrieval } from '../epoch/generation.ts';
import { type CheckedCondition, compileFilter } from '../points/filter.ts';
import { compileLabelFilter, type LabelFilter, type Labels } from '../points/labels.ts';
import type { PointTable } from '../points/point-table.ts';

/** The options of a neighbors query, checked and with their defaults. */
export interface Query {
  k: number;
  candidates: number;
  minScore: number;
  minOverlap: number;
  where: CheckedCondition[];
  labels?: string[];
  /** What a reader goes by in place of `labels`. `withLabelFilter` adds it. */
  labelFilter?: LabelFilter;
  exhaustive?: boolean;
  /** Makes it a search for this text, in place of one for a point's neighbors. `by` is what finds the candidates. */
  search?: { text: string; by: 'words' | 'meaning' };
  /** Takes candidates only from the points whose id hash is below this. */
  hashBelow?: number;
}

/** The query as this process's readers take it, at a pinned revision. */
export const withLabelFilter = (query: Query, labels: Labels, revision: number): Query =>
  query.labels ? { ...query, labelFilter: labels.filterAt(query.labels, revision) } : query;

/** Whether only a search can answer it, since a standing query follows neither labels nor points that share no bucket. */
export const needsSearch = ({ labels, exhaustive }: Query) => labels !== undefined || exhaustive === true;

/** A neighborhood as threads pass it: slot, score and overlap for each neighbor in turn, best first. */
export type Ranking = number[];

export const slotsIn = (rankings: Ranking[]) => rankings.flatMap((ranking) => ranking.filter((_, i) => i % 3 === 0));

export function neighborsIn<Found = Point>(ranking: Ranking, pointAt: (slot: number) => Found) {
  const neighbors: (Omit<Neighbor, 'point'> & { point: Found })[] = [];
  for (let i = 0; i < ranking.length; i += 3) {
    neighbors.push({ point: pointAt(ranking[i]), score: ranking[i + 1], overlap: ranking[i + 2] });
  }
  return neighbors;
}

/** `table` has the points that the filter is asked about. */
export function retrievalFor(query: Query, generation: Generation, table = generation.table): Retrieval {
  const { candidates, minOverlap, where, hashBelow } = query;
  const { unit } = generation.embedder;
  // The product can round either way, and an overlap that Kith reported must pass as its own minimum.
  const near = Math.round(minOverlap * unit);
  const least = Math.max(1, near / unit >= minOverlap ? near : near + 1);
  const meets = compileFilter(where, generation.catalog, table);
  const hasLabel = query.labelFilter && compileLabelFilter(query.labelFilter);
  const filter = meets && hasLabel ? (slot: number) => hasLabel(slot) && meets(slot) : (meets ?? hasLabel);
  return { limit: candidates, least, accept: filter, tieBelow: hashBelow };
}

/** Scored candidates: the i-th has its slot, dot product and score at `at + i` of each list. */
export interface Scored {
  slots: Uint32Array;
  dots: Uint32Array;
  scores: Float32Array;
  at: number;
  count: number;
}

const SMALL_K = 32;

/** The positions of the best k candidates, by falling score and then by id. */
export function selectBest({ slots, scores, at, count }: Scored, k: number, table: PointTable): number[] {
  const compare = (a: number, b: number) => scores[b] - scores[a] || table.compareIds(slots[a], slots[b]);
  if (k > SMALL_K) {
    const all = Array.from({ length: count }, (_, i) => at + i);
    return all.sort(compare).slice(0, k);
  }
  const best: number[] = [];
  let bar = -Infinity;
  for (let position = at, end = at + count; position < end; position++) {
    const score = scores[position];
    if (score < bar) continue;
    let place = best.length;
    if (place === k && compare(position, best[--place]) > 0) continue;
    for (; place > 0; place--) {
      const other = best[place - 1];
      if (score < scores[other] || (score === scores[other] && table.compareIds(slots[position], slots[other]) > 0))
        break;
      best[place] = other;
    }
    best[place] = position;
    if (best.length === k) bar = scores[best[k - 1]];
  }
  return best;
}

export function toRanking(scored: Scored, best: number[], minScore: number, unit: number): Ranking {
  const ranking: Ranking = [];
  for (const position of best) {
    if (scored.scores[position] < minScore) break;
    ranking.push(scored.slots[position], scored.scores[position], scored.dots[position] / unit);
  }
  return ranking;
}

/** A piece of a large read scores about this many pairs, which takes a few milliseconds. */
export const PAIRS_A_PIECE = 2_000;

export const queriesIn = (pairs: number, { candidates }: Query) => pairs / Math.max(candidates, 50);
