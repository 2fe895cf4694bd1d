import { type Lists, startOf } from '../../engine/points/lists.ts';
import { handleOf, type Shard, slotOf } from '../../engine/points/shard.ts';
import type { Retrieved } from '../../engine/reading/reader.ts';

/** Merges the shards' lists into lists of handles, as one index would rank them: by falling dot product, then by hash. */
export function cut(offers: Retrieved[], limit: number): Required<Lists> {
  const { length: count } = offers;
  const most = offers.reduce((sum, offer) => sum + offer.slots.length, 0);
  const [slots, dots] = [new Uint32Array(most), new Uint32Array(most)];
  let kept = 0;
  const ends = offers[0].ends.map((_, list) => {
    const next = offers.map((offer) => startOf(offer, list));
    for (const end = kept + limit; kept < end; kept++) {
      let [index, dot, hash] = [-1, 0, Infinity];
      for (let shard = 0; shard < count; shard++) {
        const [offer, at] = [offers[shard], next[shard]];
        if (at === offer.ends[list] || (offer.dots[at] - dot || hash - offer.hashes[at]) < 0) continue;
        index = shard;
        dot = offer.dots[at];
        hash = offer.hashes[at];
      }
      if (index < 0) break;
      slots[kept] = handleOf(offers[index].slots[next[index]++], { index, count });
      dots[kept] = dot;
    }
    return kept;
  });
  return { ends, slots: slots.slice(0, kept), dots: dots.slice(0, kept) };
}

/** The part of each list of handles that lies on one shard, by its slots. */
export function shareOf(lists: Lists, { index, count }: Shard): Lists {
  const [slots, dots]: number[][] = [[], []];
  const ends = lists.ends.map((end, list) => {
    for (let at = startOf(lists, list); at < end; at++) {
      if (lists.slots[at] % count !== index) continue;
      slots.push(slotOf(lists.slots[at], count));
      if (lists.dots) dots.push(lists.dots[at]);
    }
    return slots.length;
  });
  return { ends, slots: new Uint32Array(slots), dots: lists.dots && new Uint32Array(dots) };
}
