// The thread that keeps the neighborhoods of subscriptions current.
import { Generation, type Retrieval, type SharedGeneration, type Target } from '../epoch/generation.ts';
import { createIndex, openIndex } from '../index/indexes.ts';
import type { SparseIndex } from '../index/sparse-index.ts';
import { collectGarbage } from '../memory/collect.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import { type Moment, PointTable, type SharedPointTable } from '../points/point-table.ts';
import { type Query, type Ranking, retrievalFor } from '../reading/query.ts';
import { Scorers } from '../reading/scorers.ts';
import type { Subject } from '../scoring/pair-features.ts';
import type { Scorer } from '../scoring/scorer.ts';
import type { CreateService } from '../threads/thread.ts';
import { LocalSource, type Owners } from '../tracking/source.ts';
import { Tracker } from '../tracking/tracker.ts';

export interface WatchStep {
  moment: Moment;
  closed: number[];
  added: Uint32Array;
  removed: Uint32Array;
  opened: { watch: number; target: Target; query: Query }[];
}

export interface WatchKeeper {
  /** Forgets every watch. Without a generation, it only lets go of the one it had. */
  reset(start: { shared: SharedGeneration; features: readonly NumberedFeature[] } | null): Promise<void>;
  /** The rankings of the opened watches, and of those that may have changed. */
  advance(step: WatchStep): Promise<[watch: number, ranking: Ranking][]>;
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

/** The watches under one generation. They have an index of their own, in which a write finds those it affects. */
class WatchSet implements Owners {
  readonly index: SparseIndex;
  readonly model = 'model';
  readonly #generation: Generation;
  readonly #scorers: Scorers;
  readonly #tracker: Tracker;
  readonly #entries = new Map<number, Entry>();
  readonly #ownerOf = new Map<number, number>();
  /** Owner numbers that are out of use: still in the index, and out of it. */
  #stale: number[] = [];
  #free: number[] = [];

  constructor(generation: Generation, scorers: Scorers, scorer: Scorer) {
    this.#generation = generation;
    this.#scorers = scorers;
    this.index = openIndex(createIndex(generation.shared.kernel));
    this.#tracker = new Tracker(generation, scorer, this);
  }

  targetOf = (owner: number) => this.#entry(owner).target;
  subjectOf = (owner: number) => this.#entry(owner).subject;
  subjectsOf = (owners: Uint32Array, count: number) => Array.from(owners.subarray(0, count), this.subjectOf);
  retrievalOf = (owner: number) => this.#entry(owner).retrieval;
  queryOf = (owner: number) => this.#entry(owner).query;

  async advance({ moment, closed, added, removed, opened }: WatchStep): Promise<[number, Ranking][]> {
    const { standings } = this.#tracker;
    for (const watch of closed) this.#close(watch);
    const subjectOf = (slot: number) => this.#generation.subjectOf(slot);
    let changed = await this.#tracker.advance({ added, removed, subjectOf }, this.#entries.size * FILL_MS);
    if (!changed) {
      changed = new Set(this.#entries.keys());
      for (const owner of changed) standings.drop(owner);
    }
    for (const opening of opened) changed.add(this.#open(opening));
    await this.#tracker.fill(changed, new LocalSource(this.#generation, this.#scorers, moment));
    return Array.from(changed, (owner) => {
      const { watch, query } = this.#entry(owner);
      const best = standings.best(owner).filter(({ score }) => score >= query.minScore);
      return [watch, best.flatMap(({ slot, score, dot }) => [slot, score, dot / this.#generation.embedder.unit])];
    });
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
    this.#entries.set(owner, { watch, target, query, subject, retrieval: retrievalFor(query, this.#generation) });
    this.#ownerOf.set(watch, owner);
    this.index.add(owner, this.#generation.embeddingOf(subject));
    return owner;
  }

  #close(watch: number): void {
    const owner = this.#ownerOf.get(watch);
    if (owner === undefined) return;
    this.#ownerOf.delete(watch);
    this.#entries.delete(owner);
    this.#tracker.standings.drop(owner);
    if (this.#stale.push(owner) < 16 + this.#entries.size / 4) return;
    this.index.remove(Uint32Array.from(this.#stale));
    this.#free = this.#free.concat(this.#stale);
    this.#stale = [];
  }
}

export const createService: CreateService<WatchKeeper, SharedPointTable> = (sharedTable) => {
  const table = new PointTable(sharedTable);
  let watches: WatchSet | undefined;
  const keeper: WatchKeeper = {
    async reset(start) {
      const old = watches;
      watches = undefined;
      await old?.close();
      if (!start) return;
      const generation = new Generation(start.shared, table, start.features);
      const scorers = new Scorers(generation);
      watches = new WatchSet(generation, scorers, await scorers.get('model'));
    },
    advance: async (step) => (await watches?.advance(step)) ?? [],
    close: () => keeper.reset(null),
  };
  return keeper;
};
