import type { Rarity, Side } from '../features/feature-type.ts';
import { hashText } from '../hash.ts';
import type { WordWriter } from '../memory/word-writer.ts';
import { byteOf, type Spelling } from './spelling.ts';

/** A text as its kind reads it. */
export interface Reading {
  /** In their standard spelling, and without those that say nothing, such as "Ltd". */
  words: string[];
  /** Two numbers for the kind's own use, such as a house and a unit number. 0 stands for none. */
  details?: [number, number];
  /** For each word, what `aliasOf` gave. */
  aliases?: number[];
}

/** Bits of a word's alias: a hash of its sound, and a hash of the name that it is a form of, if it is a known name. */
export const [SOUND, ROOT] = [0xffff, ~0xffff];

export function aliasOf(sound: string, root: string | undefined): number {
  const hashOf = (text = '') => (text === '' ? 0 : 1 + (hashText(text) % SOUND));
  return hashOf(sound) | (hashOf(root) << 16);
}

/** The size in 32-bit words of the Bloom filter of a row's words. Each byte of a word's hash picks one of its 256 bits. */
export const FILTER_WORDS = 8;
const MOST_WORDS = 255;
const MOST_CHARACTERS = 255;
/** Each word after the rarest adds this share of its own rarity, since words that go together are not independent. */
const FURTHER_WORDS = 0.7;
/** A long text is telling even where its words are common, as they are in a file that one message fills. */
const LEAST_WORD_RARITY = 0.7;

// The layout of a profile: this header, the filter, an entry for each word by rising hash, and the characters.
const [KEY, COUNT, LENGTH, BOUND, RARITY, DETAILS, FILTER] = [0, 1, 2, 3, 4, 5, 7];
const ENTRIES = FILTER + FILTER_WORDS;
const [HASH, LETTERS, ALIAS, FACTS, ENTRY] = [0, 1, 2, 3, 4];

/** Flags of a word. */
export const [HAS_DIGIT, ONLY_DIGITS, ATTESTED] = [1, 2, 4];
/** A spelling that this many things have is a word of its own, and no slip of the finger. */
const ATTESTED_BY = 4;

/** The text by which two readings are the same: their words in any order. */
export function keyOf({ words }: Reading): string {
  return words.length === 1 ? words[0] : words.toSorted().join(' ');
}

/** The rarity of several words together. */
export function jointRarity(rarest: number, sum: number): number {
  return rarest + FURTHER_WORDS * (sum - rarest);
}

export function addToFilter(filter: Int32Array, word: string): void {
  const hash = hashText(word) | 0;
  for (let shift = 0; shift < 32; shift += 8) filter[(hash >>> (shift + 5)) & 7] |= 1 << (hash >>> shift);
}

/** The terms whose rarities `writeWording` asks for: each word, and the whole. */
export function wordingTerms(reading: Reading, seed: number, out: number[]): void {
  for (const word of new Set(reading.words)) out.push(hashText(word, seed));
  if (reading.words.length > 1) out.push(hashText(keyOf(reading), seed + 1));
}

