import type { Matches } from '../index/sparse-index.ts';
import { Column } from '../memory/column.ts';
import { Heap, wordOf } from '../memory/heap.ts';
import type { PointTable } from '../points/point-table.ts';
import { type Scored, selectBest } from '../reading/query.ts';

// An owner's block: this header, then slot, dot product and score for each candidate, in the index's order.
const [COUNT, ROOM, DEPTH, COMPLETE, LEAST, BAR, HEADER] = [0, 1, 2, 3, 4, 5, 6];
const ENTRY = 3;
const UNREACHABLE = 0xffff;
const MOST_WARMED = 300;

/** How many candidates are kept for a query that wants `depth`. The spare ones let most deletes pass without a search. */
export const keptFor = (depth: number) => depth + Math.max(4, depth >>> 3);

/**
 * The scored candidates of many standing queries, each known by a small number, its owner. A list holds exactly the
 * points that rank at or above its last entry, or all that qualify when it is marked complete.
 */
export class Standings {
  readonly #table: PointTable;
  readonly #heap = new Heap();
  readonly #addresses = new Column(Uint32Array);
  readonly #floorColumn = new Column(Uint16Array);
  #floors = new Uint16Array(0);
  #usualWords = 0;
  /** Only keeps the compiler from dropping the reads of `warmUp`. */
  #warmed = 0;

  constructor(table: PointTable) {
    this.#table = table;
  }

  /** For each owner, the least dot product that can matter to its list, capped to 16 bits. */
  get floors(): Uint16Array {
    return this.#floors;
  }

  /** `scored` is the answer to a search for `keptFor(depth)` candidates. */
  set(owner: number, { slots, dots, scores, at: from, count }: Scored, depth: number, least: number): void {
    this.drop(owner);
    const known = this.#floors.length;
    if (owner >= known) this.#floors = this.#floorColumn.covering(owner + 1).fill(UNREACHABLE, known);
    const room = Math.min(keptFor(depth), count + 4);
    this.#usualWords = HEADER + Math.min(room, 128) * ENTRY;
    const address = this.#heap.allocate(HEADER + room * ENTRY);
    const { u32, f32 } = this.#heap.memoryOf(address);
    const at = wordOf(address);
    u32.set([count, room, depth, count < keptFor(depth) ? 1 : 0, Math.min(least, 2 ** 32 - 1), 0], at);
    for (let i = 0, entry = at + HEADER; i < count; i++, entry += ENTRY) {
      u32[entry] = slots[from + i];
      u32[entry + 1] = dots[from + i];
      f32[entry + 2] = scores[from + i];
    }
    this.#addresses.set(owner, address);
    this.#setFloor(owner, u32, at);
  }

  drop(owner: number): void {
    const address = this.#addresses.get(owner);
    if (address === 0) return;
    this.#heap.free(address, HEADER + this.#heap.memoryOf(address).u32[wordOf(address) + ROOM] * ENTRY);
    this.#addresses.set(owner, 0);
    this.#floors[owner] = UNREACHABLE;
  }

