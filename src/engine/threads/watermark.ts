import { closedError } from './thread.ts';

interface Waiter {
  value: number;
  resolve(): void;
  reject(error: unknown): void;
}

/** A number that only rises, and can be waited for. */
export class Watermark {
  #value: number;
  readonly #waiters = new Set<Waiter>();
  readonly #stopped: AbortSignal;

  constructor(value: number, stopped: AbortSignal) {
    this.#stopped = stopped;
    stopped.addEventListener('abort', () => this.rejectWaiters(closedError()));
    this.#value = value;
  }

  get value(): number {
    return this.#value;
  }

  raise(value: number): void {
    this.#value = Math.max(this.#value, value);
    for (const waiter of this.#waiters) if (waiter.value <= value) waiter.resolve();
  }

  async reached(value: number, limit?: { ms: number; error(): Error }): Promise<void> {
    if (this.#stopped.aborted) throw closedError();
    if (this.#value >= value) return;
    const waiter = { value } as Waiter;
    const timer = limit && setTimeout(() => waiter.reject(limit.error()), limit.ms);
    try {
      await new Promise<void>((resolve, reject) => this.#waiters.add(Object.assign(waiter, { resolve, reject })));
    } finally {
      clearTimeout(timer);
      this.#waiters.delete(waiter);
    }
  }

  /** Rejects those who are waiting now. */
  rejectWaiters(error: unknown): void {
    for (const waiter of this.#waiters) waiter.reject(error);
  }
}
