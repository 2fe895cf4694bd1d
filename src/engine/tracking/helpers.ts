import { setImmediate } from 'node:timers/promises';
import { startOf } from '../points/lists.ts';
import type { Scored } from '../reading/query.ts';
import type { ScoredCandidates, SharedPiece } from '../reading/scored-search.ts';

/** The readers that may share a worker's work on stored points. */
export interface Helpers {
  count: number;
  run(piece: SharedPiece): Promise<ScoredCandidates>;
}

/** A piece scores about this many pairs. With a second one queued, a helper need not wait for the worker. */
const [PAIRS_A_PIECE, PIECES_A_HELPER] = [1_200, 2];

/** The same work on each of some points. */
export interface Work {
  points: ArrayLike<number> & { slice(from: number, to: number): Iterable<number> };
  pairsAPoint: number;
  /** Does one point on this thread. */
  here(point: number): Promise<void> | undefined;
  /** What to ask a helper for instead, and what to do with its answer for each point. Absent if none can help. */
  away?: { helpers: Helpers; piece: Omit<SharedPiece, 'points'>; receive(point: number, found: Scored): void };
  /** Asked before each piece, with how many points have been given out. */
  stop?(started: number): boolean;
}

/** Returns false if it was stopped. It settles only when no piece is under way. */
export async function share({ points, pairsAPoint, here, away, stop }: Work): Promise<boolean> {
  const size = Math.ceil(PAIRS_A_PIECE / pairsAPoint);
  let [next, stopped] = [0, false];
  /** Null when no more than `spared` points are left. */
  function nextPiece(spared: number): Iterable<number> | null {
    if (next + spared >= points.length) return null;
    stopped ||= stop?.(next) ?? false;
    if (stopped) return null;
    next += size;
    return points.slice(next - size, next);
  }

  let helping = 0;
  async function help({ helpers, piece, receive }: NonNullable<Work['away']>): Promise<void> {
    // The last pieces stay here, or this thread would sit idle while they wait their turn.
    for (let some = nextPiece(PIECES_A_HELPER * size); some; some = nextPiece(PIECES_A_HELPER * size)) {
      const asked = Uint32Array.from(some);
      helping++;
      const found = await helpers.run({ ...piece, points: asked }).finally(() => helping--);
      for (const [i, end] of found.ends.entries())
        receive(asked[i], { ...found, at: startOf(found, i), count: end - startOf(found, i) });
    }
  }

  async function work(): Promise<void> {
    for (let some = nextPiece(0); some; some = nextPiece(0)) {
      for (const point of some) {
        const flushing = here(point);
        if (flushing) await flushing;
      }
      if (helping > 0) await setImmediate();
    }
  }

  const helpers = away ? Array.from({ length: PIECES_A_HELPER * away.helpers.count }, () => help(away)) : [];
  for (const outcome of await Promise.allSettled([...helpers, work()])) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
  return !stopped;
}
