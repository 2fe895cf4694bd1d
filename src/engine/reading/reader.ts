// A thread of the pool. It answers queries, and does the writer's heavier work on the index.
import type { Contribution } from '../engine.ts';
import { Generation, type SharedGeneration, type Target } from '../epoch/generation.ts';
import { openIndex, type SharedIndex } from '../index/indexes.ts';
import { Matches } from '../index/sparse-index.ts';
import { collectGarbage } from '../memory/collect.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import { concatenate, joinLists, type Lists, startOf } from '../points/lists.ts';
import { type Moment, PointTable, type SharedPointTable } from '../points/point-table.ts';
import type { Scorer } from '../scoring/scorer.ts';
import { Mutex } from '../threads/mutex.ts';
import type { CreateService } from '../threads/thread.ts';
import type { CandidateBatch } from './candidate-batch.ts';
import { explainPair } from './explain.ts';
import { Fillers } from './fillers.ts';
import { type MatchQuery, type ScoredLists, searchMatches } from './match-search.ts';
import { PairMemo, type SharedPairMemo } from './pair-memo.ts';
import { type Query, type Ranking, retrievalFor, type Scored, selectBest, toRanking } from './query.ts';
import { RepeatedSearches } from './repeated-searches.ts';
import { findAndScore, type ScoredCandidates, type SharedPiece } from './scored-search.ts';
import { type ModelName, Scorers } from './scorers.ts';
import { TextSearch } from './text-search.ts';

export interface Rankings {
  rankings: Ranking[];
  /** How many pairs the model scored. */
  pairs: number;
  /** Milliseconds spent embedding, retrieving and scoring. */
  times: [number, number, number];
}

export interface Retrieved extends Required<Lists> {
  hashes: Float64Array;
}

/** A generation goes by its id. */
export interface Reader {
  install(shared: SharedGeneration, features: readonly NumberedFeature[]): Promise<void>;
  setFeatures(features: readonly NumberedFeature[]): Promise<void>;
  retire(generation: number): Promise<void>;
  destroy(index: SharedIndex): void;
  add(generation: number, slots: Uint32Array): Promise<void>;
  remove(generation: number, slots: Uint32Array, part: number, parts: number): Promise<void>;
  pack(generation: number): Promise<void>;
  /** With `among`, the i-th target's candidates are the i-th list, and the index is not asked. */
  rank(generation: number, moment: Moment, targets: Target[], query: Query, among?: Lists): Promise<Rankings>;
  /** The first half of `rank`: each target's candidates, best first, with the hashes that break their ties. */
  retrieve(generation: number, moment: Moment, targets: Target[], query: Query): Promise<Retrieved>;
  findAndScore(piece: SharedPiece): Promise<ScoredCandidates>;
  searchMatches(
    generation: number,
    moment: Moment,
    points: Uint32Array,
    query: MatchQuery,
    memo: SharedPairMemo,
  ): Promise<ScoredLists>;
  scoreLists(generation: number, targets: Target[], lists: Lists, model: ModelName): Promise<Float32Array>;
  score(generation: number, pairs: Target[][]): Promise<number[]>;
  explain(generation: number, pairs: Target[][]): Promise<Contribution[][]>;
}

const IDLE_MS = 1_000;

interface Installed {
  generation: Generation;
  scorers: Scorers;
  /** The main model's. */
  scorer: Scorer;
  batch: CandidateBatch;
}

