import { KithError } from '../errors.ts';
import { readBackup } from './backup-format.ts';
import { Disk } from './disk.ts';
import { claimFolder, explainFailure } from './folder.ts';
import { Table } from './layout.ts';
import type { Entry } from './page-file.ts';

const COMMIT_BYTES = 2 ** 22;

/**
 * Makes `dir` a data folder that holds what the backup held. A damaged backup, or a folder that already has a store,
 * is refused. However it fails, even by a crash, the folder is left without a store rather than with part of one.
 */
export async function restoreBackup(bytes: AsyncIterable<Uint8Array>, dir: string): Promise<void> {
  try {
    const folder = await claimFolder(dir);
    try {
      if (folder.hasStore) {
        throw new KithError('BAD_USER_INPUT', `${dir} already holds a store; restore into a new or empty folder`);
      }
      await folder.createStore((path) => writeStore(bytes, path));
    } finally {
      await folder.release();
    }
  } catch (error) {
    throw explainFailure(error, `restore into ${dir}`);
  }
}

async function writeStore(bytes: AsyncIterable<Uint8Array>, path: string): Promise<void> {
  const disk = new Disk(path);
  const waiting: Entry[] = [];
  let size = 0;
  const commit = () =>
    disk.commit(function* (frames) {
      size = 0;
      for (const [key, payload] of waiting.splice(0)) yield frames.put(key, payload);
    });
  try {
    for await (const entries of readBackup(bytes)) {
      for (const [key, payload] of entries) {
        // Each commit keeps the tally itself.
        if (key[0] !== Table.tally) waiting.push([key, payload]);
        size += key.length + payload.length;
      }
      if (size >= COMMIT_BYTES) await commit();
    }
    await commit();
  } finally {
    await disk.thread.close();
  }
}
