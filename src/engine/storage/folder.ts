import { existsSync } from 'node:fs';
import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { tryLock } from 'fs-native-extensions';
import { KithError } from '../errors.ts';

/** A data folder that nobody else is using. */
export interface Folder {
  /** The store's file. */
  readonly path: string;
  readonly hasStore: boolean;
  /** Has `fill` write a store under another name, and moves it into place only once that is done. */
  createStore(fill: (path: string) => Promise<void>): Promise<void>;
  release(): Promise<void>;
}

/** Gives an error from the file system the code and the context that a caller can act on. */
export function explainFailure(error: unknown, doing: string): unknown {
  const fromSystem = error instanceof Error && 'syscall' in error;
  return fromSystem ? new KithError('UNAVAILABLE', `could not ${doing}: ${error.message}`) : error;
}

async function flushFolder(dir: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(dir, 'r');
  await handle.sync().finally(() => handle.close());
}

/**
 * The lock belongs to an open file, not to a process id: the system drops it however the process ends, and a second
 * claim from the same process fails like any other.
 */
export async function claimFolder(given: string): Promise<Folder> {
  const dir = resolve(given);
  const firstMade = await mkdir(dir, { recursive: true });
  const lock = await open(join(dir, 'kith.lock'), 'a');
  try {
    if (!tryLock(lock.fd)) throw new KithError('UNAVAILABLE', `the data folder ${dir} is in use by another Kith`);
  } catch (error) {
    await lock.close();
    if (error instanceof KithError) throw error;
    throw new KithError('UNAVAILABLE', `could not lock the data folder ${dir}: ${(error as Error).message}`);
  }
  const path = storeFile(dir);
  const partial = `${path}.partial`;
  const discardPartial = () => Promise.all([partial, `${partial}-lock`].map((file) => rm(file, { force: true })));
  return {
    path,
    get hasStore() {
      return existsSync(path);
    },
    async createStore(fill) {
      await discardPartial();
      try {
        await fill(partial);
        await rename(partial, path);
      } finally {
        await discardPartial();
      }
      // A new name lasts through a power cut only once the folder that lists it is flushed.
      await flushFolder(dir);
      for (let made = dir; firstMade && made.length >= firstMade.length; made = dirname(made)) {
        await flushFolder(dirname(made));
      }
    },
    release: () => lock.close(),
  };
}

export function storeFile(dir: string): string {
  return join(dir, 'data.mdb');
}

export function graphFile(dir: string): string {
  return join(resolve(dir), 'live-graph.bin');
}

export function indexFile(dir: string): string {
  return join(resolve(dir), 'index.bin');
}
