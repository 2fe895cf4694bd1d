import type { Progress } from '../../engine/engine.ts';
import { MOST_COUNTED } from '../../engine/epoch/fit-statistics.ts';
import type { GraphState } from '../../engine/state/graph-state.ts';
import { closedError, startThread, type Thread } from '../../engine/threads/thread.ts';
import type { View } from '../gateway/view.ts';
import { piecesOf, type Stored, toParcel } from '../records.ts';
import type { SampleFitter, SampleSetup } from './sample-fitter.ts';

const POINTS_A_PARCEL = 2_000;
/** Beyond the fair sample, this many more points are taken for their labels. */
const MOST_LABELLED = 400_000;

/**
 * Runs a task on a thread that holds all that fitting reads: the first points by id hash, and the labelled and judged
 * ones. The thread ends with the task, and its memory with it. The view must be at the ledger's revision.
 */
export async function withSample<Result>(
  { config, kernel, inline, log, judgements: judged }: GraphState,
  view: View,
  { signal, onProgress }: { signal: AbortSignal; onProgress?: (progress: Progress) => void },
  task: (fitter: Thread<SampleFitter>) => Promise<Result>,
): Promise<Result> {
  const judgements = judged.list();
  const size = await view.size();
  const cancelled = new Int32Array(new SharedArrayBuffer(4));
  const fitter = startThread<SampleFitter, SampleSetup, Progress>({
    module: '../cluster/holder/sample-fitter',
    setup: { config, kernel, features: view.catalog.features, size, judgements, cancelled },
    inline,
    onEvent: onProgress,
    onDeath: (error) => log.error(error.message),
  });

  let sent = 0;
  async function send(points: Stored[]): Promise<void> {
    if (signal.aborted) throw closedError();
    await fitter.call('add', toParcel(points));
    sent += points.length;
    onProgress?.({ stage: 'gathering a sample', fraction: Math.min(1, sent / Math.min(size || 1, MOST_COUNTED)) });
  }

  /** Returns the last id, if it stopped short. */
  async function gather(points: AsyncIterable<Stored>, most: number): Promise<string | null> {
    const parcel: Stored[] = [];
    let [count, last]: [number, string | null] = [0, null];
    for await (const point of points) {
      if (parcel.push(point) === POINTS_A_PARCEL) await send(parcel.splice(0));
      if (++count < most) continue;
      last = point.id;
      break;
    }
    await send(parcel);
    return last;
  }

  const cancel = () => Atomics.store(cancelled, 0, 1);
  signal.addEventListener('abort', cancel);
  try {
    const after = await gather(view.walk({ after: null }), MOST_COUNTED);
    if (after !== null) {
      await gather(view.walk({ after, labelled: true }), MOST_LABELLED);
      const ids = [...new Set(judgements.flatMap(({ a, b }) => [a, b]))];
      for (const piece of piecesOf(ids, POINTS_A_PARCEL)) await send([...(await view.points(piece)).values()]);
    }
    return await task(fitter);
  } finally {
    signal.removeEventListener('abort', cancel);
    await fitter.close();
  }
}
