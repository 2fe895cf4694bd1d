import type { Generation } from '../epoch/generation.ts';
import { Matches } from '../index/sparse-index.ts';
import type { Lists } from '../points/lists.ts';
import type { Moment, PointTable } from '../points/point-table.ts';
import { CandidateBatch } from '../reading/candidate-batch.ts';
import type { Scored } from '../reading/query.ts';
import { RepeatedSearches } from '../reading/repeated-searches.ts';
import type { ModelName, Scorers } from '../reading/scorers.ts';
import { keptFor } from './candidate-lists.ts';
import type { CandidateSource, CreateSource, Owners, PointChanges, Written } from './source.ts';

/** The points of this process, which the worker reads from shared memory. */
export class LocalSource implements CandidateSource {
  readonly table: PointTable;
  readonly remembered = 0;
  readonly #generation: Generation;
  readonly #scorers: Scorers;

  constructor(generation: Generation, scorers: Scorers) {
    this.table = generation.table;
    this.#generation = generation;
    this.#scorers = scorers;
  }

  async search(wanted: number[], owners: Owners, moment: Moment, receive: (owner: number, found: Scored) => void) {
    const searches = RepeatedSearches.at(this.#generation, moment);
    const batch = new CandidateBatch(this.#generation, await this.#scorers.get(owners.model));
    const matches = new Matches();
    for (const owner of wanted) {
      const retrieval = owners.retrievalOf(owner);
      searches.retrieve(owners.targetOf(owner), retrieval, keptFor(retrieval.limit), matches);
      batch.add(owners.subjectOf(owner), matches, (found) => receive(owner, found));
      if (batch.full) await batch.flush();
    }
    await batch.flush();
  }

  score(points: Uint32Array, lists: Lists, model: ModelName): Promise<Float32Array> {
    return this.#scorers.scoreLists(points, lists, model);
  }

  apply<Result>({ left, joined }: PointChanges, task: (written: Written) => Promise<Result>): Promise<Result> {
    return task({ removed: left, added: joined, subjectOf: (slot) => this.#generation.subjectOf(slot) });
  }

  handleOf(slot: number): number {
    return slot;
  }
}

export const createSource: CreateSource = (generation, scorers) => new LocalSource(generation, scorers);
