import { isUnavailable, KithError } from '../engine/errors.ts';
import { pause } from '../engine/threads/lifetime.ts';
import { closedError } from '../engine/threads/thread.ts';
import { Refusal, refusalIn } from './nats/refusals.ts';

/** How long a request is retried, which covers an election in NATS followed by a change of leader. */
export const RETRY_FOR_MS = 30_000;

/** A failure that trying again may mend, such as a lost message or a node that has just gone. */
export class TransientError extends KithError {
  constructor(message: string) {
    super('UNAVAILABLE', message);
  }
}

/** The stored state of the cluster cannot be trusted. The node that finds this stops. */
export class Damage extends KithError {
  constructor(message: string) {
    super('UNAVAILABLE', message);
  }
}

export function failsChecksum(what: string): never {
  throw new Damage(`${what} fails its checksum`);
}

/** Resolves with undefined when the work fails because some part of the cluster is away. */
export function unlessUnavailable<Result>(work: Promise<Result>): Promise<Result | undefined> {
  return work.catch((error) => (isUnavailable(error) ? undefined : Promise.reject(error)));
}

/**
 * Runs a task again after each transient error, until the time is up. It knows the cluster's errors and its signal
 * to stop, and giving those to a library would take as many lines. Work that has no time limit also waits for a refusal
 * to be lifted.
 */
export async function retrying<Result>(
  stopped: AbortSignal,
  task: (attempt: number) => Promise<Result>,
  ms = RETRY_FOR_MS,
): Promise<Result> {
  const deadline = performance.now() + ms;
  for (let attempt = 1; ; attempt++) {
    if (stopped.aborted) throw closedError();
    try {
      return await task(attempt);
    } catch (error) {
      const refused = error instanceof Refusal && ms === Infinity;
      if (!refused && !(error instanceof TransientError)) throw error;
      await pause(refused ? 1_000 : Math.random() * Math.min(400, 2 ** attempt), stopped);
      if (performance.now() > deadline) throw error;
    }
  }
}

/** Turns whatever the NATS client throws, and its silence, into a transient error or a Refusal. */
export async function overNats<Result>(doing: string, work: () => Promise<Result>, ms = 10_000): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error('timeout')), ms).unref();
  });
  try {
    return await Promise.race([work(), silence]);
  } catch (error) {
    if (error instanceof KithError) throw error;
    throw refusalIn(error, doing) ?? new TransientError(`NATS failed while ${doing}: ${(error as Error).message}`);
  } finally {
    clearTimeout(timer);
  }
}
