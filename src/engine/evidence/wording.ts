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
/** A spelling that four things have is a word of its own, and no slip of the finger. It is this much less than unique. */
const ATTESTING = Math.log(3.5);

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

/** The terms whose rarities `writeWording` asks for: each word, and the whole. A word may be repeated. */
export function wordingTerms(reading: Reading, seed: number, out: number[]): void {
  for (const word of reading.words) out.push(hashText(word, seed));
  if (reading.words.length > 1) out.push(hashText(keyOf(reading), seed + 1));
}

/** `unique` is the rarity of a term that only one thing has. */
export function writeWording(
  reading: Reading,
  filter: Int32Array,
  { seed, rarity, unique }: { seed: number; rarity: Rarity; unique: number },
  out: WordWriter,
): void {
  const { words, aliases } = reading;
  // Text that keeps repeating a few words, as garbled text does, says less than those words would.
  const worth = words.length < 4 ? 1 : Math.min(1, (1.5 * (new Set(words).size + 1)) / (words.length + 1));
  const at = out.reserve(ENTRIES + Math.min(words.length, MOST_WORDS) * ENTRY + Math.ceil(MOST_CHARACTERS / 4));
  const { u32, f32, bytes } = out.memory;
  let [count, length, rarest, sum] = [0, 0, 0, 0];
  for (let i = 0; i < words.length; i++) {
    const word = words[i];
    const start = length;
    length += word.length;
    const entry = count < MOST_WORDS ? insertEntry(u32, at + ENTRIES, count, hashText(word) | 0) : -1;
    if (entry < 0) continue;
    count++;
    const weight = Math.round(Math.max(worth * rarity(hashText(word, seed)), 16 * LEAST_WORD_RARITY));
    rarest = Math.max(rarest, weight / 16);
    sum += weight / 16;
    let letters = 0;
    let digits = 0;
    for (let n = 0; n < word.length; n++) {
      const unit = word.charCodeAt(n);
      letters |= 1 << unit;
      if (unit >= 48 && unit <= 57) digits++;
    }
    const attested = unique - weight / 16 > ATTESTING;
    const flags = (digits > 0 ? HAS_DIGIT : 0) | (digits === word.length ? ONLY_DIGITS : 0) | (attested ? ATTESTED : 0);
    const place = length <= MOST_CHARACTERS ? (start << 8) | word.length : 0;
    u32[entry + LETTERS] = letters;
    u32[entry + ALIAS] = aliases?.[i] ?? 0;
    u32[entry + FACTS] = (place << 16) | (flags << 8) | weight;
  }

  const key = keyOf(reading);
  const whole = rarity(hashText(key, reading.words.length > 1 ? seed + 1 : seed)) / 16;
  // A value that more than two things have is no rarer than their number says, however rare its words are.
  const holders = Math.exp(unique - whole);
  const bound = reading.words.length === 1 ? whole : holders > 2.5 ? unique - Math.log(holders - 2) : Infinity;
  u32[at + KEY] = hashText(key);
  u32[at + COUNT] = count;
  u32[at + LENGTH] = length;
  f32[at + BOUND] = bound;
  f32[at + RARITY] = Math.min(bound, jointRarity(rarest, sum));
  u32[at + DETAILS] = reading.details?.[0] ?? 0;
  u32[at + DETAILS + 1] = reading.details?.[1] ?? 0;
  for (let i = 0; i < FILTER_WORDS; i++) u32[at + FILTER + i] = filter[i];
  let next = 4 * (at + ENTRIES + count * ENTRY);
  const end = next + Math.min(length, MOST_CHARACTERS);
  for (const word of words)
    for (let n = 0; n < word.length && next < end; n++) bytes[next++] = byteOf(word.charCodeAt(n));
  while (next % 4 !== 0) bytes[next++] = 0;
  out.length = next / 4;
}

/** Makes room among `count` entries for one with this hash, and returns where it is. -1 if there is one already. */
function insertEntry(u32: Uint32Array, first: number, count: number, hash: number): number {
  const end = first + count * ENTRY;
  let entry = end;
  while (entry > first && (u32[entry - ENTRY + HASH] | 0) > hash) entry -= ENTRY;
  if (entry > first && (u32[entry - ENTRY + HASH] | 0) === hash) return -1;
  for (let word = end - 1; word >= entry; word--) u32[word + ENTRY] = u32[word];
  u32[entry + HASH] = hash;
  return entry;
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