/** `unique` is the rarity of a term that only one thing has. */
export function writeWording(
  reading: Reading,
  filter: Int32Array,
  { seed, rarity, unique }: { seed: number; rarity: Rarity; unique: number },
  out: WordWriter,
): void {
  const entries: number[][] = [];
  const seen = new Set<string>();
  // Text that keeps repeating a few words, as garbled text does, says less than those words would.
  const worth =
    reading.words.length < 4 ? 1 : Math.min(1, (1.5 * (new Set(reading.words).size + 1)) / (reading.words.length + 1));
  let [length, rarest, sum] = [0, 0, 0];
  for (const [i, word] of reading.words.entries()) {
    const start = length;
    length += word.length;
    if (seen.has(word) || seen.size === MOST_WORDS) continue;
    seen.add(word);
    const weight = Math.round(Math.max(worth * rarity(hashText(word, seed)), 16 * LEAST_WORD_RARITY));
    rarest = Math.max(rarest, weight / 16);
    sum += weight / 16;
    let [letters, digits] = [0, 0];
    for (let at = 0; at < word.length; at++) {
      const unit = word.charCodeAt(at);
      letters |= 1 << unit;
      if (unit >= 48 && unit <= 57) digits++;
    }
    const attested = unique - weight / 16 > Math.log(ATTESTED_BY - 0.5);
    const flags = (digits > 0 ? HAS_DIGIT : 0) | (digits === word.length ? ONLY_DIGITS : 0) | (attested ? ATTESTED : 0);
    const place = length <= MOST_CHARACTERS ? (start << 8) | word.length : 0;
    entries.push([hashText(word) | 0, letters, reading.aliases?.[i] ?? 0, (place << 16) | (flags << 8) | weight]);
  }
  entries.sort((a, b) => a[HASH] - b[HASH]);

  const key = keyOf(reading);
  const whole = rarity(hashText(key, reading.words.length > 1 ? seed + 1 : seed)) / 16;
  // A value that more than two things have is no rarer than their number says, however rare its words are.
  const holders = Math.exp(unique - whole);
  const bound = reading.words.length === 1 ? whole : holders > 2.5 ? unique - Math.log(holders - 2) : Infinity;
  const characters = reading.words.join('').slice(0, MOST_CHARACTERS);
  const at = out.reserve(ENTRIES + entries.length * ENTRY + Math.ceil(characters.length / 4));
  const { u32, f32, bytes } = out.memory;
  u32[out.length - 1] = 0;
  u32[at + KEY] = hashText(key);
  u32[at + COUNT] = entries.length;
  u32[at + LENGTH] = length;
  f32[at + BOUND] = bound;
  f32[at + RARITY] = Math.min(bound, jointRarity(rarest, sum));
  u32[at + DETAILS] = reading.details?.[0] ?? 0;
  u32[at + DETAILS + 1] = reading.details?.[1] ?? 0;
  for (let i = 0; i < FILTER_WORDS; i++) u32[at + FILTER + i] = filter[i];
  let next = at + ENTRIES;
  for (const entry of entries) for (const word of entry) u32[next++] = word;
  for (let i = 0; i < characters.length; i++) bytes[4 * next + i] = byteOf(characters.charCodeAt(i));
}

/** Reads what `writeWording` wrote. One object reads many in turn. As a spelling, it is the words run together. */
export class Wording implements Spelling {
  bytes: Uint8Array = new Uint8Array(0);
  start = 0;
  length = 0;
  /** The number of distinct words. */
  count = 0;
  /** Equal for two texts with the same words. */
  key = 0;
  #u32: Uint32Array = new Uint32Array(0);
  #f32: Float32Array = new Float32Array(0);
  #at = 0;

  open({ memory, at }: Side): void {
    const { u32 } = memory;
    this.#u32 = u32;
    this.#f32 = memory.f32;
    this.#at = at;
    this.bytes = memory.bytes;
    this.key = u32[at + KEY] | 0;
    this.count = u32[at + COUNT];
    this.start = 4 * (at + ENTRIES + this.count * ENTRY);
    this.length = Math.min(u32[at + LENGTH], MOST_CHARACTERS);
  }

  /** Whether the spelling is that of the whole text, and not only of its start. */
  get whole(): boolean {
    return this.#u32[this.#at + LENGTH] <= MOST_CHARACTERS;
  }

  /** The most that any part of the text may count for. */
  get bound(): number {
    return this.#f32[this.#at + BOUND];
  }

  get rarity(): number {
    return this.#f32[this.#at + RARITY];
  }

  detail(index: 0 | 1): number {
    return this.#u32[this.#at + DETAILS + index];
  }

  /** Whether a word with this hash seems to stand in some field of the same row. */
  rowHas(hash: number): boolean {
    for (let shift = 0; shift < 32; shift += 8) {
      if (((this.#u32[this.#at + FILTER + ((hash >>> (shift + 5)) & 7)] >>> (hash >>> shift)) & 1) === 0) return false;
    }
    return true;
  }

  hashAt(word: number): number {
    return this.#entry(word, HASH);
  }

  /** A bit for each letter that the word has. */
  lettersAt(word: number): number {
    return this.#entry(word, LETTERS);
  }

  aliasAt(word: number): number {
    return this.#entry(word, ALIAS);
  }

  /** In sixteenths. */
  rarityAt(word: number): number {
    return this.#entry(word, FACTS) & 255;
  }

  flagsAt(word: number): number {
    return (this.#entry(word, FACTS) >>> 8) & 255;
  }

  /** The length is 0 for a word that lies past the characters that are kept. */
  spell(word: number, into: Spelling): Spelling {
    const facts = this.#entry(word, FACTS);
    into.bytes = this.bytes;
    into.start = this.start + (facts >>> 24);
    into.length = (facts >>> 16) & 255;
    return into;
  }

  #entry(word: number, part: number): number {
    return this.#u32[this.#at + ENTRIES + word * ENTRY + part] | 0;
  }
}
