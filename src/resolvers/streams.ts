import type { Stream } from '../engine/engine.ts';

const DONE = { done: true, value: undefined } as const;

/**
 * Transforms each event as it is asked for. However the stream ends, the source is freed and `onEnd` runs, once.
 *
 * A generator would not do: its `return()` waits behind a pending `next()`, so a reader that left would be freed only
 * by the next event.
 */
export function mapStream<From, To>(
  source: Stream<From>,
  map: (event: From) => Promise<To>,
  onEnd: () => void,
): Stream<To> {
  let ended = false;

  async function end(): Promise<IteratorResult<To>> {
    if (!ended) {
      ended = true;
      onEnd();
      await source.return();
    }
    return DONE;
  }

  return {
    async next() {
      try {
        const step = await source.next();
        if (step.done) return await end();
        const value = await map(step.value);
        return ended ? DONE : { done: false, value };
      } catch (error) {
        await end();
        throw error;
      }
    },
    return: end,
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
