import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 4;

/** Lets a long loop share its thread: `if (pacer.due) await pacer.pause()`. */
export class Pacer {
  #deadline = performance.now() + SLICE_MS;

  get due(): boolean {
    return performance.now() >= this.#deadline;
  }

  async pause(): Promise<void> {
    await setImmediate();
    this.#deadline = performance.now() + SLICE_MS;
  }
}

/** As `Array.map`, sharing the thread while it runs. */
export async function mapPaced<Item, Result>(items: readonly Item[], map: (item: Item) => Result): Promise<Result[]> {
  const results: Result[] = [];
  const pacer = new Pacer();
  for (const item of items) if (results.push(map(item)) % 16 === 0 && pacer.due) await pacer.pause();
  return results;
}
