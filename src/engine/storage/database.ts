import { closeSync, openSync, readSync, rmSync, statSync, writeFileSync, writeSync } from 'node:fs';
import { ABORT, open, type RootDatabase } from 'lmdb';
import { Edit, readFrames, seal, USUAL_CHUNK_BYTES } from './frames.ts';
import { CHECKSUM_BYTES, keyOf, numberIn, payloadOf, startsWith, Table, Tally, toJson } from './layout.ts';
import { PAGE_BYTES } from './page-file.ts';

const TALLY_KEY = keyOf(Table.tally);
const APPEND = { append: true };
const LOCK_TABLE_BYTES = 2 ** 14;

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

/** The only code that writes to a store. Its calls block, so it lives on a thread of its own. */
export class Database {
  readonly #db: RootDatabase<Buffer, Buffer>;
  readonly #fd: number;
  readonly #scratch = new Uint8Array(USUAL_CHUNK_BYTES);
  #tally = new Tally();
  /** No point's key is greater. */
  #lastKey: Buffer;
  #transaction: { end(outcome: unknown): void; ended: Promise<unknown> } | undefined;

  constructor(path: string) {
    const size = rehearseOpen(path);
    this.#db = open({
      path,
      noSubdir: true,
      encoding: 'binary',
      keyEncoding: 'binary',
      pageSize: PAGE_BYTES,
      // The map grows when it must, but each smaller one stays mapped.
      mapSize: 2 ** 30 * (1 + Math.ceil(size / 2 ** 29)),
      // With it, a commit would return before its flush.
      overlappingSync: false,
    });
    this.#fd = openSync(path, 'r+');
    const [last = Buffer.alloc(0)] = this.#db.getKeys({ reverse: true, limit: 1 });
    this.#lastKey = Buffer.from(last);
    this.#db.resetReadTxn();
  }

  /** Adds edits to the transaction under way, or starts one. */
  apply(chunk: Uint8Array): void {
    if (!this.#transaction) this.#begin();
    // lmdb takes the wrong address for a value in shared memory, and stores whatever lies there.
    const copy = chunk.length <= this.#scratch.length ? this.#scratch : new Uint8Array(chunk.length);
    copy.set(chunk);
    for (const [edit, key, value] of readFrames(copy.subarray(0, chunk.length))) {
      if (edit === Edit.put) this.#put(key, value);
      else if (edit === Edit.remove) this.#remove(key);
      else if (edit === Edit.removeAll) for (const found of this.#keysUnder(key)) this.#remove(found);
      else this.#removePoint(numberIn(key, 0));
    }
  }

  /** Resolves once the transaction is on disk. */
  async commit(): Promise<void> {
    const tally = Buffer.concat([toJson(this.#tally), Buffer.alloc(CHECKSUM_BYTES)]);
    seal(TALLY_KEY, tally);
    this.#db.putSync(TALLY_KEY, tally);
    // When LMDB fails to write a header it takes back only part of it, and the rest would read as damage.
    const headers = this.#scratch.subarray(0, 2 * PAGE_BYTES);
    readSync(this.#fd, headers, 0, headers.length, 0);
    try {
      await this.#end(undefined);
    } catch (error) {
      writeSync(this.#fd, headers, 0, headers.length, 0);
      throw error;
    }
  }

  abort(): Promise<void> {
    return this.#end(ABORT);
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

  /** lmdb keeps a transaction open until the promise from its callback settles. */
  #begin(): void {
    let end = (_outcome: unknown) => {};
    const outcome = new Promise((resolve) => {
      end = resolve;
    });
    this.#transaction = { end, ended: this.#db.transactionSync(() => outcome) };
    const stored = this.#db.getBinary(TALLY_KEY);
    this.#tally = stored ? Tally.decode(payloadOf(stored)) : new Tally();
  }

  async #end(outcome: unknown): Promise<void> {
    const transaction = this.#transaction;
    this.#transaction = undefined;
    transaction?.end(outcome);
    await transaction?.ended;
  }

  #put(key: Buffer, value: Buffer): void {
    seal(key, value);
    // Appending needs no search, and fills each page before it starts the next.
    if (key[0] === Table.point && key.compare(this.#lastKey) > 0) {
      this.#lastKey = Buffer.from(key);
      const appended: unknown = this.#db.putSync(key, value, APPEND);
      if (appended !== true) throw new Error('LMDB refused to append a point');
    } else {
      this.#discount(key);
      this.#db.putSync(key, value);
    }
    this.#tally.add(value);
  }

  #remove(key: Buffer): void {
    if (this.#discount(key)) this.#db.removeSync(key);
  }

  #discount(key: Buffer): boolean {
    const old = this.#db.getBinaryFast(key);
    if (old) this.#tally.add(old, -1);
    return old !== undefined;
  }

  #removePoint(point: number): void {
    this.#remove(keyOf(Table.point, point));
    this.#remove(keyOf(Table.label, point));
    for (const key of this.#keysUnder(keyOf(Table.judgement, point))) {
      this.#remove(key);
      this.#remove(keyOf(Table.judgement, numberIn(key, 1), point));
    }
  }

  /** The caller must remove each key before it asks for the next. */
  *#keysUnder(prefix: Buffer): Generator<Buffer> {
    for (;;) {
      const batch: Buffer[] = [];
      for (const key of this.#db.getKeys({ start: prefix, limit: 1000 })) {
        if (!startsWith(key, prefix)) break;
        batch.push(Buffer.from(key));
      }
      if (batch.length === 0) return;
      yield* batch;
    }
  }
}
