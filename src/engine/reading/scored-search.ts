import type { Generation, Retrieval, Target } from '../epoch/generation.ts';
import { Matches } from '../index/sparse-index.ts';
import type { Lists } from '../points/lists.ts';
import type { Moment } from '../points/point-table.ts';
import type { CandidateBatch } from './candidate-batch.ts';
import type { SharedPairMemo } from './pair-memo.ts';
import { type Query, retrievalFor, type Scored } from './query.ts';
import { RepeatedSearches } from './repeated-searches.ts';
import type { ModelName } from './scorers.ts';

/** A piece of the live graph's work that a reader can do. */
export interface ScoredSearch {
  generation: number;
  moment: Moment;
  points: Uint32Array;
  query: Query;
  /** How many candidates to find, in place of the query's own number. */
  limit: number;
  model: ModelName;
  memo: SharedPairMemo;
}

export type ScoredCandidates = Required<Lists> & { scores: Float32Array };

/** Finds and scores the candidates of one target after another. */
export class ScoringSearches {
  readonly #generation: Generation;
  readonly #batch: CandidateBatch;
  readonly #searches: RepeatedSearches;
  readonly #matches = new Matches();

  constructor(generation: Generation, batch: CandidateBatch, moment: Moment) {
    this.#generation = generation;
    this.#batch = batch;
    this.#searches = RepeatedSearches.at(generation, moment);
  }

  /** `receive` is called when the batch is flushed. */
  add(target: Target, retrieval: Retrieval, limit: number, receive: (found: Scored) => void): void {
    this.#searches.retrieve(target, retrieval, limit, this.#matches);
    if (typeof target === 'number') this.#batch.addStored(target, this.#matches, receive);
    else this.#batch.add(this.#generation.subjectOf(target), this.#matches, receive);
  }
}

const retrievals = new WeakMap<Generation, Map<string, Retrieval>>();

/** Searches are shared only among those that have the very same retrieval, so one serves all the pieces of a query. */
function retrievalOf(generation: Generation, query: Query): Retrieval {
  const [known, key] = [retrievals.get(generation) ?? new Map<string, Retrieval>(), JSON.stringify(query)];
  const retrieval = known.get(key) ?? retrievalFor(query, generation);
  retrievals.set(generation, known.set(key, retrieval));
  return retrieval;
}

export async function searchAndScore(
  generation: Generation,
  batch: CandidateBatch,
  { moment, points, query, limit }: ScoredSearch,
): Promise<ScoredCandidates> {
  const [searches, retrieval] = [new ScoringSearches(generation, batch, moment), retrievalOf(generation, query)];
  const room = points.length * Math.min(limit, moment.slots);
  const [slots, dots, scores] = [new Uint32Array(room), new Uint32Array(room), new Float32Array(room)];
  const ends = new Uint32Array(points.length);
  let length = 0;
  for (const [i, point] of points.entries()) {
    searches.add(point, retrieval, limit, (found) => {
      for (let at = found.at; at < found.at + found.count; at++, length++) {
        slots[length] = found.slots[at];
        dots[length] = found.dots[at];
        scores[length] = found.scores[at];
      }
      ends[i] = length;
    });
    if (batch.full) await batch.flush();
  }
  await batch.flush();
  return { ends, slots, dots, scores };
}
