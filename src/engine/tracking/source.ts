import type { Generation, Retrieval, Target } from '../epoch/generation.ts';
import { Matches, type SparseIndex } from '../index/sparse-index.ts';
import type { Moment } from '../points/point-table.ts';
import { CandidateBatch } from '../reading/candidate-batch.ts';
import type { Query, Scored } from '../reading/query.ts';
import type { ModelName, Scorers } from '../reading/scorers.ts';
import type { Subject } from '../scoring/pair-features.ts';
import { RepeatedSearches } from './repeated-searches.ts';
import { keptFor } from './standings.ts';

/** Standing queries, each known by a small number, its owner: every point's own, or those of subscriptions. */
export interface Owners {
  /** Has each owner's embedding under its number. */
  index: SparseIndex;
  model: ModelName;
  targetOf(owner: number): Target;
  subjectOf(owner: number): Subject;
  /** Good until the next call. */
  subjectsOf(owners: Uint32Array, count: number): readonly Subject[];
  queryOf(owner: number): Query;
  retrievalOf(owner: number): Retrieval;
}

/** The graph at one revision, as standing queries read it. Its points may be in this process, or on shards. */
export interface CandidateSource {
  /** Finds `keptFor(query.candidates)` candidates for each of these owners. `receive` must not keep what it gets. */
  search(wanted: number[], owners: Owners, receive: (owner: number, found: Scored) => void): Promise<void>;
  /** Scores each of this process's points against its list of candidates. The lists' scores come end to end. */
  score(points: Uint32Array, lists: number[][], model: ModelName): Promise<Float32Array>;
}

/** The points of this process. */
export class LocalSource implements CandidateSource {
  readonly #generation: Generation;
  readonly #scorers: Scorers;
  readonly #moment: Moment;

  constructor(generation: Generation, scorers: Scorers, moment: Moment) {
    this.#generation = generation;
    this.#scorers = scorers;
    this.#moment = moment;
  }

  async search(wanted: number[], owners: Owners, receive: (owner: number, found: Scored) => void): Promise<void> {
    const searches = new RepeatedSearches(this.#generation, this.#moment);
    const batch = new CandidateBatch(this.#generation, await this.#scorers.get(owners.model));
    const matches = new Matches();
    for (const owner of wanted) {
      const [subject, retrieval] = [owners.subjectOf(owner), owners.retrievalOf(owner)];
      searches.retrieve(subject, owners.targetOf(owner), retrieval, keptFor(retrieval.limit), matches);
      batch.add(subject, matches, (found) => receive(owner, found));
      if (batch.full) await batch.flush();
    }
    await batch.flush();
  }

  async score(points: Uint32Array, lists: number[][], model: ModelName): Promise<Float32Array> {
    const [generation, scorer] = [this.#generation, await this.#scorers.get(model)];
    for (const [i, list] of lists.entries()) {
      if (list.length > 0)
        scorer.add(generation.subjectOf(points[i]), generation.subjectsOf(list, list.length), list.length);
    }
    return scorer.run();
  }
}
