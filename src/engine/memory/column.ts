import { preferHugePages } from '../native/addon.ts';

/** Slots are numbered below this, which leaves a posting 8 bits for its weight. */
export const MAX_SLOTS = 2 ** 24;

const SMALLEST = 1024;

type Numbers = Float64Array | Uint32Array | Uint16Array;

interface NumbersType<Values extends Numbers> {
  new (buffer: SharedArrayBuffer, offset: number, length: number): Values;
  readonly BYTES_PER_ELEMENT: number;
}

/**
 * Numbers for each slot, in memory that threads share. It grows in place, so a thread that holds the buffer sees all
 * later growth; `values` only has to be taken again, which `covering` does.
 */
export class Column<Values extends Numbers> {
  readonly buffer: SharedArrayBuffer;
  readonly #type: NumbersType<Values>;
  readonly #width: number;
  #values: Values;

  constructor(type: NumbersType<Values>, buffer?: SharedArrayBuffer, width = 1) {
    this.#type = type;
    this.#width = width;
    this.buffer = buffer ?? new SharedArrayBuffer(0, { maxByteLength: MAX_SLOTS * width * type.BYTES_PER_ELEMENT });
    this.#values = this.#view();
  }

  /** A view of at least the first `slots` slots. New ones are zero. */
  covering(slots: number): Values {
    if (slots * this.#width > this.#values.length) {
      const rounded = Math.min(MAX_SLOTS, Math.max(SMALLEST, 2 ** Math.ceil(Math.log2(slots))));
      growTo(this.buffer, rounded * this.#width * this.#type.BYTES_PER_ELEMENT);
      this.#values = this.#view();
    }
    return this.#values;
  }

  get(slot: number): number {
    return this.covering(slot + 1)[slot];
  }

  set(slot: number, value: number): void {
    this.covering(slot + 1)[slot] = value;
  }

  // A view of fixed length, because V8 reads through one that tracks the buffer's length several times slower.
  #view(): Values {
    return new this.#type(this.buffer, 0, this.buffer.byteLength / this.#type.BYTES_PER_ELEMENT);
  }
}

export function growTo(buffer: SharedArrayBuffer, bytes: number): void {
  try {
    if (buffer.byteLength >= bytes) return;
    buffer.grow(bytes);
    preferHugePages(buffer);
  } catch (error) {
    // Another thread may have grown it further in the meantime.
    if (buffer.byteLength < bytes) throw error;
  }
}
