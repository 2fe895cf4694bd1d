import type { Lists, Retrieved } from '../shard/searcher.ts';

export interface Cut {
  /** For each shard, the start of each of its lists that made the cut. */
  shares: (Lists & { dots: Uint32Array })[];
  /** For each point, the shard that each of its candidates came from, best first. */
  orders: number[][];
  /** For each point, the dot product of its last candidate, or 0 when there were too few to cut. */
  floors: number[];
}

/** Merges the shards' lists as one index would have ranked them: by falling dot product, then by rising id hash. */
export function cut(offers: Retrieved[], limit: number): Cut {
  const kept = offers.map(() => ({ ends: [] as number[], slots: [] as number[], dots: [] as number[] }));
  const [orders, floors]: [number[][], number[]] = [[], []];
  for (let list = 0; list < offers[0].ends.length; list++) {
    const next = offers.map(({ ends }) => (list === 0 ? 0 : ends[list - 1]));
    const order: number[] = [];
    let dot = 0;
    while (order.length < limit) {
      let [best, hash] = [-1, 0];
      dot = 0;
      for (let shard = 0; shard < offers.length; shard++) {
        const { ends, dots, hashes } = offers[shard];
        const at = next[shard];
        if (at === ends[list] || dots[at] < dot || (dots[at] === dot && hashes[at] > hash)) continue;
        best = shard;
        dot = dots[at];
        hash = hashes[at];
      }
      if (best < 0) break;
      order.push(best);
      kept[best].slots.push(offers[best].slots[next[best]++]);
      kept[best].dots.push(dot);
    }
    for (const { ends, slots } of kept) ends.push(slots.length);
    orders.push(order);
    floors.push(dot);
  }
  const shares = kept.map(({ ends, slots, dots }) => ({
    ends: new Uint32Array(ends),
    slots: new Uint32Array(slots),
    dots: new Uint32Array(dots),
  }));
  return { shares, orders, floors };
}
