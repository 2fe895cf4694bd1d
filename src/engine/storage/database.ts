import { closeSync, openSync, readSync, rmSync, statSync, writeFileSync, writeSync } from 'node:fs';
import { inspect } from 'node:util';
import { open, type RootDatabase } from 'lmdb';
import { readFrames } from './frames.ts';
import { keyOf, startsWith, Table } from './layout.ts';
import { compareBytes, PAGE_BYTES } from './page-file.ts';
import { type Committed, type Write, WriteSet } from './write-set.ts';

/** `put` takes the same options as `putSync`, which calls it, but its declared type allows only a version. */
const APPEND = { append: true } as unknown as number;
const LOCK_TABLE_BYTES = 2 ** 14;
/** The edits of a commit up to this size are kept in one buffer, which is used again, so that they leave no garbage. */
const ARENA_BYTES = 2 ** 22;
const KEYS_PER_CLEAR = 50_000;

/** LMDB crashes if it cannot set up its files, as on a full disk, so the same is tried first in a way that throws. */
function rehearseOpen(path: string): number {
  closeSync(openSync(path, 'a'));
  const { size } = statSync(path);
  if (size === 0) {
    writeFileSync(path, Buffer.alloc(2 * PAGE_BYTES));
    rmSync(path);
  }
  if ((statSync(`${path}-lock`, { throwIfNoEntry: false })?.size ?? 0) < LOCK_TABLE_BYTES) {
    writeFileSync(`${path}-lock`, Buffer.alloc(LOCK_TABLE_BYTES));
  }
  closeSync(openSync(`${path}-lock`, 'r+'));
  return size;
}

/**
 * The only code that writes to a store. Its reads block, so it lives on a thread of its own.
 *
 * That thread never holds a write transaction, because lmdb deadlocks when a thread is stopped inside one. A commit is
 * collected in a `WriteSet` and handed over as one batch, which lmdb writes and flushes without returning to JavaScript.
 */
export class Database implements Committed {
  readonly #db: RootDatabase<Buffer, Buffer>;
  readonly #fd: number;
  readonly #arena = Buffer.allocUnsafeSlow(ARENA_BYTES);
  readonly #headers = Buffer.alloc(2 * PAGE_BYTES);
  #arenaUsed = 0;
  #pending: WriteSet | undefined;
  /** No stored key is greater. */
  #lastKey: Buffer;

  constructor(path: string) {
    const size = rehearseOpen(path);
    const options = {
      path,
      noSubdir: true,
      encoding: 'binary',
      keyEncoding: 'binary',
      pageSize: PAGE_BYTES,
      // The map grows when it must, but each smaller one stays mapped.
      mapSize: 2 ** 30 * (1 + Math.ceil(size / 2 ** 29)),
      // With this option, a commit would return before its flush.
      overlappingSync: false,
      // These two keep lmdb from starting a transaction before it has the whole batch.
      eventTurnBatching: false,
      batchStartThreshold: Infinity,
    } as const;
    this.#db = open(options);
    this.#fd = openSync(path, 'r+');
    const [last = Buffer.alloc(0)] = this.#db.getKeys({ reverse: true, limit: 1 });
    this.#lastKey = Buffer.from(last);
  }

  get(key: Buffer): Buffer | undefined {
    return compareBytes(key, this.#lastKey) > 0 ? undefined : this.#db.getBinaryFast(key);
  }

  keysUnder(prefix: Buffer): Buffer[] {
    const keys: Buffer[] = [];
    for (const key of this.#db.getKeys({ start: prefix })) {
      if (!startsWith(key, prefix)) break;
      keys.push(Buffer.from(key));
    }
    return keys;
  }

  /** Adds edits to the next commit. */
  apply(chunk: Uint8Array): void {
    this.#pending ??= new WriteSet(this);
    // The sender fills the chunk again. Also, lmdb takes the wrong address for a value in shared memory.
    const start = this.#arenaUsed;
    this.#arenaUsed += chunk.length;
    const copy =
      this.#arenaUsed <= ARENA_BYTES ? this.#arena.subarray(start, this.#arenaUsed) : new Uint8Array(chunk.length);
    copy.set(chunk);
    for (const frame of readFrames(copy)) this.#pending.add(frame);
  }

  /** Resolves once the edits are on disk. Nothing may be applied until then. */
  async commit(): Promise<void> {
    const pending = this.#pending;
    this.discard();
    if (pending) await this.#write(pending.finish());
  }

  discard(): void {
    this.#pending = undefined;
    this.#arenaUsed = 0;
  }

  /** Removes all but the format and the tally, in commits of a bounded size. The head is in the last of them. */
  async clear(): Promise<void> {
    for (;;) {
      const range = this.#db.getKeys({ reverse: true, end: keyOf(Table.tally), limit: KEYS_PER_CLEAR });
      const keys = Array.from(range, (key) => Buffer.from(key));
      if (keys.length === 0) return;
      const removals = new WriteSet(this);
      for (const key of keys) removals.remove(key);
      await this.#write(removals.finish());
    }
  }

  /** Keeps the pages of the last commit from being reused until the result is called. */
  pin(): () => void {
    this.#db.resetReadTxn();
    const transaction = this.#db.useReadTransaction();
    return () => {
      transaction.done();
      this.#db.resetReadTxn();
    };
  }

  close(): Promise<void> {
    closeSync(this.#fd);
    return this.#db.close();
  }

  async #write(writes: Write[]): Promise<void> {
    // An open read transaction would keep this commit from reusing the pages that the last one freed.
    this.#db.resetReadTxn();
    // When LMDB fails to write a header it takes back only part of it, and the rest would read as damage.
    readSync(this.#fd, this.#headers, 0, this.#headers.length, 0);
    try {
      const appends: Promise<boolean>[] = [];
      const batch = this.#db.batch(() => this.#enqueue(writes, appends));
      await Promise.all([batch, ...appends]);
    } catch (error) {
      // lmdb gives the cause as a second promise, which it rejects once the transaction is over.
      const cause = await (error as { commitError?: Promise<never> }).commitError?.catch((reason) => reason);
      writeSync(this.#fd, this.#headers, 0, this.#headers.length, 0);
      throw cause ?? error;
    }
  }

  /** An append has a promise of its own, which must be awaited. Other writes share the batch's. */
  #enqueue(writes: Write[], appends: Promise<boolean>[]): void {
    try {
      for (const [key, value] of writes) {
        if (!value) {
          void this.#db.remove(key);
        } else if (compareBytes(key, this.#lastKey) > 0) {
          // Appending needs no search, and fills each page before it starts the next.
          this.#lastKey = key;
          appends.push(this.#db.put(key, value, APPEND));
        } else {
          void this.#db.put(key, value);
        }
      }
      this.#lastKey = Buffer.from(this.#lastKey);
    } catch (error) {
      // lmdb would commit the part of the batch that it has, and only ending this thread prevents that.
      writeSync(2, `${inspect(error)}\n`);
      process.exit(1);
    }
  }
}
