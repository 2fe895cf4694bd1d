import type { MessagePort } from 'node:worker_threads';
import type { Config } from '../config.ts';
import { Generation, type Retrieval, type SharedGeneration, type Target } from '../epoch/generation.ts';
import type { SparseIndex } from '../index/sparse-index.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import type { Lists } from '../points/lists.ts';
import { type Moment, PointTable, type SharedPointTable } from '../points/point-table.ts';
import type { Shard } from '../points/shard.ts';
import type { PairMemo } from '../reading/pair-memo.ts';
import type { Query, Scored } from '../reading/query.ts';
import type { ScoredCandidates, SharedPiece } from '../reading/scored-search.ts';
import { type ModelName, Scorers } from '../reading/scorers.ts';
import type { Others, Subject } from '../scoring/subjects.ts';
import type { Thread } from '../threads/thread.ts';
import type { Helpers } from './helpers.ts';

/** Where an edge worker puts what it makes. */
export interface WorkerOutlets {
  /** Where to post edges, when their consumers are in this process. */
  port?: MessagePort;
  /** The file to keep the lists in from one run to the next. */
  file?: string;
}

/** What a thread that keeps standing queries starts with. */
export interface WorkerSetup extends WorkerOutlets {
  table: SharedPointTable;
  shard: Shard;
  graph: Config['graph'];
  /** The URL of a module that exports a `CreateSource` as `createSource`. */
  source: string;
  /** How many readers may help it with many points at once. */
  helpers: number;
}

export interface WorkerHost {
  /** Calls a method of the view that the worker is working at. */
  askView(method: string, ...args: unknown[]): unknown;
}

/** The generation that a worker's lists are kept under. */
export interface WorkerStart {
  generation: SharedGeneration;
  features: readonly NumberedFeature[];
}

/** The versions of points that went and came between two revisions, by their handles. */
export interface PointChanges {
  left: Uint32Array;
  joined: Uint32Array;
  /** Their records, end to end, when they may lie on other shards. */
  records?: { left: Uint32Array; joined: Uint32Array };
}

/** The same, by their slots in a source's table. */
export interface Written {
  added: Uint32Array;
  removed: Uint32Array;
  subjectOf(slot: number): Subject;
}

/** Standing queries, each known by a small number, its owner: every point's own, or those of subscriptions. */
export interface Owners {
  /** Has each owner's embedding under its number. */
  index: SparseIndex;
  model: ModelName;
  /** Set when the owners are the slots of the very points that they draw on, and all have one query. */
  stored?: { memo: PairMemo; helpers: Helpers };
  targetOf(owner: number): Target;
  subjectOf(owner: number): Subject;
  subjectsOf(owners: Uint32Array, count: number): Others;
  queryOf(owner: number): Query;
  retrievalOf(owner: number): Retrieval;
}

/** The graph as a worker's standing queries read it. Its points may be in this process, or on shards. */
export interface CandidateSource {
  /** Lists name their candidates by slots of this table, which has at least their ids. */
  readonly table: PointTable;
  /** How many points of other shards it holds a slot for. */
  readonly remembered: number;
  /** Finds `keptFor(query.candidates)` candidates for each of these owners. `receive` must not keep what it gets. */
  search(
    wanted: number[],
    owners: Owners,
    moment: Moment,
    receive: (owner: number, found: Scored) => void,
  ): Promise<void>;
  /** Scores each of this process's points against its list of candidates. The lists' scores come end to end. */
  score(points: Uint32Array, lists: Lists, model: ModelName): Promise<Float32Array>;
  /** Runs a task that must leave no list naming a removed point. The table has the added points' features meanwhile. */
  apply<Result>(changes: PointChanges, task: (written: Written) => Promise<Result>): Promise<Result>;
  handleOf(slot: number): number;
}

type Host = Pick<Thread<WorkerHost>, 'call'>;

export type CreateSource = (generation: Generation, scorers: Scorers, host: Host) => CandidateSource;

/** What a worker has open under one generation. */
export interface Workspace {
  generation: Generation;
  scorers: Scorers;
  source: CandidateSource;
  helpers: Helpers;
}

export async function openWorkspace(setup: WorkerSetup, host: Host, start: WorkerStart): Promise<Workspace> {
  const { createSource }: { createSource: CreateSource } = await import(setup.source);
  const generation = new Generation(start.generation, new PointTable(setup.table), start.features);
  const scorers = new Scorers(generation);
  const run = (piece: SharedPiece) => host.call('askView', 'findAndScore', piece) as Promise<ScoredCandidates>;
  const helpers = { count: setup.helpers, run };
  return { generation, scorers, source: createSource(generation, scorers, host), helpers };
}
