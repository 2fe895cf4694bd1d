import type { EpochData } from '../epoch/epoch-data.ts';
import type { Catalog } from '../points/catalog.ts';
import type { SharedPointTable } from '../points/point-table.ts';
import type { Reader } from '../reading/reader.ts';
import type { Lifetime } from '../threads/lifetime.ts';
import { Pool } from '../threads/pool.ts';
import { startThread } from '../threads/thread.ts';
import { Generations } from './generations.ts';
import type { GraphState } from './graph-state.ts';
import { Snapshots } from './snapshots.ts';

type Given = Pick<GraphState, 'config' | 'kernel' | 'log' | 'points' | 'judgements' | 'meanings'>;

/** Starts the readers, and makes a first snapshot of points that are all current. Nothing is indexed yet. */
export async function openState(
  given: Given,
  { revision, catalog, epoch }: { revision: number; catalog: Catalog; epoch: EpochData },
  threads: number,
  lifetime: Lifetime,
): Promise<GraphState> {
  const [{ points, kernel }, { fail }] = [given, lifetime];
  const inline = threads === 0;
  const options = { module: 'reading/reader', setup: points.table.shared, inline, onDeath: fail };
  const readers = new Pool(
    Array.from({ length: Math.max(1, threads) }, () => startThread<Reader, SharedPointTable>(options)),
  );
  const generations = new Generations(points, catalog, readers, kernel, fail);
  lifetime.onClose(() => readers.each((reader) => reader.close()).then(() => generations.destroy()));
  const generation = await generations.open(epoch);
  const moment = { revision, slots: points.slots };
  const snapshots = new Snapshots(points, generations, { moment, size: points.slots, catalog, generation });
  generations.release(generation);
  return { ...given, fail, inline, readers, generations, snapshots, listeners: new Set() };
}
