const ASCII = /^[ -~\s]*$/;
// Only where a mark is an accent. In Indic scripts, Thai and kana it changes the letter.
const ACCENTS = /(?<=[\p{Script=Latin}\p{Script=Greek}\p{Script=Cyrillic}\p{Script=Arabic}\p{Script=Hebrew}])\p{Mn}+/gu;
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*|\p{Extended_Pictographic}/gu;
const ASCII_WORD = /[a-z0-9]+/g;
const UNSPACED =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{sc=Tibetan}]/u;
const NOT_ALPHANUMERIC = /[^\p{L}\p{N}]+/gu;

/** A text as the three views see it. */
export interface Tokens {
  /** In lower case and without accents. A text with no letter or digit is one word. */
  words: string[];
  /** The words with a space before, between and after them: the source of character grams. */
  spaced: string;
  /** Runs between spaces that hold a digit, less their punctuation, so that PS-LX350H meets pslx350h. */
  codes: string[];
  /** Whether it holds a script that is written without spaces. */
  unspaced: boolean;
}

let last = { text: '', tokens: split('') };

/** A text is asked for its buckets, its terms and its profile in turn, so the last result is kept. Do not change it. */
export function tokenize(text: string): Tokens {
  if (text !== last.text) last = { text, tokens: split(text) };
  return last.tokens;
}

function split(text: string): Tokens {
  const ascii = ASCII.test(text);
  const plain = ascii ? text.toLowerCase() : text.normalize('NFKD').toLowerCase().replace(ACCENTS, '').normalize('NFC');
  const words: string[] = plain.match(ascii ? ASCII_WORD : WORD) ?? (plain.trim() === '' ? [] : [plain.trim()]);
  const runs = /\d/.test(plain) ? plain.split(/\s+/).filter((run) => /\d/.test(run)) : [];
  return {
    words,
    spaced: words.length > 0 ? ` ${words.join(' ')} ` : '',
    codes: runs.map((run) => run.replace(NOT_ALPHANUMERIC, '')),
    unspaced: !ascii && UNSPACED.test(plain),
  };
}
