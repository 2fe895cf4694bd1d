import { setMaxListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { closedError } from './thread.ts';

/** Waits, and rejects as soon as the signal says to stop. */
export function pause(ms: number, stopped: AbortSignal): Promise<void> {
  return setTimeout(ms, undefined, { signal: stopped }).catch(() => Promise.reject(closedError()));
}

/** What an engine, a cluster's node or a term of its lease has started, and how all that stops. */
export class Lifetime {
  /** Told of the first failure, unless it is closing by then. */
  onFailure: (error: Error) => void;
  readonly #stopping = new AbortController();
  readonly #undo: (() => unknown)[] = [];
  #closing = false;
  #closed: Promise<void> | undefined;

  constructor(onFailure: (error: Error) => void) {
    setMaxListeners(0, this.stopped);
    this.onFailure = onFailure;
  }

  /**
   * Runs a start-up that `signal` can call off. If it is called off or anything fails meanwhile, what it has started is
   * closed and it rejects. Later failures go to `onFatal`.
   */
  static async start<Result>(
    signal: AbortSignal | undefined,
    onFatal: (error: Error, lifetime: Lifetime) => void,
    start: (lifetime: Lifetime) => Promise<Result>,
  ): Promise<Result> {
    let failure: Error | undefined;
    const lifetime = new Lifetime((error) => {
      failure = error;
    });
    signal?.throwIfAborted();
    signal?.addEventListener('abort', lifetime.stop);
    try {
      const result = await start(lifetime);
      lifetime.checkRunning();
      lifetime.onFailure = (error) => onFatal(error, lifetime);
      return result;
    } catch (error) {
      lifetime.stop();
      await lifetime.close();
      throw signal?.aborted ? signal.reason : (failure ?? error);
    } finally {
      signal?.removeEventListener('abort', lifetime.stop);
    }
  }

  get stopped(): AbortSignal {
    return this.#stopping.signal;
  }

  /** Calls off all waiting and retrying. */
  readonly stop = () => this.#stopping.abort();

  /** For an error after which results could not be trusted. */
  readonly fail = (error: unknown) => {
    if (this.#closing || this.stopped.aborted) return;
    this.stop();
    this.onFailure(error instanceof Error ? error : new Error(String(error)));
  };

  checkRunning(): void {
    if (this.stopped.aborted) throw closedError();
  }

  /** Reports the progress of one stage, and throws once the work has been called off. */
  reporter(stage: string, onProgress?: (progress: { stage: string; fraction: number }) => void) {
    return (fraction: number) => {
      this.checkRunning();
      onProgress?.({ stage, fraction });
    };
  }

  /** These run one at a time, last first. */
  onClose(undo: () => unknown): void {
    this.#undo.push(undo);
  }

  readonly close = (): Promise<void> => {
    this.#closing = true;
    this.#closed ??= this.#undoAll();
    return this.#closed;
  };

  async #undoAll(): Promise<void> {
    for (const undo of this.#undo.toReversed()) await undo();
  }
}
