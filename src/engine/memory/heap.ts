import { KithError } from '../errors.ts';
import { loadedAddon } from '../native/addon.ts';
import { growTo } from './column.ts';

// An address counts 16-byte units: its high 4 bits pick a segment and its low 27 a place in it. Node 20 lets one
// buffer grow to 4 GiB only, hence the segments. Untouched parts of them cost address space and no memory.
const SEGMENTS = 16;
const PLACE_BITS = 27;
const SEGMENT_UNITS = 2 ** PLACE_BITS;
const CLASSES = 512;
const [MOST_WARMED_BLOCKS, MOST_WARMED_WORDS] = [1024, 256];
const [LOCK, TOP, LIVE, FREE_LISTS] = [0, 1, 2, 3];

export interface SharedHeap {
  control: SharedArrayBuffer;
  segments: SharedArrayBuffer[];
}

/** Views of the same memory. */
export class Memory {
  readonly bytes: Buffer;
  readonly u16: Uint16Array;
  readonly u32: Uint32Array;
  readonly f32: Float32Array;
  readonly f64: Float64Array;

  constructor(buffer: ArrayBufferLike, length = buffer.byteLength) {
    this.bytes = Buffer.from(buffer, 0, length);
    this.u16 = new Uint16Array(buffer, 0, length >>> 1);
    this.u32 = new Uint32Array(buffer, 0, length >>> 2);
    this.f32 = new Float32Array(buffer, 0, length >>> 2);
    this.f64 = new Float64Array(buffer, 0, length >>> 3);
  }
}

/** Where a block starts in its memory, in 32-bit words. Always a multiple of 4. */
export function wordOf(address: number): number {
  return (address & (SEGMENT_UNITS - 1)) << 2;
}

/**
 * Blocks of shared memory, outside the garbage collector's sight. Any thread may allocate and free. Address 0 is never
 * given out. A freed block waits for the next request of its size class, of which there are 16 to each doubling.
 */
export class Heap {
  readonly shared: SharedHeap;
  readonly #control: Int32Array;
  readonly #memories: Memory[];
  readonly #warming = new Uint32Array(MOST_WARMED_BLOCKS);
  #segments: Uint32Array[] = [];
  #usualWords = 1;

  constructor(shared?: SharedHeap) {
    this.shared = shared ?? {
      control: new SharedArrayBuffer((FREE_LISTS + CLASSES) * 4),
      segments: Array.from({ length: SEGMENTS }, () => new SharedArrayBuffer(0, { maxByteLength: SEGMENT_UNITS * 16 })),
    };
    this.#control = new Int32Array(this.shared.control);
    if (!shared) this.#control[TOP] = 1;
    this.#memories = this.shared.segments.map((segment) => new Memory(segment));
  }

  /** Bytes in blocks that have not been freed. */
  get liveBytes(): number {
    return this.#control[LIVE] * 16;
  }

  /** The memory that holds the whole block at this address. */
  memoryOf(address: number): Memory {
    const segment = address >>> PLACE_BITS;
    const memory = this.#memories[segment];
    // No block lies across a length that its segment once had, so a view that has its start has its end.
    if (wordOf(address) < memory.u32.length) return memory;
    this.#memories[segment] = new Memory(this.shared.segments[segment]);
    return this.#memories[segment];
  }

  /** The words of each segment in use, with every block that has been allocated so far. */
  segments(): Uint32Array[] {
    const last = this.#control[TOP] - 1;
    const count = (last >>> PLACE_BITS) + 1;
    if (this.#segments.length === count && wordOf(last) < this.#segments[count - 1].length) return this.#segments;
    this.#segments = this.shared.segments.slice(0, count).map((segment) => new Memory(segment).u32);
    return this.#segments;
  }

  /**
   * Starts to bring the blocks of the first `count` slots into the cache, so that their misses overlap. A block's first
   * word is its length. Past a few hundred blocks they would not fit, and without the addon it does nothing.
   */
  warmUp(addresses: Uint32Array, slots: ArrayLike<number>, count: number): void {
    const addon = loadedAddon();
    const starts = this.#warming;
    if (!addon || count === 0 || count > starts.length) return;
    let segments = 0;
    for (let i = 0; i < count; i++) segments |= 1 << (addresses[slots[i]] >>> PLACE_BITS);
    for (let segment = 0; segments >>> segment !== 0; segment++) {
      let found = 0;
      for (let i = 0; i < count; i++) {
        starts[found] = wordOf(addresses[slots[i]]);
        found += +(addresses[slots[i]] >>> PLACE_BITS === segment);
      }
      addon.prefetch(this.#memories[segment].u32, starts, found, this.#usualWords);
    }
    const length = this.memoryOf(addresses[slots[0]]).u32[wordOf(addresses[slots[0]])];
    this.#usualWords = (7 * this.#usualWords + Math.min(length, MOST_WARMED_WORDS) + 7) >>> 3;
  }

  allocate(words: number): number {
    const control = this.#control;
    const units = unitsFor(words);
    const list = FREE_LISTS + classOf(units);
    this.#lock();
    try {
      let address = control[list];
      if (address === 0) address = this.#extend(units);
      else control[list] = this.memoryOf(address).u32[wordOf(address)];
      control[LIVE] += units;
      return address;
    } finally {
      this.#unlock();
    }
  }

  /** Allocates a block that holds a copy of these words. */
  store(words: Uint32Array): number {
    const address = this.allocate(words.length);
    this.memoryOf(address).u32.set(words, wordOf(address));
    return address;
  }

  /** `words` is the size that the block was allocated with. */
  free(address: number, words: number): void {
    const units = unitsFor(words);
    const list = FREE_LISTS + classOf(units);
    this.#lock();
    this.memoryOf(address).u32[wordOf(address)] = this.#control[list];
    this.#control[list] = address;
    this.#control[LIVE] -= units;
    this.#unlock();
  }

  #extend(units: number): number {
    let address = this.#control[TOP];
    let segment = address >>> PLACE_BITS;
    let length = this.shared.segments[segment].byteLength / 16;
    if ((address % SEGMENT_UNITS) + units >= length) {
      if (length + units >= SEGMENT_UNITS) [segment, length] = [segment + 1, 0];
      if (segment === SEGMENTS) throw new KithError('LIMIT_EXCEEDED', 'the graph holds its limit of 32 GiB of points');
      address = Math.max(1, segment * SEGMENT_UNITS + length);
      const grown = Math.min(SEGMENT_UNITS, length + Math.max(units + 1, length, 4096));
      growTo(this.shared.segments[segment], grown * 16);
    }
    this.#control[TOP] = address + units;
    return address;
  }

  // Held for nanoseconds, so a thread that finds it taken naps briefly instead of asking to be woken.
  #lock(): void {
    for (let tries = 0; Atomics.compareExchange(this.#control, LOCK, 0, 1) !== 0; tries++) {
      if (tries > 100) Atomics.wait(this.#control, LOCK, 1, 0.05);
    }
  }

  #unlock(): void {
    Atomics.store(this.#control, LOCK, 0);
  }
}

const stepBits = (units: number) => Math.max(0, 27 - Math.clz32(units));

function unitsFor(words: number): number {
  const units = Math.max(1, (words + 3) >>> 2);
  const bits = stepBits(units);
  return ((units + (1 << bits) - 1) >>> bits) << bits;
}

function classOf(units: number): number {
  const bits = stepBits(units);
  return bits * 16 + (units >>> bits);
}
