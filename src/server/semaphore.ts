/**
 * Runs tasks in order of arrival, as many at once as have weights that fit its capacity, and always at least one.
 * The semaphore of async-mutex loops over its whole capacity at each release, which takes 10 ms at the default cost limit.
 */
export class Semaphore {
  readonly #capacity: number;
  readonly #waiting = new Set<{ weight: number; start: () => void }>();
  #load = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  async run<Result>(weight: number, task: () => Promise<Result>): Promise<Result> {
    await new Promise<void>((start) => {
      this.#waiting.add({ weight, start });
      this.#admit();
    });
    try {
      return await task();
    } finally {
      this.#load -= weight;
      this.#admit();
    }
  }

  #admit(): void {
    for (const next of this.#waiting) {
      if (this.#load > 0 && this.#load + next.weight > this.#capacity) return;
      this.#waiting.delete(next);
      this.#load += next.weight;
      next.start();
    }
  }
}