  /** Brings these owners' lists into the cache, with the misses overlapping. Past a few hundred they would not fit. */
  warmUp({ slots: owners, count }: Matches): void {
    const addresses = this.#addresses.covering(this.#floors.length);
    for (let i = 0; i < count && count <= MOST_WARMED; i++) {
      const { u32 } = this.#heap.memoryOf(addresses[owners[i]]);
      const start = wordOf(addresses[owners[i]]);
      for (let at = Math.min(start + this.#usualWords, u32.length) - 1; at >= start; at -= 16) this.#warmed ^= u32[at];
    }
  }

  has(owner: number): boolean {
    return this.#addresses.get(owner) !== 0;
  }

  /** Whether a new point belongs in the owner's list. */
  admits(owner: number, slot: number, dot: number): boolean {
    const address = this.#addresses.get(owner);
    if (address === 0) return false;
    const { u32 } = this.#heap.memoryOf(address);
    const at = wordOf(address);
    if (u32[at + COMPLETE]) return dot >= u32[at + LEAST];
    return this.#outranks(slot, dot, u32, at + HEADER + (u32[at + COUNT] - 1) * ENTRY);
  }

  /** Returns whether the best k may have changed. */
  insert(owner: number, slot: number, dot: number, score: number): boolean {
    if (!this.admits(owner, slot, dot)) return false;
    const address = this.#makeRoom(owner);
    const { u32, f32 } = this.#heap.memoryOf(address);
    const at = wordOf(address);
    const rank = this.#rankOf(slot, dot, u32, at);
    if (u32[at + COUNT] === u32[at + ROOM]) u32[at + COMPLETE] = 0;
    else u32[at + COUNT]++;
    const [count, depth] = [u32[at + COUNT], u32[at + DEPTH]];
    const entry = at + HEADER + rank * ENTRY;
    if (rank < count) {
      u32.copyWithin(entry + ENTRY, entry, at + HEADER + (count - 1) * ENTRY);
      u32[entry] = slot;
      u32[entry + 1] = dot;
      f32[entry + 2] = score;
    }
    this.#setFloor(owner, u32, at);
    const pushedOut = count > depth ? f32[at + HEADER + depth * ENTRY + 2] : -1;
    return rank < depth && Math.max(score, pushedOut) >= f32[at + BAR];
  }

  /** Returns whether the best k may have changed. A list that has become too short to trust is dropped. */
  remove(owner: number, slot: number, dot: number): boolean {
    const address = this.#addresses.get(owner);
    if (address === 0) return false;
    const { u32, f32 } = this.#heap.memoryOf(address);
    const at = wordOf(address);
    const rank = this.#rankOf(slot, dot, u32, at) - 1;
    const entry = at + HEADER + rank * ENTRY;
    if (rank < 0 || u32[entry] !== slot) return false;
    const score = f32[entry + 2];
    const [count, depth] = [--u32[at + COUNT], u32[at + DEPTH]];
    if (count < depth && !u32[at + COMPLETE]) {
      this.drop(owner);
      return true;
    }
    u32.copyWithin(entry, entry + ENTRY, at + HEADER + (count + 1) * ENTRY);
    this.#setFloor(owner, u32, at);
    const drawnIn = count >= depth ? f32[at + HEADER + (depth - 1) * ENTRY + 2] : -1;
    return rank < depth && Math.max(score, drawnIn) >= f32[at + BAR];
  }

  /** The owner's candidates and the positions of the best k, whose lowest score it notes as the bar for later changes. */
  best(owner: number, k: number): { scored: Scored; best: number[] } {
    const address = this.#addresses.get(owner);
    const { u32, f32 } = this.#heap.memoryOf(address);
    const at = wordOf(address);
    const count = Math.min(u32[at + COUNT], u32[at + DEPTH]);
    const [start, end] = [at + HEADER, at + HEADER + count * ENTRY];
    const [slots, dots, scores] = [
      u32.subarray(start, end),
      u32.subarray(start + 1, end),
      f32.subarray(start + 2, end),
    ];
    const scored = { slots, dots, scores, at: 0, stride: ENTRY, count };
    const best = selectBest(scored, k, this.#table);
    f32[at + BAR] = best.length < k ? 0 : scores[best[k - 1]];
    return { scored, best };
  }

  #outranks(slot: number, dot: number, u32: Uint32Array, entry: number): boolean {
    const { hashes } = this.#table;
    return dot === u32[entry + 1] ? hashes.get(slot) < hashes.get(u32[entry]) : dot > u32[entry + 1];
  }

  /** How many entries the point does not outrank. */
  #rankOf(slot: number, dot: number, u32: Uint32Array, at: number): number {
    let [low, high] = [0, u32[at + COUNT]];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#outranks(slot, dot, u32, at + HEADER + middle * ENTRY)) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** Moves a full list to a larger block, unless it already keeps all that it should. */
  #makeRoom(owner: number): number {
    const old = this.#addresses.get(owner);
    const { u32 } = this.#heap.memoryOf(old);
    const at = wordOf(old);
    const room = Math.min(keptFor(u32[at + DEPTH]), 2 * u32[at + ROOM]);
    if (u32[at + COUNT] < u32[at + ROOM] || room === u32[at + ROOM]) return old;
    const address = this.#heap.allocate(HEADER + room * ENTRY);
    const target = this.#heap.memoryOf(address).u32;
    target.set(u32.subarray(at, at + HEADER + u32[at + ROOM] * ENTRY), wordOf(address));
    target[wordOf(address) + ROOM] = room;
    this.drop(owner);
    this.#addresses.set(owner, address);
    return address;
  }

  #setFloor(owner: number, u32: Uint32Array, at: number): void {
    const least = u32[at + COMPLETE] ? u32[at + LEAST] : u32[at + HEADER + (u32[at + COUNT] - 1) * ENTRY + 1];
    this.#floors[owner] = Math.min(least, UNREACHABLE);
  }
}
