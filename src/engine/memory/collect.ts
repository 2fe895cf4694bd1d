import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Graphs smaller than this leave too little behind to be worth a pause. */
const WORTH_COLLECTING = 5_000;

let collect: (() => void) | undefined;

/**
 * Runs the garbage collector soon, after a generation of this many points was dropped. V8 does not count shared memory,
 * so a quiet thread would otherwise keep it alive for good.
 */
export function collectSharedMemory(points: number): void {
  if (points < WORTH_COLLECTING) return;
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  setTimeout(collect, 50).unref();
}
