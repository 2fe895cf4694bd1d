import { scramble } from '../hash.ts';
import { preferHugePages } from '../native/addon.ts';

const HIGH = 2 ** 32;
const KEYS_AT_ONCE = 256;

/** Where a key's search starts in a table whose size is `mask + 1`. */
export const homeOf = (low: number, high: number, mask: number) => scramble(low ^ Math.imul(high, 0x9e3779b1)) & mask;

/** How many points have each bucket or term. Unlike a Map, it holds tens of millions without burdening the collector. */
export class CountTable {
  /** Three words an entry: the key's low and high parts, and a count that is 0 for a free entry. */
  #entries = new Int32Array(3 * 1024);
  #size = 0;
  protected read = 0;

  /** The number of distinct keys. */
  get size(): number {
    return this.#size;
  }

  add(key: number): void {
    const at = this.#locate(key | 0, Math.floor(key / HIGH));
    if (this.#entries[at + 2]++ === 0 && ++this.#size * 5 > this.#entries.length) this.#grow();
  }

  addAll(keys: Float64Array): void {
    for (let from = 0; from < keys.length; from += KEYS_AT_ONCE) {
      const to = Math.min(keys.length, from + KEYS_AT_ONCE);
      const [entries, mask] = [this.#entries, this.#entries.length / 3 - 1];
      // With no branch to wait for, these cache misses overlap. The result only keeps the reads from being dropped.
      for (let i = from; i < to; i++) this.read ^= entries[3 * homeOf(keys[i] | 0, (keys[i] / HIGH) | 0, mask)];
      for (let i = from; i < to; i++) this.add(keys[i]);
    }
  }

  forEach(visit: (key: number, count: number) => void): void {
    const entries = this.#entries;
    for (let at = 0; at < entries.length; at += 3) {
      if (entries[at + 2] > 0) visit(entries[at + 1] * HIGH + (entries[at] >>> 0), entries[at + 2]);
    }
  }

  /** Finds the key's entry, claiming a free one for it if need be. */
  #locate(low: number, high: number): number {
    const entries = this.#entries;
    const mask = entries.length / 3 - 1;
    for (let place = homeOf(low, high, mask); ; place = (place + 1) & mask) {
      const at = place * 3;
      if (entries[at + 2] === 0) {
        entries[at] = low;
        entries[at + 1] = high;
      }
      if (entries[at] === low && entries[at + 1] === high) return at;
    }
  }

  #grow(): void {
    const old = this.#entries;
    this.#entries = new Int32Array(preferHugePages(new ArrayBuffer(old.byteLength * 2)));
    for (let at = 0; at < old.length; at += 3) {
      if (old[at + 2] > 0) this.#entries[this.#locate(old[at], old[at + 1]) + 2] = old[at + 2];
    }
  }
}
