import { setImmediate } from 'node:timers/promises';
import type { Generation } from '../epoch/generation.ts';
import { type Lists, startOf } from '../points/lists.ts';
import type { Moment, PointTable } from '../points/point-table.ts';
import { PAIRS_A_PIECE, type Scored } from '../reading/query.ts';
import { type ScoredCandidates, type ScoredSearch, ScoringSearches } from '../reading/scored-search.ts';
import type { ModelName, Scorers } from '../reading/scorers.ts';
import { keptFor } from './candidate-lists.ts';
import type { CandidateSource, CreateSource, Owners, PointChanges, Written } from './source.ts';

type Receive = (owner: number, found: Scored) => void;

/** The readers that may share a long run of searches. */
interface Helpers {
  count: number;
  search(piece: ScoredSearch): Promise<ScoredCandidates>;
}

/** With a second piece queued, a helper need not wait for this thread. Fewer pieces than this are not worth sending. */
const [PIECES_A_HELPER, FEWEST_PIECES] = [2, 6];

/** The points of this process, which the worker reads from shared memory. */
export class LocalSource implements CandidateSource {
  readonly table: PointTable;
  readonly remembered = 0;
  readonly #generation: Generation;
  readonly #scorers: Scorers;
  readonly #helpers: Helpers;

  constructor(generation: Generation, scorers: Scorers, helpers: Helpers) {
    this.table = generation.table;
    this.#generation = generation;
    this.#scorers = scorers;
    this.#helpers = helpers;
  }

  async search(wanted: number[], owners: Owners, moment: Moment, receive: Receive) {
    const { memo, model } = owners;
    const batch = await this.#scorers.batch(model, memo);
    const searches = new ScoringSearches(this.#generation, batch, moment);
    const query = owners.queryOf(wanted[0]);
    const size = Math.ceil(PAIRS_A_PIECE / query.candidates);
    let next = 0;
    const nextPiece = () => {
      next += size;
      return wanted.slice(next - size, next);
    };

    const helped = memo && wanted.length >= FEWEST_PIECES * size;
    const helping = Array.from({ length: helped ? PIECES_A_HELPER * this.#helpers.count : 0 }, async () => {
      // The last pieces stay here, or this thread would sit idle while they wait their turn.
      while (memo && next + PIECES_A_HELPER * size < wanted.length) {
        const points = Uint32Array.from(nextPiece());
        const piece = { moment, points, query, limit: keptFor(query.candidates), model, memo: memo.shared };
        const found = await this.#helpers.search({ ...piece, generation: this.#generation.shared.id });
        for (const [i, end] of found.ends.entries())
          receive(points[i], { ...found, at: startOf(found, i), count: end - startOf(found, i) });
      }
    });
    const working = async () => {
      while (next < wanted.length) {
        for (const owner of nextPiece()) {
          const retrieval = owners.retrievalOf(owner);
          searches.add(owners.targetOf(owner), retrieval, keptFor(retrieval.limit), (found) => receive(owner, found));
          if (batch.full) await batch.flush();
        }
        if (helping.length > 0) await setImmediate();
      }
      await batch.flush();
    };
    for (const outcome of await Promise.allSettled([...helping, working()])) {
      if (outcome.status === 'rejected') throw outcome.reason;
    }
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

export const createSource: CreateSource = (generation, scorers, host, count) =>
  new LocalSource(generation, scorers, {
    count,
    search: (piece) => host.call('askView', 'searchAndScore', piece) as Promise<ScoredCandidates>,
  });