export const createService: CreateService<Reader, SharedPointTable> = (sharedTable) => {
  const table = new PointTable(sharedTable);
  const installed = new Map<number, Installed>();
  const matches = new Matches();
  // Jobs share scratch memory, so one must end before the next begins.
  const mutex = new Mutex();
  // The memo of a rebuild is large, and stays until every thread that has seen it collects.
  let helped = 0;
  const afterHelping = setTimeout(() => {
    collectGarbage(helped);
    helped = 0;
  }, IDLE_MS).unref();

  function using<Result>(id: number, job: (installed: Installed) => Result | Promise<Result>): Promise<Result> {
    return mutex.run(() => {
      const found = installed.get(id);
      if (!found) throw new Error(`generation ${id} is not installed`);
      return job(found);
    });
  }

  async function rank(
    { generation, batch }: Installed,
    moment: Moment,
    targets: Target[],
    query: Query,
    among?: Lists,
  ) {
    const retrieval = retrievalFor(query, generation);
    const fillers = query.exhaustive && !among ? new Fillers(generation, moment, retrieval) : null;
    const search = query.search && new TextSearch(generation, query.search);
    const rankings: Ranking[] = [];
    const receive = (scored: Scored) => {
      rankings.push(toRanking(scored, selectBest(scored, query.k, table), query.minScore, generation.embedder.unit));
    };
    const times: Rankings['times'] = [0, 0, -performance.now()];
    let pairs = 0;
    for (const [i, target] of targets.entries()) {
      const start = performance.now();
      const subject = generation.subjectOf(target);
      const embedding = search ? search.embed(subject) : generation.embeddingOf(subject);
      const embedded = performance.now();
      if (among) matches.assign(among, startOf(among, i), among.ends[i]);
      else generation.retrieve(embedding, target, moment, retrieval, matches);
      fillers?.fill(target, matches);
      pairs += matches.count;
      times[0] += embedded - start;
      times[1] += performance.now() - embedded;
      if (search) receive(search.score(subject, matches));
      else batch.add(subject, matches, receive);
      if (batch.full) await batch.flush();
    }
    await batch.flush();
    times[2] += performance.now() - times[0] - times[1];
    return { rankings, pairs, times };
  }

  function retrieve({ generation }: Installed, moment: Moment, targets: Target[], query: Query): Retrieved {
    const retrieval = retrievalFor(query, generation);
    const searches = RepeatedSearches.at(generation, moment);
    const fillers = query.exhaustive ? new Fillers(generation, moment, retrieval) : null;
    const search = query.search && new TextSearch(generation, query.search);
    const found = targets.map((target) => {
      if (search) generation.retrieve(search.embed(generation.subjectOf(target)), target, moment, retrieval, matches);
      else searches.retrieve(target, retrieval, retrieval.limit, matches);
      fillers?.fill(target, matches);
      return { slots: matches.slots.slice(0, matches.count), dots: matches.dots.slice(0, matches.count) };
    });
    const lists = joinLists(found.map(({ slots }) => slots));
    const ties = table.hashes.covering(moment.slots);
    const hashes = new Float64Array(lists.slots.length).map((_, i) => ties[lists.slots[i]]);
    return { ...lists, dots: concatenate(found.map(({ dots }) => dots)), hashes };
  }

  return {
    install: (shared, features) =>
      mutex.run(async () => {
        const generation = new Generation(shared, table, features);
        const scorers = new Scorers(generation);
        const scorer = await scorers.get('model');
        installed.set(shared.id, { generation, scorers, scorer, batch: await scorers.batch('model') });
      }),
    setFeatures: (features) =>
      mutex.run(() => {
        for (const { generation } of installed.values()) generation.setFeatures(features);
      }),
    retire: (id) =>
      using(id, async ({ generation, scorers }) => {
        installed.delete(id);
        await scorers.close();
        collectGarbage(generation.shared.epoch.counts.points);
      }),
    destroy: (index) => openIndex(index).destroy(),
    add: (id, slots) =>
      using(id, ({ generation }) => {
        for (const slot of slots) generation.add(slot);
      }),
    remove: (id, slots, part, parts) => using(id, ({ generation }) => generation.index.remove(slots, part, parts)),
    pack: (id) => using(id, ({ generation }) => generation.index.pack?.()),
    rank: (id, ...request) => using(id, (found) => rank(found, ...request)),
    retrieve: (id, ...request) => using(id, (found) => retrieve(found, ...request)),
    findAndScore: (piece) =>
      using(piece.generation, async ({ generation, scorers }) => {
        helped += piece.points.length;
        afterHelping.refresh();
        return findAndScore(generation, await scorers.batch(piece.model, new PairMemo(piece.memo)), piece);
      }),
    searchMatches: (id, moment, points, query, memo) =>
      using(id, async ({ generation, scorers }) =>
        searchMatches(generation, await scorers.batch('duplicateModel', new PairMemo(memo)), moment, points, query),
      ),
    scoreLists: (id, ...request) => using(id, ({ scorers }) => scorers.scoreLists(...request)),
    score: (id, pairs) =>
      using(id, async ({ generation, scorer }) => {
        for (const [a, b] of pairs) scorer.add(generation.subjectOf(a), [generation.subjectOf(b)], 1);
        return Array.from(await scorer.run());
      }),
    explain: (id, pairs) =>
      using(id, async ({ generation, scorer }) => {
        const explanations: Contribution[][] = [];
        for (const pair of pairs) explanations.push(await explainPair(generation, scorer, pair));
        return explanations;
      }),
  };
};
