import { setTimeout } from 'node:timers/promises';
import { parseDuration } from '../duration.ts';
import type { GraphState } from '../state/graph-state.ts';
import { piecesOf } from '../threads/pieces.ts';
import type { Pruner } from './pruner.ts';

/** Points are looked at this many times in their life, within the two bounds. */
const SWEEPS_A_LIFE = 100;
const LEAST_PAUSE_MS = 250;
const MOST_PAUSE_MS = 60_000;
/** A pause is at least this many times as long as the search before it. */
const REST = 20;
const POINTS_A_WRITE = 2_000;

/** As milliseconds, such a number is early in 1970, and a graph that counts in seconds would be wiped out. */
const looksLikeSeconds = (time: unknown) => typeof time === 'number' && time >= 1e9 && time < 1e10;

/** Deletes points as they pass the configured age, until the signal says to stop. It never rejects. */
export async function expirePoints({ config, log, snapshots }: GraphState, pruner: Pruner, stopped: AbortSignal) {
  if (!config.expiry) return;
  const { feature, after, keepLabelled } = config.expiry;
  const life = parseDuration(after);
  let complaint = '';
  const complain = (message: string) => {
    if (message !== complaint && !stopped.aborted) log.warn(message);
    complaint = message;
  };

  /** Returns how long the search took. */
  async function sweep(): Promise<number> {
    const { catalog, size } = snapshots.current;
    if (!catalog.named(feature)) {
      if (size > 0) complain(`Nothing expires, because expiry.feature names the ${catalog.unknown(feature)}`);
      return 0;
    }
    const doomed = { where: [{ feature, max: Date.now() - life, times: true }], keepLabelled };
    const started = performance.now();
    let inSeconds = false;
    const ids = await pruner.select(doomed, ({ features }) => {
      inSeconds ||= looksLikeSeconds(features[feature]);
      return looksLikeSeconds(features[feature]);
    });
    const took = performance.now() - started;
    for (const piece of piecesOf(ids, POINTS_A_WRITE)) if (!stopped.aborted) await pruner.delete(piece, doomed);
    if (inSeconds)
      complain(`Some points do not expire, because their ${feature} seems to be in seconds, not milliseconds`);
    else complaint = '';
    return took;
  }

  while (!stopped.aborted) {
    const took = await sweep().catch((error) => complain(`Expired points could not be deleted yet: ${error.message}`));
    const pause = Math.max(LEAST_PAUSE_MS, Math.min(MOST_PAUSE_MS, life / SWEEPS_A_LIFE), REST * (took ?? 0));
    await setTimeout(pause, undefined, { signal: stopped, ref: false }).catch(() => {});
  }
}
