import { inPieces } from './pieces.ts';
import type { Thread } from './thread.ts';

type Job<Service, Result> = (thread: Thread<Service>) => Promise<Result>;

/** For this long after a job that someone waits for, background jobs leave one thread free for the next. */
const RESERVED_MS = 100;

/** Threads that all run the same service. */
export class Pool<Service> {
  readonly #members: { thread: Thread<Service>; load: number }[];
  #reservedUntil = 0;

  constructor(threads: Thread<Service>[]) {
    this.#members = threads.map((thread) => ({ thread, load: 0 }));
  }

  get size(): number {
    return this.#members.length;
  }

  /** Runs a job on the thread that has the fewest. */
  async run<Result>(job: Job<Service, Result>, { background = false } = {}): Promise<Result> {
    if (!background) this.#reservedUntil = performance.now() + RESERVED_MS;
    const reserved = background && this.size > 1 && performance.now() < this.#reservedUntil;
    const members = reserved ? this.#members.slice(1) : this.#members;
    const member = members.reduce((best, other) => (other.load < best.load ? other : best));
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
    { background = false } = {},
  ): Promise<void> {
    // A second piece waits at each thread, which would otherwise sit idle while its answer and its next piece travel.
    const concurrency = background ? 2 * this.size : this.size;
    return inPieces(count, mostPerPiece, concurrency, (from, to) =>
      this.run((thread) => job(thread, from, to), { background }),
    );
  }

  async each(job: Job<Service, void>): Promise<void> {
    await Promise.all(this.#members.map(({ thread }) => job(thread)));
  }
}
