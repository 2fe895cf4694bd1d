import type { Generation } from '../epoch/generation.ts';
import { hashNumber } from '../hash.ts';

/**
 * Grale's scoring pairs: the points that share a bucket, found without the index. A bucket of more than `bucketSize`
 * points (Bucket-S) is first split at random, seeded by the ids, into equal groups of at most that many. Returns a
 * function from a slot to its partners.
 */
export function graleCandidates(
  generation: Generation,
  slots: Uint32Array,
  bucketSize: number,
): (slot: number) => Uint32Array {
  const buckets = new Map<number, number[]>();
  for (const slot of slots) {
    const embedding = generation.embeddingOf(generation.subjectOf(slot));
    for (const bucket of embedding.buckets.subarray(0, embedding.size)) {
      const members = buckets.get(bucket);
      if (members) members.push(slot);
      else buckets.set(bucket, [slot]);
    }
  }

  const groupsOf: number[][][] = [];
  for (const slot of slots) groupsOf[slot] = [];
  for (const [bucket, members] of buckets) {
    if (members.length < 2) continue;
    for (const group of split(members, bucketSize, (slot) =>
      hashNumber(generation.table.hashes.get(slot), bucket | 0),
    )) {
      for (const slot of group) groupsOf[slot].push(group);
    }
  }

  const lastSeenBy = new Int32Array(groupsOf.length).fill(-1);
  return (slot) => {
    const partners: number[] = [];
    lastSeenBy[slot] = slot;
    for (const group of groupsOf[slot]) {
      for (const other of group) {
        if (lastSeenBy[other] !== slot) partners.push(other);
        lastSeenBy[other] = slot;
      }
    }
    return Uint32Array.from(partners);
  };
}

function split(members: number[], size: number, shuffleKey: (slot: number) => number): number[][] {
  if (members.length <= size) return [members];
  const groups: number[][] = Array.from({ length: Math.ceil(members.length / size) }, () => []);
  const shuffled = members.map((slot) => ({ slot, key: shuffleKey(slot) })).sort((a, b) => a.key - b.key);
  for (const [i, { slot }] of shuffled.entries()) groups[i % groups.length].push(slot);
  return groups;
}
