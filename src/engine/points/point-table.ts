import { Column } from '../memory/column.ts';
import { Heap, type Memory, type SharedHeap, wordOf } from '../memory/heap.ts';
import { readId } from './record.ts';

export interface SharedPointTable {
  heap: SharedHeap;
  addresses: SharedArrayBuffer;
  lifetimes: SharedArrayBuffer;
  hashes: SharedArrayBuffer;
}

/** The graph as of one revision. Every slot that it can see is below `slots`. */
export interface Moment {
  revision: number;
  slots: number;
}

/**
 * The records, in memory that threads share. A slot holds one version of one point and never changes: an update takes
 * a new slot. A reader sees the slots whose lifetime covers its revision, so it needs no lock, and the writer never
 * waits for it.
 */
export class PointTable {
  readonly shared: SharedPointTable;
  readonly heap: Heap;
  readonly addresses: Column<Uint32Array>;
  /** For each slot, the revision that made it and the one that ended it. */
  readonly lifetimes: Column<Float64Array>;
  /** The hash of each slot's id. */
  readonly hashes: Column<Float64Array>;

  constructor(shared?: SharedPointTable) {
    this.heap = new Heap(shared?.heap);
    this.addresses = new Column(Uint32Array, shared?.addresses);
    this.lifetimes = new Column(Float64Array, shared?.lifetimes, 2);
    this.hashes = new Column(Float64Array, shared?.hashes);
    this.shared = {
      heap: this.heap.shared,
      addresses: this.addresses.buffer,
      lifetimes: this.lifetimes.buffer,
      hashes: this.hashes.buffer,
    };
  }

  memoryOf(slot: number): Memory {
    return this.heap.memoryOf(this.addresses.get(slot));
  }

  /** Where the slot's record starts in its memory. */
  startOf(slot: number): number {
    return wordOf(this.addresses.get(slot));
  }

  /** A view of the slot's record. */
  recordOf(slot: number): Uint32Array {
    const { u32 } = this.memoryOf(slot);
    const at = this.startOf(slot);
    return u32.subarray(at, at + u32[at]);
  }

  idOf(slot: number): string {
    return readId(this.memoryOf(slot), this.startOf(slot));
  }

  isVisible(slot: number, revision: number): boolean {
    const lifetimes = this.lifetimes.covering(slot + 1);
    // Death is read before birth, the opposite of how a reused slot gets them.
    return revision < lifetimes[2 * slot + 1] && lifetimes[2 * slot] <= revision;
  }

  visibleSlots({ revision, slots }: Moment): Uint32Array {
    const visible = new Uint32Array(slots);
    let count = 0;
    for (let slot = 0; slot < slots; slot++) if (this.isVisible(slot, revision)) visible[count++] = slot;
    return visible.slice(0, count);
  }

  /** Orders two slots as `compareIds` orders their ids, without making strings of them. */
  compareIds(a: number, b: number): number {
    const addressA = this.addresses.get(a);
    const addressB = this.addresses.get(b);
    const first = this.heap.memoryOf(addressA);
    const second = this.heap.memoryOf(addressB);
    const atA = wordOf(addressA);
    const atB = wordOf(addressB);
    const lengthA = first.u32[atA + 1];
    const lengthB = second.u32[atB + 1];
    for (let i = 8, end = 8 + Math.min(lengthA, lengthB); i < end; i++) {
      const x = first.bytes[atA * 4 + i];
      const y = second.bytes[atB * 4 + i];
      if (x !== y) return inUtf16Order(x) - inUtf16Order(y);
    }
    return lengthA - lengthB;
  }
}

/** UTF-16 sorts U+E000 to U+FFFF, whose UTF-8 starts with one of these two bytes, after all other characters. */
const inUtf16Order = (byte: number) => (byte === 0xee || byte === 0xef ? byte + 256 : byte);
