import type { WriteResult } from '../engine.ts';
import { closedError } from '../threads/thread.ts';
import { Disk, type Edits } from './disk.ts';
import { changeEdits, setJson } from './edits.ts';
import { decodeEpoch } from './epoch-codec.ts';
import { claimFolder, explainFailure, type Folder } from './folder.ts';
import { clustersKey, FORMAT, fromJson, keyOf, memberKey, numberIn, payloadOf, startsWith, Table } from './layout.ts';
import { type Entry, PageFile, type Tree } from './page-file.ts';
import type { Head, MemoryKind, Store, StoreChange } from './store.ts';
import { verifyStore } from './verify.ts';

/**
 * Opens the store in `dir`, making both if need be. A folder that is in use, a damaged store and a newer format are
 * refused with UNAVAILABLE and left as they were. `onDeath` hears if the store's thread dies; by default it throws.
 */
export async function openStore(dir: string, onDeath?: (error: Error) => void): Promise<Store> {
  let folder: Folder | undefined;
  let file: PageFile | undefined;
  try {
    folder = await claimFolder(dir);
    if (!folder.hasStore) await folder.createStore(writeEmptyStore);
    file = new PageFile(folder.path);
    return new LmdbStore(folder, file, await verifyStore(file, folder.path), new Disk(folder.path, onDeath));
  } catch (error) {
    file?.close();
    await folder?.release();
    throw explainFailure(error, `open the data folder ${dir}`);
  }
}

async function writeEmptyStore(path: string): Promise<void> {
  const disk = new Disk(path);
  await disk.commit((frames) => [setJson(frames, keyOf(Table.format), FORMAT)]).finally(() => disk.thread.close());
}

class LmdbStore implements Store {
  readonly #folder: Folder;
  readonly #file: PageFile;
  readonly #disk: Disk;
  /** As of the last commit that resolved. The commit after it writes only to other pages, so it is safe to read. */
  #tree: Tree;
  #turn: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;

  constructor(folder: Folder, file: PageFile, tree: Tree, disk: Disk) {
    this.#folder = folder;
    this.#file = file;
    this.#tree = tree;
    this.#disk = disk;
  }

  readHead(): Head | null {
    for (const [, payload] of this.#scan(keyOf(Table.head))) return fromJson(payload);
    return null;
  }

  readEpoch(): unknown {
    const sections: ArrayBuffer[] = [];
    for (const [key, payload] of this.#scan(keyOf(Table.epoch))) {
      const section = numberIn(key, 0);
      if (section === sections.length) sections.push(new ArrayBuffer(fromJson<number>(payload)));
      else new Uint8Array(sections[section]).set(payload, numberIn(key, 1));
    }
    return sections.length === 0 ? null : decodeEpoch(sections);
  }

  *readPoints(): Iterable<[number, Uint8Array]> {
    for (const [key, { buffer, byteOffset, length }] of this.#scan(keyOf(Table.point))) {
      // Not a Buffer, whose `slice` would not copy.
      yield [numberIn(key, 0), new Uint8Array(buffer, byteOffset, length)];
    }
  }

  *readLabels(): Iterable<[number, string]> {
    for (const [key, payload] of this.#scan(keyOf(Table.label))) yield [numberIn(key, 0), fromJson(payload)];
  }

  *readJudgements(): Iterable<[number, number, boolean]> {
    for (const [key, payload] of this.#scan(keyOf(Table.judgement))) {
      const [a, b] = [numberIn(key, 0), numberIn(key, 1)];
      if (a <= b) yield [a, b, fromJson(payload)];
    }
  }

  /** Oldest first. */
  readRequests(): Iterable<[string, WriteResult]> {
    const entries = this.#scan(keyOf(Table.request));
    const requests = Array.from(entries, ([, payload]) => fromJson<[string, WriteResult]>(payload));
    return requests.sort(([, a], [, b]) => a.revision - b.revision);
  }

  readClusters(kind: MemoryKind): { nextId: number; members: [string, number][] } {
    const entries = this.#scan(clustersKey(kind));
    const first = entries.next();
    const nextId = first.done ? 1 : fromJson<number>(first.value[1]);
    return { nextId, members: Array.from(entries, ([, payload]) => fromJson(payload)) };
  }

  writeClusters(kind: MemoryKind, nextId: number, moves: [string, number | null][]): Promise<void> {
    return this.#write(function* (frames) {
      setJson(frames, clustersKey(kind), nextId);
      for (const move of moves) yield setJson(frames, memberKey(kind, move[0]), move[1] === null ? null : move);
    });
  }

  commit(changes: readonly StoreChange[]): Promise<void> {
    return this.#write((frames) => changeEdits(frames, changes));
  }

  clear(): Promise<void> {
    return this.#change(() => this.#disk.thread.call('clear'));
  }

  async *backup(): AsyncIterable<Uint8Array> {
    const { thread } = this.#disk;
    const number = await this.#inTurn(() => thread.call('beginBackup'));
    try {
      for (;;) {
        const chunk = await thread.call('readBackup', number);
        if (!chunk) return;
        yield chunk;
      }
    } finally {
      if (!this.#closing) await thread.call('endBackup', number);
    }
  }

  close(): Promise<void> {
    this.#closing ??= this.#inTurn(async () => {
      await this.#disk.thread.close();
      this.#file.close();
      await this.#folder.release();
    });
    return this.#closing;
  }

  #write(edits: Edits): Promise<void> {
    return this.#change(() => this.#disk.commit(edits));
  }

  #change(commit: () => Promise<void>): Promise<void> {
    return this.#inTurn(async () => {
      await commit();
      this.#tree = this.#file.snapshot().data;
    });
  }

  /** Commits and cluster writes come from callers that know nothing of each other. */
  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#closing) return Promise.reject(closedError());
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  /** Keys and payloads under a prefix. If a commit lands between two of them, it carries on in the new state. */
  *#scan(prefix: Buffer): Generator<Entry> {
    for (let from: Buffer | undefined = prefix; from; ) {
      if (this.#closing) throw closedError();
      const tree = this.#tree;
      const entries = this.#file.entries(tree, { from });
      from = undefined;
      for (const [key, value] of entries) {
        if (!startsWith(key, prefix)) return;
        yield [key, payloadOf(value)];
        if (tree === this.#tree && !this.#closing) continue;
        from = Buffer.concat([key, Buffer.of(0)]);
        break;
      }
    }
  }
}
