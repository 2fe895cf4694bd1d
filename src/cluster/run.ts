import { setMaxListeners } from 'node:events';
import type { Logger } from '../engine/options.ts';
import type { ClusterOptions } from './node.ts';

/** One run of a node: what it has started, and how all that stops. */
export class Run {
  readonly log: Logger;
  /** Until it is set, a failure only stops the run, and whoever is starting the node closes it. */
  ready = false;
  failure: unknown;
  readonly #stopping = new AbortController();
  readonly #undo: (() => unknown)[] = [];
  readonly #onFatal: (error: Error) => void;
  #closing: Promise<void> | undefined;

  constructor({ log, onFatal }: ClusterOptions) {
    setMaxListeners(0, this.stopped);
    this.log = log ?? { info() {}, warn: console.warn, error: console.error };
    this.#onFatal = onFatal ?? ((error) => void Promise.reject(error));
  }

  get stopped(): AbortSignal {
    return this.#stopping.signal;
  }

  /** Calls off all waiting and retrying. */
  stop = () => this.#stopping.abort();

  /** Stops the node, which must not go on answering once its state is in doubt. */
  fail = (error: unknown) => {
    if (this.#closing || this.stopped.aborted) return;
    this.failure = error;
    this.stop();
    if (!this.ready) return;
    void this.close();
    this.#onFatal(error instanceof Error ? error : new Error(String(error)));
  };

  /** These run last first. */
  onClose(undo: () => unknown): void {
    this.#undo.push(undo);
  }

  close(): Promise<void> {
    this.#closing ??= Promise.resolve().then(async () => {
      for (const undo of this.#undo.toReversed()) await undo();
    });
    return this.#closing;
  }
}
