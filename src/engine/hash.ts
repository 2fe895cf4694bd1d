// These hashes fix tie-breaks and bucket ids, which stored epochs depend on. They must never change.

/** Every hash is below this. */
export const HASH_RANGE = 2 ** 52;

/** A bijection on 32-bit integers in which every input bit reaches every output bit. */
export function scramble(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x7feb352d);
  x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
  return x ^ (x >>> 16);
}

function join(high: number, low: number): number {
  const mixed = scramble(high ^ Math.imul(low, 0x9e3779b1));
  return (mixed >>> 12) * 2 ** 32 + (scramble(low + mixed) >>> 0);
}

/** A 52-bit hash of `text.slice(start, end)`. */
export function hashText(text: string, seed = 0, start = 0, end = text.length): number {
  let high = seed ^ 0x2545f491;
  let low = scramble(seed + end - start);
  for (let i = start; i < end; i++) {
    const unit = text.charCodeAt(i);
    high = Math.imul(high ^ unit, 0x85ebca6b);
    high ^= high >>> 15;
    low = Math.imul(low + unit, 0xc2b2ae35) ^ high;
  }
  return join(high, low);
}

/** A 52-bit hash of the words from `start` to `end`. */
export function hashWords(words: Uint32Array, start: number, end: number): number {
  let high = 0x2545f491;
  let low = scramble(end - start) | 0;
  for (let i = start; i < end; i++) {
    const word = words[i] | 0;
    high = Math.imul(high ^ word, 0x85ebca6b);
    high ^= high >>> 15;
    low = Math.imul(low + word, 0xc2b2ae35) ^ high;
  }
  return join(high, low);
}

/** A 52-bit hash of a whole number below 2^53 in magnitude. */
export function hashNumber(value: number, seed: number): number {
  return join(scramble(Math.floor(value / 2 ** 32) ^ seed), (value | 0) ^ scramble(seed + 1));
}

/** A seeded generator of numbers from 0 up to 1. */
export function seededRandom(seed: number): () => number {
  let state = scramble(seed + 0x632be5ab);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    return (scramble(state) >>> 0) / 2 ** 32;
  };
}

/** The order of ids everywhere in Kith: by UTF-16 code unit. */
export function compareIds(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
