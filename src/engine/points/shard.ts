/** A process holds shard `index` of `count`. An embedded engine is shard 0 of 1. */
export interface Shard {
  index: number;
  count: number;
}

export const WHOLE_GRAPH: Shard = { index: 0, count: 1 };

/** A handle names one version of a point across all the shards. With one shard, it is the slot. */
export const handleOf = (slot: number, { index, count }: Shard) => slot * count + index;

export const slotOf = (handle: number, count: number) => Math.floor(handle / count);

/** The slots of those handles that lie on this shard. */
export function slotsOn({ index, count }: Shard, handles: Uint32Array): Uint32Array {
  return handles.filter((handle) => handle % count === index).map((handle) => slotOf(handle, count));
}
