import type { Generation, Retrieval, Target } from '../epoch/generation.ts';
import { Floors, type SharedFloors } from '../index/floors.ts';
import { Matches } from '../index/sparse-index.ts';
import { concatenate, type Lists } from '../points/lists.ts';
import type { Moment } from '../points/point-table.ts';
import { NO_SOURCE } from '../points/source.ts';
import type { CandidateBatch } from './candidate-batch.ts';
import type { SharedPairMemo } from './pair-memo.ts';
import { type Query, retrievalFor, type Scored } from './query.ts';
import { RepeatedSearches } from './repeated-searches.ts';
import type { ModelName } from './scorers.ts';

/** A piece of the live graph's work that a reader can do. */
export interface SharedPiece {
  generation: number;
  model: ModelName;
  memo: SharedPairMemo;
  points: Uint32Array;
  /** Either each point's first `limit` candidates, or the owners of the lists that may want it. */
  find: { moment: Moment; query: Query; limit: number } | { floors: SharedFloors };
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

/** Writes the owners that a stored point reaches, less those of its own source. */
function findOwners(generation: Generation, floors: Floors, point: number, out: Matches): void {
  generation.index.reach(generation.embeddingAt(point), floors.capped, out);
  const [hash, source] = [generation.table.hashes.get(point), generation.sourceOf(point)];
  out.keep(
    (owner, dot) =>
      floors.admits(owner, hash, dot) !== false && (source === NO_SOURCE || source !== generation.sourceOf(owner)),
  );
}

export async function findAndScore(
  generation: Generation,
  batch: CandidateBatch,
  { points, find }: SharedPiece,
): Promise<ScoredCandidates> {
  const found = {
    ends: new Uint32Array(points.length),
    slots: [] as Uint32Array[],
    dots: [] as Uint32Array[],
    scores: [] as Uint32Array[],
  };
  let add: (point: number, receive: (scored: Scored) => void) => void;
  if ('floors' in find) {
    const [floors, matches] = [new Floors(find.floors), new Matches()];
    add = (point, receive) => {
      findOwners(generation, floors, point, matches);
      batch.addStored(point, matches, receive);
    };
  } else {
    const [searches, retrieval] = [
      new ScoringSearches(generation, batch, find.moment),
      retrievalOf(generation, find.query),
    ];
    add = (point, receive) => searches.add(point, retrieval, find.limit, receive);
  }
  let length = 0;
  for (const [i, point] of points.entries()) {
    add(point, ({ slots, dots, scores, at, count }) => {
      found.slots.push(slots.slice(at, at + count));
      found.dots.push(dots.slice(at, at + count));
      found.scores.push(new Uint32Array(scores.buffer, scores.byteOffset + 4 * at, count).slice());
      length += count;
      found.ends[i] = length;
    });
    if (batch.full) await batch.flush();
  }
  await batch.flush();
  const [slots, dots, scores] = [found.slots, found.dots, found.scores].map(concatenate);
  return { ends: found.ends, slots, dots, scores: new Float32Array(scores.buffer) };
}
