import { randomUUID } from 'node:crypto';
import { isUnavailable } from '../../engine/errors.ts';
import { encode } from '../../engine/storage/codec.ts';
import { pause } from '../../engine/threads/lifetime.ts';
import { deleteObjects } from '../nats/object-sweep.ts';
import { putObject } from '../nats/objects.ts';
import type { Node } from '../node.ts';
import { ledgerName, MANIFEST, type Manifest, readManifest } from '../replica/checkpoint.ts';
import { overNats } from '../retry.ts';

const LEAST_LOG_BYTES = 2 ** 26;
const CHECK_MS = 1_000;

/** Takes a checkpoint whenever the log has grown by the size of the last one, until the term ends. */
export async function keepCheckpoints(node: Node, ended: AbortSignal): Promise<void> {
  const { nats, replica, options } = node;
  const least = options.checkpointBytes ?? LEAST_LOG_BYTES;
  for (let failing = false; !ended.aborted; ) {
    try {
      await pause(failing ? 10 * CHECK_MS : CHECK_MS, ended);
      const { manifest, version } = await readManifest(nats);
      const grown = replica.ledger.logged - (manifest?.logged ?? 0);
      if (grown > Math.max(least, manifest?.bytes ?? 0)) await takeCheckpoint(node, manifest, version);
      failing = false;
    } catch (error) {
      if (ended.aborted) return;
      if (!isUnavailable(error)) throw error;
      if (!failing) replica.state.log.warn(`Could not take a snapshot, and will try again: ${error.message}`);
      failing = true;
    }
  }
}

async function takeCheckpoint({ nats, replica, views }: Node, last: Manifest | null, version: number): Promise<void> {
  using view = views.current();
  const ledger = replica.ledger.toData();
  const { position, logged } = ledger;
  const folder = `snapshot/${position}/${randomUUID()}`;
  const common = encode(ledger);
  await putObject(nats, ledgerName(folder), common);
  // Replicas lay out their parts differently, so a second one must not write where a first may still be writing.
  const shards = await view.everywhere(async (shard) => {
    const own = `${folder}/${randomUUID()}`;
    return { folder: own, ...(await shard.call('save', view.revision, own)) };
  });
  const bytes = shards.reduce((sum, shard) => sum + shard.bytes, common.length);
  const manifest: Manifest = {
    folder,
    position,
    logged,
    bytes,
    shards: shards.map(({ folder, parts }) => ({ folder, parts })),
  };
  await overNats('naming the snapshot', () =>
    nats.values.put(MANIFEST, JSON.stringify(manifest), { previousSeq: version }),
  );
  replica.state.log.info(`Took a snapshot at revision ${view.revision}.`);
  if (!last) return;
  // The checkpoint before stays, with its part of the log, for nodes that are loading it or lag a little.
  await replica.log.trim(last.position);
  await deleteObjects(nats, ({ name }) => name.startsWith('snapshot/') && Number(name.split('/')[1]) < last.position);
}
