import type { Stream } from './engine.ts';

export interface StreamSource<Event> {
  /** Everything that has happened since the last event, merged into one; undefined when nothing has. */
  pull(): Event | undefined | Promise<Event | undefined>;
  /** Runs once, when the reader leaves or the stream is ended. */
  release(): void;
}

const DONE = { done: true, value: undefined } as const;

/**
 * A stream with no queue: an event is made only when the reader asks for one, so a slow reader costs nothing. The
 * producer calls `wake` whenever `pull` may have something new.
 */
export class PullStream<Event> implements Stream<Event> {
  readonly #source: StreamSource<Event>;
  #turn: Promise<unknown> = Promise.resolve();
  #resume: (() => void) | undefined;
  #woken = false;
  #ended = false;

  constructor(source: StreamSource<Event>) {
    this.#source = source;
  }

  wake(): void {
    this.#woken = true;
    this.#resume?.();
    this.#resume = undefined;
  }

  next(): Promise<IteratorResult<Event>> {
    const result = this.#turn.then(() => this.#take());
    this.#turn = result.catch(() => this.return());
    return result;
  }

  async return(): Promise<IteratorResult<Event>> {
    if (!this.#ended) {
      this.#ended = true;
      this.#source.release();
      this.wake();
    }
    return DONE;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async #take(): Promise<IteratorResult<Event>> {
    while (!this.#ended) {
      this.#woken = false;
      let value: Event | undefined;
      try {
        value = await this.#source.pull();
      } catch (error) {
        if (!this.#ended) throw error;
      }
      if (this.#ended) break;
      if (value !== undefined) return { done: false, value };
      if (this.#woken) continue;
      await new Promise<void>((resolve) => {
        this.#resume = resolve;
      });
    }
    return DONE;
  }
}
