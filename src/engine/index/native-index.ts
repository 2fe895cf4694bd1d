import { loadAddon } from '../native/addon.ts';
import type { Embedding, Matches, Search, SparseIndex } from './sparse-index.ts';

/** As `kParts` in `native/sparse_index.h`. */
export const INDEX_PARTS = 256;

const MOST = 2 ** 32 - 1;
const NONE_APART = { sources: new Uint32Array(1), source: 0 };

export class NativeIndex implements SparseIndex {
  readonly #addon = loadAddon();
  readonly #handle: number;

  constructor(handle: number) {
    this.#handle = handle;
  }

  add(slot: number, { buckets, weights, size }: Embedding): void {
    this.#addon.add(this.#handle, slot, buckets, weights, size);
  }

  remove(slots: Uint32Array, part = 0, parts = 1): void {
    this.#addon.remove(this.#handle, slots, part, parts);
  }

  pack(): void {
    this.#addon.pack(this.#handle);
  }

  /** Every part as words, with only the slots that are marked in `kept`. A part is good until the next is asked for. */
  *save(kept: Uint8Array): Generator<Uint32Array> {
    let words = new Uint32Array(0);
    for (let part = 0; part < INDEX_PARTS; ) {
      const length = this.#addon.savePart(this.#handle, part, kept, words);
      if (length > words.length) words = new Uint32Array(Math.ceil(1.25 * length));
      else {
        part++;
        yield words.subarray(0, length);
      }
    }
  }

  /** Fills an empty part. `slotOf` has each saved slot's new one, which is left out unless it is below `slots`. */
  load(part: number, words: Uint32Array, slotOf: Uint32Array, slots: number): void {
    this.#addon.loadPart(this.#handle, part, words, slotOf, slots);
  }

  search(query: Embedding, search: Search, out: Matches): void {
    const { accept, limit } = search;
    if (!accept) {
      this.#rank(query, search, limit, out);
      return;
    }
    // The filter is asked about slots in rank order, and only until enough pass. If too few do, a longer ranking is
    // fetched; it begins with the shorter one, because the order is total and the revision fixed.
    const passed: number[] = [];
    for (let tried = 0, wanted = limit * 2; ; wanted *= passed.length * 8 < limit ? 32 : 8) {
      this.#rank(query, search, wanted, out);
      for (; tried < out.count && passed.length < limit; tried++) if (accept(out.slots[tried])) passed.push(tried);
      if (passed.length === limit || out.count < wanted) break;
    }
    passed.forEach((rank, i) => {
      out.slots[i] = out.slots[rank];
      out.dots[i] = out.dots[rank];
    });
    out.count = passed.length;
  }

  reach({ buckets, weights, size }: Embedding, floors: Uint16Array, out: Matches): void {
    out.count = 0;
    do {
      out.reserve(out.count);
      out.count = this.#addon.reach(this.#handle, buckets, weights, size, floors, out.slots, out.dots);
    } while (out.count > out.slots.length);
  }

  sizesOf({ buckets, weights, size }: Embedding, sizes: Uint32Array): void {
    this.#addon.sizesOf(this.#handle, buckets, weights, size, sizes);
  }

  countPostings(): number {
    return this.#addon.countPostings(this.#handle);
  }

  destroy(): void {
    this.#addon.destroy(this.#handle);
  }

  #rank({ buckets, weights, size }: Embedding, search: Search, limit: number, out: Matches): void {
    const { lifetimes, ties, revision, exclude, least, tieBelow = Infinity, apart = NONE_APART } = search;
    out.reserve(Math.min(limit, ties.length));
    // biome-ignore format: one line a group of arguments
    out.count = this.#addon.search(
      this.#handle, buckets, weights, size,
      lifetimes, ties, revision, exclude, tieBelow, apart.sources, apart.source,
      Math.min(limit, MOST), Math.min(least, MOST), out.slots, out.dots,
    );
  }
}
