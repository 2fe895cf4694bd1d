/** Distinct buckets with weights from 1 to 255. The arrays may be longer than `size`. */
export interface Embedding {
  buckets: Float64Array;
  weights: Uint8Array;
  size: number;
}

/** Slots and their dot products with a query. Meant to be kept and filled again. */
export class Matches {
  slots = new Uint32Array(256);
  dots = new Uint32Array(256);
  count = 0;

  /** Makes room for this many, dropping the contents if it has to grow. */
  reserve(count: number): void {
    if (count <= this.slots.length) return;
    this.slots = new Uint32Array(count * 2);
    this.dots = new Uint32Array(count * 2);
  }

  keep(passes: (slot: number, dot: number) => boolean): void {
    const { slots, dots, count } = this;
    this.count = 0;
    for (let i = 0; i < count; i++) {
      if (!passes(slots[i], dots[i])) continue;
      slots[this.count] = slots[i];
      dots[this.count++] = dots[i];
    }
  }

  /** Takes a stretch of these slots. Without dot products, each counts as 0. */
  assign({ slots, dots }: { slots: Uint32Array; dots?: Uint32Array }, from: number, to: number): void {
    this.count = to - from;
    this.reserve(this.count);
    this.slots.set(slots.subarray(from, to));
    if (dots) this.dots.set(dots.subarray(from, to));
    else this.dots.fill(0, 0, this.count);
  }
}

/** No slot has this number. */
export const NO_SLOT = 2 ** 30 - 1;

export interface Search {
  /** Slot s is visible when `lifetimes[2s] <= revision < lifetimes[2s + 1]`. */
  lifetimes: Float64Array;
  revision: number;
  /** For each slot, what decides between equal dot products: the lower wins. */
  ties: Float64Array;
  /** Leaves out the slots whose tie is not below this. */
  tieBelow?: number;
  /** Leaves out the slots that have this source, which is not 0, in `sources`. */
  apart?: { sources: Uint32Array; source: number };
  exclude: number;
  limit: number;
  /** The least dot product to take. */
  least: number;
  /** A filter, which applies before the limit does. */
  accept?: (slot: number) => boolean;
}

/** An inverted index with exact integer dot products. Threads share it, and any of them may call any method. */
export interface SparseIndex {
  /** The slot must not be in the index. */
  add(slot: number, embedding: Embedding): void;
  /**
   * Takes slots out and reclaims their space. The work is in proportion to the whole index, so remove many at a time;
   * it can be split by calling this once for each `part` below `parts`.
   */
  remove(slots: Uint32Array, part?: number, parts?: number): void;
  /** Gives back the room that a bulk of additions has left. Every other call waits for it. */
  pack?(): void;
  /** The visible slots with the highest positive dot products, best first. */
  search(query: Embedding, search: Search, out: Matches): void;
  /**
   * Every slot, visible or not, whose dot product is positive and at least its own floor, by rising slot. The number
   * of floors is a multiple of 64, and slots past them are left out.
   */
  reach(query: Embedding, floors: Uint16Array, out: Matches): void;
  /** Writes how many postings each of the query's buckets has, visible or not. */
  sizesOf(query: Embedding, sizes: Uint32Array): void;
  countPostings(): number;
  /** Ends the index for every thread. */
  destroy(): void;
}
