import type { Logger } from '../options.ts';
import type { ClusterMemory } from '../storage/store.ts';
import { coalesced } from '../threads/mutex.ts';
import type { Thread } from '../threads/thread.ts';
import type { SaveStamps } from './reach/stamps.ts';
import type { AnalyticsService, UnsavedMoves } from './service.ts';

const KINDS = ['DUPLICATES', 'COMMUNITIES'] as const;
const PART_POINTS = 5_000;

/** Carries cluster ids and alert logs between the store and the service, a part at a time, without holding up a step. */
export class ClusterSaver {
  readonly #thread: Thread<AnalyticsService>;
  readonly #memory: ClusterMemory;
  readonly #log: Logger;
  /** Parts that the store refused, to be tried again first. */
  readonly #refused = new Map<string, UnsavedMoves>();
  #stampsRefused = false;

  constructor(thread: Thread<AnalyticsService>, memory: ClusterMemory, log: Logger) {
    this.#thread = thread;
    this.#memory = memory;
    this.#log = log;
  }

  async restore(): Promise<void> {
    for (const kind of [...KINDS, 'ALERTS'] as const) {
      const { nextId, members } = this.#memory.readClusters(kind);
      const send = (ids: string[], numbers: number[]) =>
        kind === 'ALERTS'
          ? this.#thread.call('restoreAlerts', nextId, ids, numbers)
          : this.#thread.call('restore', kind, nextId, ids, numbers);
      let [ids, numbers]: [string[], number[]] = [[], []];
      for (const [id, number] of members) {
        ids.push(id);
        if (numbers.push(number) < PART_POINTS) continue;
        await send(ids, numbers);
        [ids, numbers] = [[], []];
      }
      await send(ids, numbers);
    }
  }

  async saveStamps(...[last, changes]: Parameters<SaveStamps>): Promise<boolean> {
    try {
      await this.#memory.writeClusters('ALERTS', last, changes);
      this.#stampsRefused = false;
    } catch (error) {
      if (!this.#stampsRefused) this.#log.warn(`alerts could not be stored, so some may be repeated: ${error}`);
      this.#stampsRefused = true;
    }
    return !this.#stampsRefused;
  }

  /** Resolves once every move published so far is stored, or the store has refused. */
  readonly save = coalesced(async () => {
    const failedBefore = this.#refused.size > 0;
    try {
      await this.#drain();
    } catch (error) {
      if (this.#refused.size > 0 && !failedBefore) this.#log.warn(`cluster ids could not be stored: ${error}`);
    }
  });

  async #drain(): Promise<void> {
    for (let busy = true; busy; ) {
      busy = false;
      for (const kind of KINDS) {
        const part = this.#refused.get(kind) ?? (await this.#thread.call('takeUnsaved', kind));
        if (!part) continue;
        busy = true;
        this.#refused.set(kind, part);
        await this.#memory.writeClusters(kind, part.nextNumber, part.moves);
        this.#refused.delete(kind);
      }
    }
  }
}
