import type { Generation } from '../epoch/generation.ts';
import { Matches } from '../index/sparse-index.ts';
import { joinLists, type Lists } from '../points/lists.ts';
import type { Moment } from '../points/point-table.ts';
import type { CandidateBatch } from './candidate-batch.ts';
import { type Query, retrievalFor } from './query.ts';
import { RepeatedSearches } from './repeated-searches.ts';

/** A search for duplicates. It keeps the candidates that score at least `minScore`. */
export interface MatchQuery extends Query {
  /** How many candidates are scored at first. Twice as many are, up to `candidates`, while their later half has a match. */
  depth: number;
  /** The score of a match. */
  threshold: number;
}

export type ScoredLists = Lists & { scores: Float32Array };

/** The kept candidates of each point, in the index's order. */
export async function searchMatches(
  generation: Generation,
  batch: CandidateBatch,
  moment: Moment,
  points: Uint32Array,
  query: MatchQuery,
): Promise<ScoredLists> {
  const retrieval = retrievalFor(query, generation);
  const matches = new Matches();
  const kept = Array.from(points, (point) => ({ point, slots: [] as number[], scores: [] as number[] }));
  for (let [open, done, depth] = [kept, 0, query.depth]; open.length > 0 && done < query.candidates; ) {
    const [limit, skipped] = [Math.min(depth, query.candidates), done];
    const searches = new RepeatedSearches(generation, moment);
    const deeper: typeof kept = [];
    for (const own of open) {
      searches.retrieve(own.point, retrieval, limit, matches);
      const cut = matches.count === limit;
      if (matches.count <= skipped) continue;
      matches.assign(matches, skipped, matches.count);
      batch.addStored(own.point, matches, ({ slots, scores, at, count }) => {
        let lastMatch = -1;
        for (let i = 0; i < count; i++) {
          if (scores[at + i] < query.minScore) continue;
          own.slots.push(slots[at + i]);
          own.scores.push(scores[at + i]);
          if (scores[at + i] >= query.threshold) lastMatch = skipped + i;
        }
        if (cut && lastMatch >= limit >> 1) deeper.push(own);
      });
      if (batch.full) await batch.flush();
    }
    await batch.flush();
    [open, done, depth] = [deeper, limit, 2 * limit];
  }
  const scores = Float32Array.from(kept.flatMap((own) => own.scores));
  return { ...joinLists(kept.map(({ slots }) => slots)), scores };
}
