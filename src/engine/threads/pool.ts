import { inPieces } from './pieces.ts';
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

  /** Runs a job for each piece of `count` items, with as many pieces under way as there are threads. */
  spread(
    count: number,
    mostPerPiece: number,
    job: (thread: Thread<Service>, from: number, to: number) => Promise<void>,
  ): Promise<void> {
    return inPieces(count, mostPerPiece, this.size, (from, to) => this.run((thread) => job(thread, from, to)));
  }

  async each(job: (thread: Thread<Service>) => Promise<void>): Promise<void> {
    await Promise.all(this.#members.map(({ thread }) => job(thread)));
  }
}
