// The words by which a point is searched for. They are indexed beside its embedding, under buckets that no embedding has.
import type { Feature } from '../config.ts';
import { hashText } from '../hash.ts';
import { tokenize } from './tokens.ts';

const [WORD_SEED, PREFIX_SEED] = [0x5ea7c4, 0x9f1e71];
/** A longer word is also found by this many of its first characters. */
export const PREFIX = 4;
/** Of one value. */
const MOST_WORDS = 2_000;

export const isSearched = ({ type }: Feature) => type === 'text' || type === 'set' || type === 'category';

export const wordBucket = (word: string) => hashText(word, WORD_SEED);
export const prefixBucket = (word: string) => hashText(word, PREFIX_SEED, 0, PREFIX);

/** Where a script has no spaces, each character and each pair of them stands for a word. */
export function wordsToFind(text: string): string[] {
  const { words, unspaced } = tokenize(text);
  if (!unspaced) return words;
  return words.flatMap((word) => {
    const characters = [...word];
    if (/^[ -~]+$/.test(word)) return word;
    return [...characters, ...characters.slice(1).map((next, at) => characters[at] + next)];
  });
}

/** The words of a value, and its codes less their punctuation. The numbers in a set are taken for ids and left out. */
export function searchWordsIn(value: unknown, most = MOST_WORDS): string[] {
  const text = Array.isArray(value) ? value.filter((element) => typeof element === 'string').join(' ') : String(value);
  const words = wordsToFind(text);
  const codes = tokenize(text).codes.filter(
    (code) => code.length > PREFIX && (words.length > 64 || !words.includes(code)),
  );
  const all = codes.length === 0 ? words : [...words, ...codes];
  return all.length > most ? all.slice(0, most) : all;
}
