import type { Generation } from '../epoch/generation.ts';
import type { Lists } from '../points/lists.ts';
import type { Moment, PointTable } from '../points/point-table.ts';
import type { Scored } from '../reading/query.ts';
import { ScoringSearches } from '../reading/scored-search.ts';
import type { ModelName, Scorers } from '../reading/scorers.ts';
import { keptFor } from './candidate-lists.ts';
import { share } from './helpers.ts';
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
    const { stored, model } = owners;
    const batch = await this.#scorers.batch(model, stored?.memo);
    const searches = new ScoringSearches(this.#generation, batch, moment);
    const query = owners.queryOf(wanted[0]);
    const find = { moment, query, limit: keptFor(query.candidates) };
    const generation = this.#generation.shared.id;
    await share({
      points: wanted,
      pairsAPoint: find.limit,
      here(owner) {
        const retrieval = owners.retrievalOf(owner);
        searches.add(owners.targetOf(owner), retrieval, keptFor(retrieval.limit), (found) => receive(owner, found));
        return batch.full ? batch.flush() : undefined;
      },
      away: stored && {
        helpers: stored.helpers,
        piece: { generation, model, memo: stored.memo.shared, find },
        receive,
      },
    });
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
