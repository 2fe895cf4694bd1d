// The thread that keeps the neighborhoods of subscriptions current.
import type { Generation, Retrieval, Target } from '../epoch/generation.ts';
import { createIndex, openIndex } from '../index/indexes.ts';
import type { SparseIndex } from '../index/sparse-index.ts';
import { collectGarbage } from '../memory/collect.ts';
import type { Moment } from '../points/point-table.ts';
import type { CandidateBatch } from '../reading/candidate-batch.ts';
import { type Query, type Ranking, retrievalFor } from '../reading/query.ts';
import type { Scorers } from '../reading/scorers.ts';
import type { Subject } from '../scoring/subjects.ts';
import type { CreateService } from '../threads/thread.ts';
import { Best, CandidateLists } from '../tracking/candidate-lists.ts';
import {
  type CandidateSource,
  type Owners,
  openWorkspace,
  type PointChanges,
  type WorkerHost,
  type WorkerSetup,
  type WorkerStart,
  type Workspace,
} from '../tracking/source.ts';
import { Tracker } from '../tracking/tracker.ts';

export interface WatchStep {
  moment: Moment;
  closed: number[];
  changes: PointChanges;
  opened: { watch: number; target: Target; query: Query }[];
}

export interface WatchNews {
  /** Of the opened watches, and of those that may have changed. They name points by their handles. */
  rankings: [watch: number, ranking: Ranking][];
  /** Whether it remembers far more points of other shards than its lists name. A reset frees them. */
  bloated: boolean;
}

export interface WatchWorker {
  /** Forgets every watch. Without a generation, it only lets go of the one it had. */
  reset(start: WorkerStart | null): Promise<void>;
  advance(step: WatchStep): Promise<WatchNews>;
  close(): Promise<void>;
}

interface Entry {
  watch: number;
  target: Target;
  query: Query;
  subject: Subject;
  retrieval: Retrieval;
}

/** About what it takes to search for a watch afresh. */
const FILL_MS = 0.5;
const SPARE_POINTS = 100_000;

/** The watches under one generation. They have an index of their own, in which a write finds those it affects. */
class WatchSet implements Owners {
  readonly index: SparseIndex;
  readonly model = 'model';
  readonly #generation: Generation;
  readonly #scorers: Scorers;
  readonly #source: CandidateSource;
  readonly #tracker: Tracker;
  readonly #entries = new Map<number, Entry>();
  readonly #ownerOf = new Map<number, number>();
  /** Owner numbers that are out of use: still in the index, and out of it. */
  #stale: number[] = [];
  #free: number[] = [];
  /** The sum of the watches' numbers of candidates. */
  #candidates = 0;
  #best = new Best(0);

  constructor({ generation, scorers, source }: Workspace, batch: CandidateBatch) {
    this.#generation = generation;
    this.#scorers = scorers;
    this.#source = source;
    this.index = openIndex(createIndex(generation.shared.kernel));
    this.#tracker = new Tracker(generation, batch, this, new CandidateLists(source.table));
  }

  targetOf = (owner: number) => this.#entry(owner).target;
  subjectOf = (owner: number) => this.#entry(owner).subject;
  subjectsOf = (owners: Uint32Array, count: number) => Array.from(owners.subarray(0, count), this.subjectOf);
  retrievalOf = (owner: number) => this.#entry(owner).retrieval;
  queryOf = (owner: number) => this.#entry(owner).query;

  async advance({ moment, closed, changes, opened }: WatchStep): Promise<WatchNews> {
    const [source, { lists }] = [this.#source, this.#tracker];
    for (const watch of closed) this.#close(watch);
    let changed = await source.apply(changes, (written) =>
      this.#tracker.advance(written, this.#entries.size * FILL_MS),
    );
    if (!changed) {
      changed = new Set(this.#entries.keys());
      for (const owner of changed) lists.drop(owner);
    }
    for (const opening of opened) changed.add(this.#open(opening));
    await this.#tracker.fill(changed, source, moment);
    const { unit } = this.#generation.embedder;
    const rankings = Array.from(changed, (owner): [number, Ranking] => {
      const { watch, query } = this.#entry(owner);
      if (this.#best.slots.length < query.k) this.#best = new Best(query.k);
      const { count, slots, scores, dots } = lists.best(owner, this.#best);
      const ranking: Ranking = [];
      for (let i = 0; i < count && scores[i] >= query.minScore; i++)
        ranking.push(source.handleOf(slots[i]), scores[i], dots[i] / unit);
      return [watch, ranking];
    });
    return { rankings, bloated: source.remembered > SPARE_POINTS + 4 * this.#candidates };
  }

  async close(): Promise<void> {
    this.index.destroy();
    await this.#scorers.close();
    collectGarbage(this.#generation.shared.epoch.counts.points);
  }

  #entry(owner: number): Entry {
    return this.#entries.get(owner) as Entry;
  }

  #open({ watch, target, query }: WatchStep['opened'][number]): number {
    const owner = this.#free.pop() ?? this.#entries.size + this.#stale.length;
    const subject = this.#generation.subjectOf(target);
    const retrieval = retrievalFor(query, this.#generation, this.#source.table);
    this.#entries.set(owner, { watch, target, query, subject, retrieval });
    this.#candidates += query.candidates;
    this.#ownerOf.set(watch, owner);
    this.index.add(owner, this.#generation.embeddingOf(subject));
    return owner;
  }

  #close(watch: number): void {
    const owner = this.#ownerOf.get(watch);
    if (owner === undefined) return;
    this.#ownerOf.delete(watch);
    this.#candidates -= this.queryOf(owner).candidates;
    this.#entries.delete(owner);
    this.#tracker.lists.drop(owner);
    if (this.#stale.push(owner) < 16 + this.#entries.size / 4) return;
    this.index.remove(Uint32Array.from(this.#stale));
    this.#free = this.#free.concat(this.#stale);
    this.#stale = [];
  }
}

export const createService: CreateService<WatchWorker, WorkerSetup, never, WorkerHost> = (setup, _, host) => {
  let watches: WatchSet | undefined;
  const worker: WatchWorker = {
    async reset(start) {
      const old = watches;
      watches = undefined;
      await old?.close();
      if (!start) return;
      const workspace = await openWorkspace(setup, host, start);
      watches = new WatchSet(workspace, await workspace.scorers.batch('model'));
    },
    advance: async (step) => (await watches?.advance(step)) ?? { rankings: [], bloated: false },
    close: () => worker.reset(null),
  };
  return worker;
};
