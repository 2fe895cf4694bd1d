import { setTimeout } from 'node:timers/promises';
import { isUnavailable } from '../engine/errors.ts';
import type { Logger } from '../engine/options.ts';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2_000;

/**
 * Runs a session again whenever it ends or fails with UNAVAILABLE, so only another error ends this. The session calls
 * `working` once it gets through. Each cause of an outage is logged once.
 */
export async function keepConnected(log: Logger, session: (working: () => void) => Promise<void>): Promise<never> {
  const causes = new Set<string>();
  let pause = FIRST_PAUSE_MS;
  function working(): void {
    if (causes.size > 0) log.info('Connected again.');
    causes.clear();
    pause = FIRST_PAUSE_MS;
  }
  for (;;) {
    try {
      await session(working);
    } catch (error) {
      if (!isUnavailable(error)) throw error;
      if (!causes.has(error.message)) log.warn(`${error.message}; trying again until it works`);
      causes.add(error.message);
    }
    await setTimeout(pause);
    pause = Math.min(2 * pause, LONGEST_PAUSE_MS);
  }
}
