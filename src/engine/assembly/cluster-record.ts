import type { Engine, Features } from '../engine.ts';
import { KithError } from '../errors.ts';
import { placeOfBest } from '../evidence/best-value.ts';

/** A record is merged from at most this many members, the first by id. */
export const MOST_MERGED = 1_000;

/** For each feature that a cluster's members have, their best value. Empty for a cluster that is gone. */
export async function clusterRecord(
  { config, live, getPoints }: Pick<Engine, 'config' | 'live' | 'getPoints'>,
  cluster: string,
): Promise<Features> {
  if (!live) throw new KithError('UNAVAILABLE', 'the live graph is off');
  const { items } = await live.listMembers({ cluster, first: Math.min(MOST_MERGED, config.limits.batch) });
  const columns = new Map<string, unknown[]>();
  for (const point of await getPoints(items)) {
    for (const [name, value] of Object.entries(point?.features ?? {})) {
      if (!columns.get(name)?.push(value)) columns.set(name, [value]);
    }
  }
  return Object.fromEntries(Array.from(columns, ([name, values]) => [name, values[Math.max(0, placeOfBest(values))]]));
}
