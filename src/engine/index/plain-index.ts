import { Column } from '../memory/column.ts';
import { Heap, type SharedHeap, wordOf } from '../memory/heap.ts';
import type { Embedding, Matches, Search, SparseIndex } from './sparse-index.ts';

export interface SharedPlainIndex {
  heap: SharedHeap;
  addresses: SharedArrayBuffer;
  stamps: SharedArrayBuffer;
  counters: SharedArrayBuffer;
}

const [LAST_STAMP, CHANGES] = [0, 1];
const wordsFor = (size: number) => 2 + 3 * size;

/**
 * The plain twin of the native index: the oracle of its tests, and the fallback where it cannot be built. Threads share
 * only the embeddings. Each keeps posting lists of its own, and brings them up to date before it searches.
 */
export class PlainIndex implements SparseIndex {
  readonly shared: SharedPlainIndex;
  readonly #heap: Heap;
  readonly #addresses: Column<Uint32Array>;
  /** For each slot, a number that no other addition has had, or 0 when it is not in the index. */
  readonly #stamps: Column<Uint32Array>;
  readonly #counters: Uint32Array;
  /** A posting is `slot * 256 + weight`. */
  readonly #lists = new Map<number, number[]>();
  readonly #listed: ({ stamp: number; buckets: Float64Array } | undefined)[] = [];
  #changesSeen = 0;

  constructor(shared?: SharedPlainIndex) {
    this.#heap = new Heap(shared?.heap);
    this.#addresses = new Column(Uint32Array, shared?.addresses);
    this.#stamps = new Column(Uint32Array, shared?.stamps);
    const counters = shared?.counters ?? new SharedArrayBuffer(8);
    this.#counters = new Uint32Array(counters);
    this.shared = { heap: this.#heap.shared, addresses: this.#addresses.buffer, stamps: this.#stamps.buffer, counters };
  }

  add(slot: number, { buckets, weights, size }: Embedding): void {
    const address = this.#heap.allocate(wordsFor(size));
    const { u32, f64 } = this.#heap.memoryOf(address);
    const at = wordOf(address);
    u32[at] = size;
    f64.set(buckets.subarray(0, size), at / 2 + 1);
    u32.set(weights.subarray(0, size), at + 2 + 2 * size);
    this.#addresses.set(slot, address);
    this.#stamp(slot, Atomics.add(this.#counters, LAST_STAMP, 1) + 1);
  }

  remove(slots: Uint32Array, part = 0): void {
    for (const slot of part === 0 ? slots : []) {
      if (this.#stamps.get(slot) === 0) continue;
      this.#stamp(slot, 0);
      const address = this.#addresses.get(slot);
      this.#heap.free(address, wordsFor(this.#heap.memoryOf(address).u32[wordOf(address)]));
    }
  }

  search(query: Embedding, search: Search, out: Matches): void {
    const { lifetimes, ties, tieBelow = Infinity, revision, exclude, limit, least, accept, apart } = search;
    const visible = (slot: number) =>
      (!apart || apart.sources[slot] !== apart.source) &&
      ties[slot] < tieBelow &&
      revision < lifetimes[2 * slot + 1] &&
      lifetimes[2 * slot] <= revision;
    const ranked = [...this.#dots(query)]
      .filter(([slot, dot]) => dot >= least && slot !== exclude && visible(slot) && (!accept || accept(slot)))
      .sort(([a, dotA], [b, dotB]) => dotB - dotA || ties[a] - ties[b]);
    fill(out, ranked.slice(0, limit));
  }

  reach(query: Embedding, floors: Uint16Array, out: Matches): void {
    const reached = [...this.#dots(query)].filter(([slot, dot]) => dot >= floors[slot]);
    fill(
      out,
      reached.sort(([a], [b]) => a - b),
    );
  }

  sizesOf({ buckets, size }: Embedding, sizes: Uint32Array): void {
    this.#catchUp();
    for (let i = 0; i < size; i++) sizes[i] = this.#lists.get(buckets[i])?.length ?? 0;
  }

  countPostings(): number {
    this.#catchUp();
    return [...this.#lists.values()].reduce((sum, list) => sum + list.length, 0);
  }

  destroy(): void {
    this.#lists.clear();
  }

  #stamp(slot: number, stamp: number): void {
    Atomics.store(this.#stamps.covering(slot + 1), slot, stamp);
    Atomics.add(this.#counters, CHANGES, 1);
  }

  #dots({ buckets, weights, size }: Embedding): Map<number, number> {
    this.#catchUp();
    const dots = new Map<number, number>();
    for (let i = 0; i < size; i++) {
      for (const posting of this.#lists.get(buckets[i]) ?? []) {
        dots.set(posting >>> 8, (dots.get(posting >>> 8) ?? 0) + weights[i] * (posting & 255));
      }
    }
    return dots;
  }

  #catchUp(): void {
    const changes = Atomics.load(this.#counters, CHANGES);
    if (changes === this.#changesSeen) return;
    this.#changesSeen = changes;
    const stamps = this.#stamps.covering(this.#stamps.buffer.byteLength / 4);
    for (let slot = 0; slot < stamps.length; slot++) {
      if (stamps[slot] === (this.#listed[slot]?.stamp ?? 0)) continue;
      this.#unlist(slot);
      this.#list(slot, stamps);
    }
  }

  #list(slot: number, stamps: Uint32Array): void {
    const stamp = Atomics.load(stamps, slot);
    if (stamp === 0) return;
    const address = this.#addresses.get(slot);
    const { u32, f64 } = this.#heap.memoryOf(address);
    const at = wordOf(address);
    const size = u32[at];
    const buckets = f64.slice(at / 2 + 1, at / 2 + 1 + size);
    const weights = u32.slice(at + 2 + 2 * size, at + wordsFor(size));
    // Another thread removed the slot while it was being read, so the copy may be torn.
    if (Atomics.load(stamps, slot) !== stamp) return;
    this.#listed[slot] = { stamp, buckets };
    buckets.forEach((bucket, i) => {
      const list = this.#lists.get(bucket);
      if (list) list.push(slot * 256 + weights[i]);
      else this.#lists.set(bucket, [slot * 256 + weights[i]]);
    });
  }

  #unlist(slot: number): void {
    for (const bucket of this.#listed[slot]?.buckets ?? []) {
      const kept = this.#lists.get(bucket)?.filter((posting) => posting >>> 8 !== slot) ?? [];
      if (kept.length > 0) this.#lists.set(bucket, kept);
      else this.#lists.delete(bucket);
    }
    this.#listed[slot] = undefined;
  }
}

function fill(out: Matches, matches: [slot: number, dot: number][]): void {
  out.reserve(matches.length);
  out.count = matches.length;
  matches.forEach(([slot, dot], i) => {
    out.slots[i] = slot;
    out.dots[i] = dot;
  });
}
