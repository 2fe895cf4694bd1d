import { Points } from '../../engine/points/points.ts';
import { MOST_COUNTED } from '../../engine/training/fit-statistics.ts';
import type { Sample } from '../../engine/views/view.ts';
import type { Stored } from '../records.ts';
import type { ShardedView } from './view.ts';

/** Beyond the fair sample, this many more points are taken for their labels. */
const MOST_LABELLED = 400_000;

/** Copies all that fitting reads from the shards: the first points by id hash, and the labelled and wanted ones. */
export async function gatherSample(
  view: ShardedView,
  wanted: string[],
  onProgress: (fraction: number) => void,
): Promise<Sample> {
  const size = await view.size();
  const points = new Points();

  /** Returns the last id, if it stopped short. */
  async function gather(found: AsyncIterable<Stored> | Stored[], most: number): Promise<string | null> {
    const end = points.slots + most;
    for await (const { id, record, label } of found) {
      if (points.ids.find(id, 0) < 0) points.labels.set(points.add(id, record, 0, 0), label);
      if (points.slots % 2_000 === 0) onProgress(Math.min(1, points.slots / Math.min(size, MOST_COUNTED)));
      if (points.slots === end) return id;
    }
    return null;
  }

  const after = await gather(view.walk({ after: null }), MOST_COUNTED);
  if (after !== null) {
    await gather(view.walk({ after, labelled: true }), MOST_LABELLED);
    await gather(await view.existing(wanted), Infinity);
  }
  return { points, moment: { revision: 0, slots: points.slots }, size };
}
