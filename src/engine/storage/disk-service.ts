// What the store's thread does: commits, and reading out backups.
import { statfsSync } from 'node:fs';
import { dirname } from 'node:path';
import { KithError } from '../errors.ts';
import { backupChunks } from './backup-format.ts';
import { Database } from './database.ts';
import { PageFile } from './page-file.ts';

/** LMDB keeps the page buffers of its largest commit until it is closed, so it is closed after one of this size. */
const LARGE_COMMIT_BYTES = 2 ** 23;

export class DiskService {
  readonly #path: string;
  readonly #backups = new Map<number, { chunks: Iterator<Uint8Array, undefined>; release(): void }>();
  #database: Database | undefined;
  #appliedBytes = 0;
  #backupsBegun = 0;

  constructor(path: string) {
    this.#path = path;
  }

  /** Adds edits to the next commit. If that fails, all the edits since the last commit are dropped. */
  async apply(chunk: Uint8Array): Promise<void> {
    this.#appliedBytes += chunk.length;
    await this.#attempt(() => this.#open().apply(chunk));
  }

  async commit(last: Uint8Array): Promise<void> {
    await this.apply(last);
    await this.#attempt(() => this.#open().commit());
    if (this.#appliedBytes > LARGE_COMMIT_BYTES) await this.#reset();
    this.#appliedBytes = 0;
  }

  async clear(): Promise<void> {
    await this.#attempt(() => this.#open().clear());
    await this.#reset();
  }

  /** Drops the edits since the last commit. It also closes LMDB, which after some failures refuses every later transaction. */
  async abort(): Promise<void> {
    this.#appliedBytes = 0;
    this.#database?.discard();
    await this.#reset();
  }

  /** Starts a backup of the last commit, and returns its number. */
  beginBackup(): number {
    let unpin: () => void;
    try {
      unpin = this.#open().pin();
    } catch (error) {
      throw this.#refusal(error, 'back up');
    }
    const file = new PageFile(this.#path);
    this.#backups.set(++this.#backupsBegun, {
      chunks: backupChunks(file.entries(file.snapshot().data), this.#path),
      release() {
        file.close();
        unpin();
      },
    });
    return this.#backupsBegun;
  }

  /** Undefined after the last chunk. */
  readBackup(number: number): Uint8Array | undefined {
    return this.#backups.get(number)?.chunks.next().value;
  }

  endBackup(number: number): void {
    this.#backups.get(number)?.release();
    this.#backups.delete(number);
  }

  async close(): Promise<void> {
    for (const number of this.#backups.keys()) this.endBackup(number);
    await this.abort();
  }

  /** Not before it is needed, so that a store which is only read, or is refused, stays exactly as it was. */
  #open(): Database {
    this.#database ??= new Database(this.#path);
    return this.#database;
  }

  async #attempt(step: () => unknown): Promise<void> {
    try {
      await step();
    } catch (error) {
      const refusal = this.#refusal(error, 'write to');
      await this.abort();
      throw refusal;
    }
  }

  async #reset(): Promise<void> {
    if (this.#backups.size > 0) return;
    const database = this.#database;
    this.#database = undefined;
    await database?.close();
  }

  #refusal(error: unknown, doing: string): KithError {
    // LMDB reports a write that was cut short as an I/O error, whatever the cause.
    const cause = this.#diskIsFull() ? 'the disk is full' : (error as Error).message;
    return new KithError('UNAVAILABLE', `could not ${doing} the store: ${cause}`);
  }

  #diskIsFull(): boolean {
    try {
      const { bavail, bsize } = statfsSync(dirname(this.#path));
      return bavail * bsize < 2 ** 16;
    } catch {
      return false;
    }
  }
}

export const createService = (path: string) => new DiskService(path);
