import { distance } from 'fastest-levenshtein';
import { PREFIX } from '../features/search-words.ts';

const LATIN = [...'abcdefghijklmnopqrstuvwxyz'];
/** The first code point and the number of letters of some small alphabets: Greek, Cyrillic, Hebrew and Arabic. */
const ALPHABETS = [
  [0x3b1, 25],
  [0x430, 32],
  [0x5d0, 27],
  [0x627, 36],
];
const MOST_LETTERS = 24;

/** The letters that may have been meant in a word. */
function lettersFor(word: string): string[] {
  const first = word.charCodeAt(0);
  const [from, count] = ALPHABETS.find(([start, size]) => first >= start && first < start + size) ?? [];
  const own = from ? Array.from({ length: count }, (_, at) => String.fromCharCode(from + at)) : LATIN;
  return [...new Set([...(first < 128 || from ? own : []), ...(/\d/.test(word) ? '0123456789' : ''), ...word])];
}

/** A word of a search, and the spellings that it may stand for. */
export class TypedWord {
  readonly text: string;
  /** The words one slip away: a letter left out, added, replaced or swapped. A short word or a number has none. */
  readonly slips = new Set<string>();
  /** The prefixes of the words that it may be the start of. */
  readonly prefixes: string[];

  constructor(text: string) {
    this.text = text;
    const letters = lettersFor(text);
    const isLoose = text.length >= 3 && text.length <= MOST_LETTERS && /\p{L}/u.test(text);
    this.prefixes = text.length >= PREFIX ? [text] : isLoose ? letters.map((letter) => text + letter) : [];
    for (let at = 0; isLoose && at <= text.length; at++) {
      const [head, tail] = [text.slice(0, at), text.slice(at)];
      this.slips.add(head + tail.slice(1)).add(head + tail.charAt(1) + tail.charAt(0) + tail.slice(2));
      for (const letter of letters) this.slips.add(head + letter + tail).add(head + letter + tail.slice(1));
    }
    this.slips.delete(text);
  }

  /** How well a word of a point answers it, from 0 to 1. */
  fit(word: string): number {
    const { text } = this;
    if (word === text) return 1;
    const asPrefix = text.length >= 3 && word.startsWith(text) ? 0.5 + (0.4 * text.length) / word.length : 0;
    // Nearly every short word is one slip from some other.
    if (this.slips.has(word)) return Math.max(asPrefix, Math.min(0.85, 0.3 + 0.1 * word.length));
    if (asPrefix > 0 || text.length < 6 || Math.abs(word.length - text.length) > 2) return asPrefix;
    return this.slips.size > 0 && distance(word, text) <= 2 ? 0.45 : 0;
  }
}
