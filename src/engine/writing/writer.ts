import type { WriteResult } from '../engine.ts';
import type { EpochData } from '../epoch/epoch-data.ts';
import type { EngineOptions } from '../options.ts';
import type { Catalog } from '../points/catalog.ts';
import { type Drift, shiftDrift } from '../points/drift.ts';
import { type GraphState, publishGeneration } from '../state/graph-state.ts';
import { NextGeneration } from '../state/next-generation.ts';
import type { Head, Receipt, Store, StoreChange } from '../storage/store.ts';
import { Mutex } from '../threads/mutex.ts';
import { Pacer } from '../threads/pacer.ts';
import { closedError } from '../threads/thread.ts';
import { Draft } from './draft.ts';
import { REMEMBERED_REQUESTS, replay } from './request-ids.ts';
import type { Write, WriteSink } from './writes.ts';

interface Waiting {
  write: Write;
  resolve(result: WriteResult): void;
  reject(error: unknown): void;
}

/** Where the writer picks up from. */
export interface Resume {
  head: Head;
  nextKey: number;
  /** Oldest first. */
  requests: Map<string, Receipt>;
}

/** A group takes no more writes once it touches this many points. */
const GROUP_POINTS = 20_000;

/** The one writer. Writes that arrive during a flush form the next group, and share the next flush. */
export class Writer implements WriteSink {
  readonly #state: GraphState;
  readonly #store: Store | null;
  readonly #onTiming: EngineOptions['onTiming'];
  readonly #requests: Map<string, Receipt>;
  readonly #mutex = new Mutex();
  readonly #pacer = new Pacer();
  #waiting: Waiting[] = [];
  #head: Head;
  #nextKey: number;
  #closed = false;

  constructor(state: GraphState, store: Store | null, resume: Resume, onTiming: EngineOptions['onTiming']) {
    this.#state = state;
    this.#store = store;
    this.#head = resume.head;
    this.#nextKey = resume.nextKey;
    this.#requests = resume.requests;
    this.#onTiming = onTiming;
  }

  get drift(): Drift {
    return this.#head.drift;
  }

