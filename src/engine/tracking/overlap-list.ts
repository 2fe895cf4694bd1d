import type { Memory } from '../memory/heap.ts';
import type { PointTable } from '../points/point-table.ts';

/** Words of the header. */
const [COUNT, ROOM, WIDE, HEADER] = [0, 1, 2, 3];
const MOST_NARROW = 0xffff;

/**
 * Slots and their dot products in the index's order, laid out in a block of memory. One object reads many lists in turn.
 * Dot products take 16 bits each unless the list was made wide.
 */
export class OverlapList {
  readonly #hashes: PointTable['hashes'];
  #u32: Uint32Array = new Uint32Array(0);
  #u16: Uint16Array = new Uint16Array(0);
  #at = 0;
  #slots = 0;
  #dots = 0;
  #wide = false;

  constructor(table: PointTable) {
    this.#hashes = table.hashes;
  }

  static wordsFor(room: number, highestDot: number): number {
    return HEADER + room + (highestDot > MOST_NARROW ? room : (room + 1) >>> 1);
  }

  get count(): number {
    return this.#u32[this.#at + COUNT];
  }

  get room(): number {
    return this.#u32[this.#at + ROOM];
  }

  /** Makes an empty list, and opens it. */
  create(memory: Memory, at: number, room: number, highestDot: number): void {
    memory.u32[at + COUNT] = 0;
    memory.u32[at + ROOM] = room;
    memory.u32[at + WIDE] = highestDot > MOST_NARROW ? 1 : 0;
    this.open(memory, at);
  }

  open({ u32, u16 }: Memory, at: number): void {
    this.#u32 = u32;
    this.#u16 = u16;
    this.#at = at;
    this.#wide = u32[at + WIDE] === 1;
    this.#slots = at + HEADER;
    this.#dots = (this.#slots + u32[at + ROOM]) * (this.#wide ? 1 : 2);
  }

  canHold(dot: number): boolean {
    return this.#wide || dot <= MOST_NARROW;
  }

  slotAt(rank: number): number {
    return this.#u32[this.#slots + rank];
  }

  dotAt(rank: number): number {
    return this.#wide ? this.#u32[this.#dots + rank] : this.#u16[this.#dots + rank];
  }

  outranks(slot: number, dot: number, rank: number): boolean {
    const other = this.dotAt(rank);
    return dot === other ? this.#hashes.get(slot) < this.#hashes.get(this.slotAt(rank)) : dot > other;
  }

  /** How many entries the point does not outrank. */
  rankOf(slot: number, dot: number): number {
    let low = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.outranks(slot, dot, middle)) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** Gives an empty list `count` entries, which are in order from `from` on. */
  fill(slots: Uint32Array, dots: Uint32Array, from: number, count: number): void {
    const [u32, u16, slotsAt, dotsAt] = [this.#u32, this.#u16, this.#slots, this.#dots];
    u32[this.#at + COUNT] = count;
    for (let i = 0; i < count; i++) u32[slotsAt + i] = slots[from + i];
    if (this.#wide) for (let i = 0; i < count; i++) u32[dotsAt + i] = dots[from + i];
    else for (let i = 0; i < count; i++) u16[dotsAt + i] = dots[from + i];
  }

  /** There must be room. Entries move in loops because `copyWithin` is slow on shared memory. */
  insert(rank: number, slot: number, dot: number): void {
    const u32 = this.#u32;
    const slots = this.#slots;
    const dots = this.#dots;
    const count = u32[this.#at + COUNT]++;
    for (let at = slots + count; at > slots + rank; at--) u32[at] = u32[at - 1];
    u32[slots + rank] = slot;
    if (this.#wide) {
      for (let at = dots + count; at > dots + rank; at--) u32[at] = u32[at - 1];
      u32[dots + rank] = dot;
    } else {
      const u16 = this.#u16;
      for (let at = dots + count; at > dots + rank; at--) u16[at] = u16[at - 1];
      u16[dots + rank] = dot;
    }
  }

  /** Gives each entry its new slot, and removes those that get `gone`. Returns whether there were any. */
  renumber(slotOf: Uint32Array, gone: number): boolean {
    const [u32, slots, count] = [this.#u32, this.#slots, this.count];
    for (let rank = count - 1; rank >= 0; rank--) {
      const slot = slotOf[u32[slots + rank]];
      if (slot === gone) this.remove(rank);
      else u32[slots + rank] = slot;
    }
    return this.count < count;
  }

  remove(rank: number): void {
    const u32 = this.#u32;
    const u16 = this.#u16;
    const slots = this.#slots;
    const dots = this.#dots;
    const count = --u32[this.#at + COUNT];
    for (let at = slots + rank; at < slots + count; at++) u32[at] = u32[at + 1];
    if (this.#wide) for (let at = dots + rank; at < dots + count; at++) u32[at] = u32[at + 1];
    else for (let at = dots + rank; at < dots + count; at++) u16[at] = u16[at + 1];
  }
}
