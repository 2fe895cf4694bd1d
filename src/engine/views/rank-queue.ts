import type { Target } from '../epoch/generation.ts';
import { needsSearch, type Query, type Ranking } from '../reading/query.ts';
import type { Snapshot } from '../state/snapshots.ts';

/** Ranks some points on one reader. */
export type Rank = (snapshot: Snapshot, targets: Target[], query: Query) => Promise<Ranking[]>;

/** With a second one queued, a reader need not wait for the serving thread. */
const TRIPS_A_READER = 2;

interface Trip {
  snapshot: Snapshot;
  query: Query;
  targets: Target[];
  callers: { resolve(ranking: Ranking): void; reject(error: unknown): void }[];
}

/**
 * Single queries on their way to the readers. One leaves at once while the readers have few of them. Those that must wait
 * travel together, and share a message, a wake-up and a run of the model, which cost as much as the query itself.
 */
export class RankQueue {
  readonly #rank: Rank;
  readonly #mostFor: (query: Query) => number;
  readonly #waiting: Trip[] = [];
  #free: number;

  constructor(readers: number, mostFor: (query: Query) => number, rank: Rank) {
    this.#free = readers * TRIPS_A_READER;
    this.#mostFor = mostFor;
    this.#rank = rank;
  }

  /** The snapshot must stay pinned until the answer comes. */
  rank(snapshot: Snapshot, target: Target, query: Query): Promise<Ranking> {
    let trip = this.#waiting.at(-1);
    if (trip?.snapshot !== snapshot || !isSame(trip.query, query) || trip.targets.length >= this.#mostFor(query)) {
      trip = { snapshot, query, targets: [], callers: [] };
      this.#waiting.push(trip);
    }
    const { targets, callers } = trip;
    return new Promise((resolve, reject) => {
      targets.push(target);
      callers.push({ resolve, reject });
      if (this.#free > 0) void this.#serve();
    });
  }

  async #serve(): Promise<void> {
    this.#free--;
    for (let trip = this.#waiting.shift(); trip; trip = this.#waiting.shift()) {
      try {
        const rankings = await this.#rank(trip.snapshot, trip.targets, trip.query);
        for (const [i, { resolve }] of trip.callers.entries()) resolve(rankings[i]);
      } catch (error) {
        for (const { reject } of trip.callers) reject(error);
      }
    }
    this.#free++;
  }
}

function isSame(a: Query, b: Query): boolean {
  const unfiltered = a.where.length + b.where.length === 0 && !needsSearch(a) && !needsSearch(b);
  return (
    unfiltered &&
    a.k === b.k &&
    a.candidates === b.candidates &&
    a.minScore === b.minScore &&
    a.minOverlap === b.minOverlap
  );
}
