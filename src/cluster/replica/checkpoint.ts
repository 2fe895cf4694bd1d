// A checkpoint is a snapshot of the whole cluster at one log position: the ledger, and each shard's points in parts.
import { Points } from '../../engine/points/points.ts';
import type { Shard } from '../../engine/points/shard.ts';
import type { Nats } from '../nats/connection.ts';
import { getObject } from '../nats/objects.ts';
import { fromBatch, type PointBatch, shardOf } from '../records.ts';
import { overNats, retrying } from '../retry.ts';
import type { LedgerData } from './ledger.ts';

/** Names the newest whole checkpoint. It is kept in JSON under `MANIFEST`, and is part of the stored format. */
export interface Manifest {
  /** What the names of its objects start with. */
  folder: string;
  position: number;
  /** The ledger's count of logged bytes at that position. */
  logged: number;
  bytes: number;
  shards: { folder: string; parts: number }[];
}

export const MANIFEST = 'snapshot';

export const ledgerName = (folder: string) => `${folder}/ledger`;
export const partName = (folder: string, part: number) => `${folder}/${part}`;

/** `version` is what a compare-and-set must name. */
export async function readManifest({ values, stopped }: Nats): Promise<{ manifest: Manifest | null; version: number }> {
  const entry = await retrying(stopped, () => overNats('looking for a snapshot', () => values.get(MANIFEST)));
  return { manifest: entry?.operation === 'PUT' ? entry.json<Manifest>() : null, version: entry?.revision ?? 0 };
}

/** A shard's points as of the newest checkpoint, whatever number of shards that was taken with. */
export async function loadCheckpoint(
  nats: Nats,
  shard: Shard,
  onProgress: (fraction: number) => void,
): Promise<{ ledger: LedgerData | null; points: Points }> {
  const points = new Points();
  const { manifest } = await readManifest(nats);
  if (!manifest) return { ledger: null, points };
  const { shards } = manifest;
  const names = shards.flatMap(({ folder, parts }, index) =>
    shards.length === shard.count && index !== shard.index
      ? []
      : Array.from({ length: parts }, (_, part) => partName(folder, part)),
  );
  const ledger = await getObject<LedgerData>(nats, ledgerName(manifest.folder));
  for (const [done, name] of names.entries()) {
    onProgress(done / names.length);
    for (const { id, record, label } of fromBatch(await getObject<PointBatch>(nats, name))) {
      if (shardOf(id, shard.count) === shard.index) points.labels.set(points.add(id, record, 0, 0), label);
    }
  }
  return { ledger, points };
}
