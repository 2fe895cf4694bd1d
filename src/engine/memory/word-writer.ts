import { Memory } from './heap.ts';

/** Builds a block a 32-bit word at a time. Meant to be kept and used again. */
export class WordWriter {
  /** Replaced when the writer grows, so take it after `reserve`. */
  memory = new Memory(new ArrayBuffer(4096));
  length = 0;

  /** A view of what has been written, good until the next write. */
  get words(): Uint32Array {
    return this.memory.u32.subarray(0, this.length);
  }

  /** Appends this many words, with whatever was in them, and returns where they start. */
  reserve(words: number): number {
    const at = this.length;
    this.length += words;
    if (this.length > this.memory.u32.length) {
      const larger = new Memory(new ArrayBuffer(this.length * 8));
      larger.u32.set(this.memory.u32);
      this.memory = larger;
    }
    return at;
  }

  u32(value: number): void {
    const at = this.reserve(1);
    this.memory.u32[at] = value;
  }

  f32(value: number): void {
    const at = this.reserve(1);
    this.memory.f32[at] = value;
  }

  /** Needs `length` to be even. */
  f64(value: number): void {
    const at = this.reserve(2);
    this.memory.f64[at >>> 1] = value;
  }

  /** Appends UTF-8, padded with zeros to a whole word, and returns its length in bytes. */
  text(text: string): number {
    const at = this.reserve(text.length + 1);
    const { bytes } = this.memory;
    const length = bytes.write(text, at * 4);
    for (let i = length; i % 4 !== 0; i++) bytes[at * 4 + i] = 0;
    this.length = at + ((length + 3) >>> 2);
    return length;
  }
}
