import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { Catalog } from '../points/catalog.ts';
import { Mutex } from '../threads/mutex.ts';
import { startThread, type Thread } from '../threads/thread.ts';
import type { Change, GraphState } from './graph-state.ts';
import type { IndexFile, IndexFileSetup } from './index-file.ts';
import type { Snapshot } from './snapshots.ts';

/** Fewer points than this are indexed about as quickly as a thread starts. */
export const FEWEST_STORED = 5_000;
/** It is written again once this share of the points has been: while serving, and when closing. */
const [SAVE_SHARE, CLOSING_SHARE] = [0.1, 0.02];
const CHECK_MS = 30_000;
/** Writing gets no more than this share of the time. */
const TIME_SHARE = 0.02;

/**
 * The serving index, kept in a file beside the store so that a start need not index every point again. It is only a
 * cache: a file of any age is caught up, and one that is damaged or from another epoch is passed over.
 */
export class StoredIndex {
  readonly #state: GraphState;
  readonly #path: string;
  readonly #mutex = new Mutex();
  /** What the file was made under, and how many versions have come or gone since. */
  #saved: { generation: number; catalog: Catalog } | undefined;
  #unsaved = 0;
  #timer: NodeJS.Timeout | undefined;
  #restUntil = 0;
  #failing = false;

  constructor(state: GraphState, path: string) {
    this.#state = state;
    this.#path = path;
  }

  /** Fills the serving generation, which must be empty, as far as the file can. Returns the slots that it still lacks. */
  async load(): Promise<Uint32Array> {
    const { snapshots, points, kernel, log } = this.#state;
    const snapshot = snapshots.current;
    if (kernel === 'typescript' || !existsSync(this.#path)) return points.table.visibleSlots(snapshot.moment);
    const { lacking, gone, fault } = await this.#onThread(snapshot, 0, (file) => file.call('load'));
    if (fault) log.warn(`The stored index ${this.#path} ${fault}. It will be made again; no point is lost.`);
    this.#saved = { generation: snapshot.generation.shared.id, catalog: snapshot.catalog };
    this.#unsaved = Math.max(lacking.length, gone);
    return lacking;
  }

  /** Keeps the file from now on. Every point must be indexed. */
  follow(): void {
    if (this.#state.kernel === 'typescript') return;
    this.#state.listeners.add(this.#onChange);
    const saveIfDue = () => (performance.now() < this.#restUntil ? undefined : this.#save(SAVE_SHARE, 10));
    this.#timer = setInterval(() => this.#mutex.run(saveIfDue), CHECK_MS).unref();
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    if (this.#state.listeners.delete(this.#onChange)) await this.#mutex.run(() => this.#save(CLOSING_SHARE, 0));
  }

  readonly #onChange = ({ ids }: Change) => {
    this.#unsaved += ids.length;
  };

  async #save(share: number, niceness: number): Promise<void> {
    const [{ snapshots, log }, started, unsaved] = [this.#state, performance.now(), this.#unsaved];
    const { size, catalog } = snapshots.current;
    const generation = snapshots.current.generation.shared.id;
    const isCurrent = this.#saved?.generation === generation && this.#saved.catalog === catalog;
    if (isCurrent && unsaved <= share * size) return;
    try {
      if (size < FEWEST_STORED) await rm(this.#path, { force: true });
      else await snapshots.read((snapshot) => this.#onThread(snapshot, niceness, (file) => file.call('save')));
      [this.#saved, this.#unsaved, this.#failing] = [{ generation, catalog }, this.#unsaved - unsaved, false];
    } catch (error) {
      if (!this.#failing)
        log.warn(`The index could not be stored, so a start will be slower: ${(error as Error).message}`);
      this.#failing = true;
    }
    this.#restUntil = started + (performance.now() - started) / TIME_SHARE;
  }

  #onThread<Result>(snapshot: Snapshot, niceness: number, task: (file: Thread<IndexFile>) => Promise<Result>) {
    const { generation, catalog, moment } = snapshot;
    const { points, inline } = this.#state;
    const setup = {
      path: this.#path,
      table: points.table.shared,
      generation: generation.shared,
      features: catalog.features,
      moment,
    };
    const thread = startThread<IndexFile, IndexFileSetup>({
      module: 'state/index-file',
      setup,
      inline,
      niceness,
      onDeath() {},
    });
    return task(thread).finally(() => thread.close());
  }
}
