import type { Column } from '../memory/column.ts';
import { type Heap, type Memory, wordOf } from '../memory/heap.ts';

/** A point as scoring sees it: its record, and its profile, which is what each part prepared from its values. */
export interface Subject {
  record: Memory;
  recordAt: number;
  profile: Memory;
  profileAt: number;
}

/** A block of a heap for each slot. */
export interface Blocks {
  heap: Heap;
  addresses: Column<Uint32Array>;
}

/** Where the points of this process lie. */
export interface SubjectStore {
  records: Blocks;
  profiles: Blocks;
}

/** The points that an anchor is compared with. Stored ones go by slot, which spares an object for each. */
export type Others = readonly Subject[] | { store: SubjectStore; slots: Uint32Array };

export function subjectIn({ records, profiles }: SubjectStore, slot: number): Subject {
  const [record, profile] = [records.addresses.get(slot), profiles.addresses.get(slot)];
  return {
    record: records.heap.memoryOf(record),
    recordAt: wordOf(record),
    profile: profiles.heap.memoryOf(profile),
    profileAt: wordOf(profile),
  };
}

/** The first `count` of them. */
export function listOf(others: Others, count: number): readonly Subject[] {
  return 'store' in others
    ? Array.from(others.slots.subarray(0, count), (slot) => subjectIn(others.store, slot))
    : others;
}