  write(write: Write): Promise<WriteResult> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw closedError();
      if (this.#waiting.push({ write, resolve, reject }) === 1) this.#schedule();
    });
  }

  /**
   * Indexes the points under an epoch beside the serving one, and swaps it in between two groups. `absorbed` is the drift
   * that it was fitted on, and `onProgress` may throw to stop.
   */
  async install(
    epoch: EpochData,
    absorbed: Drift,
    onProgress: (fraction: number) => void,
    whenReady: (switchOver: () => Promise<void>) => Promise<void>,
  ): Promise<void> {
    const next = new NextGeneration(this.#state, epoch, onProgress);
    try {
      await next.nearlyDone;
      await whenReady(() => (this.#closed ? Promise.reject(closedError()) : this.#switchTo(next, absorbed)));
    } finally {
      await next.drop();
    }
  }

  /** Refuses new writes, and finishes the accepted ones. */
  async close(): Promise<void> {
    this.#closed = true;
    do await this.#mutex.run(() => {});
    while (this.#waiting.length > 0);
  }

  #switchTo(next: NextGeneration, absorbed: Drift): Promise<void> {
    return this.#mutex.run(async () => {
      const generation = await next.finish();
      const { revision, drift } = this.#head;
      const head = { ...this.#head, revision: revision + 1, drift: shiftDrift(drift, absorbed, -1), loading: false };
      await this.#store?.commit([
        { kind: 'epoch', epoch: generation.shared.epoch },
        { kind: 'head', head },
      ]);
      this.#head = head;
      publishGeneration(this.#state, generation, head.revision);
    });
  }

  #schedule(): void {
    this.#mutex.run(() => this.#runGroup()).catch(this.#state.fail);
  }

  async #runGroup(): Promise<void> {
    // Without a store nothing here waits for I/O, and a client that writes in a loop would keep the thread to itself.
    if (this.#pacer.due) await this.#pacer.pause();
    const started = performance.now();
    const { drafts, answers, requests } = await this.#stageGroup();
    const staged = performance.now();
    try {
      if (drafts.length > 0) await this.#commit(drafts, requests);
    } catch (error) {
      for (const draft of drafts.toReversed()) draft.undo();
      this.#state.generations.setCatalog(this.#state.snapshots.current.catalog);
      for (const [write] of answers) write.reject(error);
      return;
    }
    for (const [write, result] of answers) write.resolve(result);
    this.#onTiming?.('stage', (staged - started) / 1000);
    this.#onTiming?.('commit', (performance.now() - staged) / 1000);
  }

  async #stageGroup() {
    const drafts: Draft[] = [];
    const answers: [Waiting, WriteResult][] = [];
    const requests = new Map<string, Receipt>();
    let catalog: Catalog = this.#state.snapshots.current.catalog;
    const writes = this.#waiting;
    this.#waiting = [];
    let taken = 0;
    for (let points = 0; taken < writes.length && points < GROUP_POINTS; taken++) {
      const waiting = writes[taken];
      if (waiting.write.readsPublished && drafts.length > 0) break;
      const draft = new Draft(this.#state, this.#head.revision + drafts.length + 1, catalog, () => this.#nextKey++);
      try {
        const request = await waiting.write.request();
        const stored = request && this.#requests.get(request.id);
        const staged = request && requests.get(request.id);
        if (stored) waiting.resolve(replay(stored, request));
        else if (staged) answers.push([waiting, replay(staged, request)]);
        if (stored || staged) continue;
        await waiting.write.stage(draft);
        const result = { revision: draft.revision, count: draft.count };
        answers.push([waiting, result]);
        if (request) requests.set(request.id, { ...result, digest: request.digest });
      } catch (error) {
        draft.undo();
        waiting.reject(error);
        continue;
      }
      drafts.push(draft);
      catalog = draft.catalog;
      points += draft.count + 1;
      if (this.#pacer.due) await this.#pacer.pause();
    }
    if (taken < writes.length) {
      if (this.#waiting.length === 0) this.#schedule();
      this.#waiting = writes.slice(taken).concat(this.#waiting);
    }
    return { drafts, answers, requests };
  }

  async #commit(drafts: Draft[], requests: Map<string, Receipt>): Promise<void> {
    const { generations, snapshots, fail } = this.#state;
    const { revision, catalog } = drafts[drafts.length - 1];
    const drift = drafts.reduce((sum, draft) => shiftDrift(sum, draft.drift, 1), this.#head.drift);
    const head = { ...this.#head, revision, features: catalog.features, drift };
    const slots = Uint32Array.from(drafts.flatMap((draft) => draft.added));
    const changes: StoreChange[] = [];
    if (this.#store) for (const draft of drafts) draft.describe(changes);
    const forgotten = this.#oldestRequests(this.#requests.size + requests.size - REMEMBERED_REQUESTS);
    for (const [id, result] of requests) changes.push({ kind: 'request', id, result });
    for (const id of forgotten) changes.push({ kind: 'request', id, result: null });
    changes.push({ kind: 'head', head });

    generations.setCatalog(catalog);
    const flushing = this.#store?.commit(changes);
    // A first load is indexed once, under the epoch that is fitted when it ends.
    const indexing = head.loading ? null : generations.add(snapshots.current.generation, slots);
    const [flushed, indexed] = await Promise.allSettled([flushing, indexing]);
    if (indexed.status === 'rejected') fail(indexed.reason);
    if (flushed.status === 'rejected') throw flushed.reason;

    this.#head = head;
    for (const [id, result] of requests) this.#requests.set(id, result);
    for (const id of forgotten) this.#requests.delete(id);
    for (const draft of drafts) draft.publish();
  }

  #oldestRequests(count: number): string[] {
    const ids: string[] = [];
    if (count <= 0) return ids;
    for (const id of this.#requests.keys()) if (ids.push(id) === count) break;
    return ids;
  }
}
