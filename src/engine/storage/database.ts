import { closeSync, openSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { open, type RootDatabase } from 'lmdb';
import { Edit, readFrames, seal } from './frames.ts';
import { CHECKSUM_BYTES, keyOf, numberIn, payloadOf, startsWith, Table, Tally, toJson } from './layout.ts';
import { PAGE_BYTES } from './page-file.ts';

const TALLY_KEY = keyOf(Table.tally);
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
  #tally = new Tally();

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
  }

  /** Applies the edits in one transaction, and returns once it is on disk. */
  commit(chunks: Iterable<Uint8Array>): void {
    this.#db.transactionSync(() => {
      const stored = this.#db.getBinary(TALLY_KEY);
      this.#tally = stored ? Tally.decode(payloadOf(stored)) : new Tally();
      for (const chunk of chunks) {
        for (const [edit, key, value] of readFrames(chunk)) {
          if (edit === Edit.put) this.#put(key, value);
          else if (edit === Edit.remove) this.#remove(key);
          else if (edit === Edit.removeAll) for (const found of this.#keysUnder(key)) this.#remove(found);
          else this.#removePoint(numberIn(key, 0));
        }
      }
      const tally = Buffer.concat([toJson(this.#tally), Buffer.alloc(CHECKSUM_BYTES)]);
      seal(TALLY_KEY, tally);
      this.#db.putSync(TALLY_KEY, tally);
    });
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
    return this.#db.close();
  }

  #put(key: Buffer, value: Buffer): void {
    this.#discount(key);
    seal(key, value);
    this.#db.putSync(key, value);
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
