import type { WordWriter } from '../memory/word-writer.ts';
import type { Rarity } from './feature-type.ts';

export const overlapColumns = ['cosine', 'containment', 'shared', 'lessUnshared', 'moreUnshared'];

/** Rarities are 16 times the IDF, and weights are their squares. */
const WEIGHT_UNIT = 1 / 256;

let packed = new Int32Array(256);

/** Most lists are short, and the built-in sort takes longer to start than this takes to finish. */
function sortStart(list: Int32Array, count: number): void {
  if (count > 32) list.subarray(0, count).sort();
  for (let i = 1; i < count && count <= 32; i++) {
    const value = list[i];
    let place = i;
    for (; place > 0 && list[place - 1] > value; place--) list[place] = list[place - 1];
    list[place] = value;
  }
}

/**
 * Writes a set of terms: their number, their total weight, and a word for each that holds 24 bits of its hash and its
 * rarity. Two different terms of equal rarity thus pass for the same about once in 16 million.
 */
export function writeTerms(terms: readonly number[], rarity: Rarity, out: WordWriter): void {
  if (packed.length < terms.length) packed = new Int32Array(terms.length * 2);
  rarity.pack(terms, packed);
  sortStart(packed, terms.length);
  const start = out.reserve(2 + terms.length);
  const { u32, f32 } = out.memory;
  let at = start + 2;
  let weight = 0;
  for (let i = 0; i < terms.length; i++) {
    if (i > 0 && packed[i] === packed[i - 1]) continue;
    u32[at++] = packed[i];
    weight += (packed[i] & 255) ** 2;
  }
  u32[start] = at - start - 2;
  f32[start + 1] = weight;
  out.length = at;
}

/** Where the next thing starts, after the terms written at `at`. */
export function skipTerms(words: Uint32Array, at: number): number {
  return at + 2 + words[at];
}

/** Compares one set of terms with many others. Weights are summed as integers, so the order of a pair cannot matter. */
export class TermOverlap {
  #table = new Int32Array(64);
  #mask = 0;
  #weight = 0;

  anchor(words: Uint32Array, floats: Float32Array, at: number): void {
    const count = words[at];
    // A sparse table makes the usual probe, a miss, a single predictable step.
    const size = 2 ** Math.ceil(Math.log2(count * (count < 512 ? 16 : 2) + 2));
    if (this.#table.length < size) this.#table = new Int32Array(size);
    const table = this.#table.fill(0, 0, size);
    const mask = size - 1;
    for (let i = at + 2, end = i + count; i < end; i++) {
      let place = (words[i] >>> 8) & mask;
      while (table[place] !== 0) place = (place + 1) & mask;
      table[place] = words[i];
    }
    this.#mask = mask;
    this.#weight = floats[at + 1];
  }

  /** Writes `overlapColumns` from `out[column]`. */
  compare(words: Uint32Array, floats: Float32Array, at: number, out: Float32Array, column: number): void {
    const table = this.#table;
    const mask = this.#mask;
    let sum = 0;
    for (let i = at + 2, end = i + words[at]; i < end; i++) {
      const term = words[i] | 0;
      for (let place = (term >>> 8) & mask; table[place] !== 0; place = (place + 1) & mask) {
        if (table[place] !== term) continue;
        sum += (term & 255) * (term & 255);
        break;
      }
    }
    const shared = Math.fround(sum);
    const less = Math.min(this.#weight, floats[at + 1]);
    const more = Math.max(this.#weight, floats[at + 1]);
    out[column] = shared === 0 ? 0 : shared / Math.sqrt(less * more);
    out[column + 1] = shared === 0 ? 0 : shared / less;
    out[column + 2] = shared === 0 ? 0 : Math.log(1 + shared * WEIGHT_UNIT);
    out[column + 3] = Math.log(1 + (less - shared) * WEIGHT_UNIT);
    out[column + 4] = Math.log(1 + (more - shared) * WEIGHT_UNIT);
  }
}

/** The 24 bits of a term that `writeTerms` keeps, as a signed number. */
export function keyOfTerm(term: number): number {
  return (term << 8) >> 8;
}

/** Whether the terms written at `at` hold one with this key. */
export function holdsTerm(words: Uint32Array, at: number, key: number): boolean {
  let low = at + 2;
  let high = low + words[at];
  while (low < high) {
    const middle = (low + high) >>> 1;
    const found = words[middle] >> 8;
    if (found === key) return true;
    if (found < key) low = middle + 1;
    else high = middle;
  }
  return false;
}
