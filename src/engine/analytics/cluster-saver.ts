import type { Logger } from '../options.ts';
import type { ClusterMemory } from '../storage/store.ts';
import { coalesced } from '../threads/mutex.ts';
import type { Thread } from '../threads/thread.ts';
import type { AnalyticsService, UnsavedMoves } from './service.ts';

const KINDS = ['DUPLICATES', 'COMMUNITIES'] as const;
const PART_POINTS = 5_000;

/** Carries cluster ids between the store and the service, a part at a time, without holding up a step. */
export class ClusterSaver {
  readonly #thread: Thread<AnalyticsService>;
  readonly #memory: ClusterMemory;
  readonly #log: Logger;
  /** Parts that the store refused, to be tried again first. */
  readonly #refused = new Map<string, UnsavedMoves>();

  constructor(thread: Thread<AnalyticsService>, memory: ClusterMemory, log: Logger) {
    this.#thread = thread;
    this.#memory = memory;
    this.#log = log;
  }

  async restore(): Promise<void> {
    for (const kind of KINDS) {
      const { nextId, members } = this.#memory.readClusters(kind);
      let [ids, numbers]: [string[], number[]] = [[], []];
      for (const [id, number] of members) {
        ids.push(id);
        if (numbers.push(number) < PART_POINTS) continue;
        await this.#thread.call('restore', kind, nextId, ids, numbers);
        [ids, numbers] = [[], []];
      }
      await this.#thread.call('restore', kind, nextId, ids, numbers);
    }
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
