import { scramble } from '../hash.ts';
import { preferHugePages } from '../native/addon.ts';

/** What another thread needs to use the same memo. */
export interface SharedPairMemo {
  words: Int32Array;
  stamp: number;
}

const ENTRY = 3;
const [FEWEST_ENTRIES, MOST_ENTRIES] = [2 ** 14, 2 ** 22];
/** A slot has 24 bits, which leaves an entry 16 for the stamp and the model. */
const STAMPS = 2 ** 15;

const score = new Float32Array(1);
const bits = new Int32Array(score.buffer);

/**
 * The scores of recent pairs of slots, so that two points that list each other are scored once. A newer pair may push
 * an older one out, which is then only scored again.
 *
 * Threads use it without a lock. Both halves of a key are stored mixed with the score, so an entry that two threads have
 * written at once matches no pair.
 */
export class PairMemo {
  shared: SharedPairMemo;
  #mask: number;

  constructor(shared: SharedPairMemo = { words: wordsFor(FEWEST_ENTRIES), stamp: 1 }) {
    this.shared = shared;
    this.#mask = shared.words.length / ENTRY - 1;
  }

  /** Makes room for about this many pairs, or gives it back. No other thread may be using it. */
  expect(pairs: number): void {
    const entries = Math.min(MOST_ENTRIES, Math.max(FEWEST_ENTRIES, 2 ** Math.ceil(Math.log2(pairs))));
    if (entries <= this.#mask + 1 && entries * 64 > this.#mask + 1) return;
    this.shared = { words: wordsFor(entries), stamp: 1 };
    this.#mask = entries - 1;
  }

  /** Call it when a point goes, since its slot will be used again. */
  forget(): void {
    const stamp = this.shared.stamp + 1;
    if (stamp === STAMPS) this.shared.words.fill(0);
    this.shared = { words: this.shared.words, stamp: stamp === STAMPS ? 1 : stamp };
  }

  /** Writes the score of `own` with each of `count` slots from `at` on, or NaN. `model` is 0 or 1. */
  read(own: number, slots: Uint32Array, model: number, out: Float32Array, at: number, count: number): void {
    const { words, stamp } = this.shared;
    const tag = 2 * stamp + model;
    for (let i = at; i < at + count; i++) {
      const low = Math.min(own, slots[i]);
      const high = Math.max(own, slots[i]);
      const place = this.#placeOf(low, high, model);
      const found = words[place + 2];
      const differs =
        (words[place] ^ found ^ keyOf(low, tag)) | (words[place + 1] ^ scramble(found) ^ keyOf(high, tag >>> 8));
      // All ones are a NaN. With no branch to wait for, the cache misses overlap.
      bits[0] = found | ((differs | -differs) >> 31);
      out[i] = score[0];
    }
  }

  write(own: number, other: number, model: number, value: number): void {
    const { words, stamp } = this.shared;
    const tag = 2 * stamp + model;
    const low = Math.min(own, other);
    const high = Math.max(own, other);
    const place = this.#placeOf(low, high, model);
    score[0] = value;
    words[place] = keyOf(low, tag) ^ bits[0];
    words[place + 1] = keyOf(high, tag >>> 8) ^ scramble(bits[0]);
    words[place + 2] = bits[0];
  }

  #placeOf(low: number, high: number, model: number): number {
    return ENTRY * (scramble(Math.imul(low, 0x9e3779b1) + 2 * high + model) & this.#mask);
  }
}

const keyOf = (slot: number, tag: number) => (slot << 8) | (tag & 255);

const wordsFor = (entries: number) => new Int32Array(preferHugePages(new SharedArrayBuffer(4 * ENTRY * entries)));
