import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { loadedAddon } from '../native/addon.ts';

/** Work on fewer points than this, in all, leaves too little behind to be worth a pause. */
const WORTH_COLLECTING = 5_000;

let collect: (() => void) | undefined;
let uncollected = 0;

/**
 * Runs this thread's garbage collector soon, after work on this many points has left memory behind, and hands what it
 * frees to the system. V8 does not count shared memory, and a quiet thread would otherwise keep it all for good.
 */
export function collectGarbage(points: number): void {
  uncollected += points;
  if (uncollected < WORTH_COLLECTING) return;
  uncollected = 0;
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  setTimeout(() => {
    collect?.();
    // Buffers are freed in the background, shortly after the collection.
    setTimeout(() => loadedAddon()?.trimMemory(), 100).unref();
  }, 50).unref();
}
