import { Pacer } from './pacer.ts';
import type { Thread } from './thread.ts';

/** Threads that all run the same service. */
export class Pool<Service> {
  readonly #members: { thread: Thread<Service>; load: number }[];

  constructor(threads: Thread<Service>[]) {
    this.#members = threads.map((thread) => ({ thread, load: 0 }));
  }

  get size(): number {
    return this.#members.length;
  }

  /** Runs a job on the thread that has the fewest. */
  async run<Result>(job: (thread: Thread<Service>) => Promise<Result>): Promise<Result> {
    const member = this.#members.reduce((best, other) => (other.load < best.load ? other : best));
    member.load++;
    try {
      return await job(member.thread);
    } finally {
      member.load--;
    }
  }

  /**
   * Runs a job for each piece of `count` items, over all the threads. No more pieces are out at once than there are
   * threads, so however long the whole takes, other work waits for one piece at most. It settles when none is out.
   */
  async spread(
    count: number,
    mostPerPiece: number,
    job: (thread: Thread<Service>, from: number, to: number) => Promise<void>,
  ): Promise<void> {
    if (count <= 1) return count === 0 ? undefined : this.run((thread) => job(thread, 0, count));
    const size = Math.max(1, Math.min(Math.floor(mostPerPiece), Math.ceil(count / this.#members.length)));
    const pacer = new Pacer();
    const failures: unknown[] = [];
    let next = 0;
    const lane = async () => {
      while (next < count && failures.length === 0) {
        const from = next;
        next += size;
        await this.run((thread) => job(thread, from, Math.min(count, from + size))).catch((error) =>
          failures.push(error),
        );
        if (pacer.due) await pacer.pause();
      }
    };
    await Promise.all(this.#members.map(lane));
    if (failures.length > 0) throw failures[0];
  }

  async each(job: (thread: Thread<Service>) => Promise<void>): Promise<void> {
    await Promise.all(this.#members.map(({ thread }) => job(thread)));
  }
}
