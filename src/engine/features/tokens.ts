const ASCII = /^[ -~\s]*$/;
// Only where a mark is an accent. In Indic scripts, Thai and kana it changes the letter.
const ACCENTS = /(?<=[\p{Script=Latin}\p{Script=Greek}\p{Script=Cyrillic}\p{Script=Arabic}\p{Script=Hebrew}])\p{Mn}+/gu;
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*|\p{Extended_Pictographic}/gu;
const ASCII_WORD = /[a-z0-9]+/g;
/** A sign that ends a word belongs to it, as in C++, F#, S21+ and the blood group AB-. */
const SIGNED_WORD =
  /(?:[a-fo]|ab)-(?=\s*$|[,;)])|[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(?:\+\+|[+#](?![\p{L}\p{N}]))?|\p{Extended_Pictographic}/gu;
/** Format characters, and the stroke that only stretches Arabic writing. */
const INVISIBLE = /[\p{Cf}\u0640]/gu;
const FOREIGN_DIGIT = /(?![0-9])\p{Nd}/gu;
const UNSPACED =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{sc=Tibetan}]/u;
const NOT_SIMPLE = /[^ -~]|[+#]|-(?!\w)/;
const SPACE = 32;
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

/** The version of the pair features. Version 1 knows only ASCII digits, and reads C, C++ and C# as one word. */
export type ColumnsVersion = 1 | 2;

let last = { text: '', version: 2, tokens: split('', 2) };

/** A text is asked for its buckets, its terms and its profile in turn, so the last result is kept. Do not change it. */
export function tokenize(text: string, version: ColumnsVersion = 2): Tokens {
  if (text === last.text && version === last.version) return last.tokens;
  const simple = NOT_SIMPLE.test(text) ? undefined : splitSimple(text.toLowerCase());
  last = { text, version, tokens: simple ?? split(text, version) };
  return last.tokens;
}

/** The text in lower case, without accents or invisible marks, and with the digits of every script as 0 to 9. */
export function fold(text: string): string {
  if (ASCII.test(text)) return text.toLowerCase();
  return withoutAccents(text.replace(INVISIBLE, ''))
    .replace(FOREIGN_DIGIT, digitOf)
    .replace(/ة/g, 'ه')
    .replace(/[ىی]/g, 'ي');
}

function withoutAccents(text: string): string {
  return text.normalize('NFKD').toLowerCase().replace(ACCENTS, '').normalize('NFC');
}

/** Unicode lays out the digits of a script in a run from 0 to 9, and some runs follow each other directly. */
function digitOf(digit: string): string {
  const code = digit.codePointAt(0) ?? 0;
  let zero = code;
  while (/\p{Nd}/u.test(String.fromCodePoint(zero - 1))) zero--;
  return String((code - zero) % 10);
}

/** As `split` does, but in one pass. The text is printable ASCII with no signed word. Undefined if it has no word. */
function splitSimple(plain: string): Tokens | undefined {
  const words: string[] = [];
  const codes: string[] = [];
  let [start, run, numeric] = [0, 0, false];
  for (let at = 0; at <= plain.length; at++) {
    const unit = at < plain.length ? plain.charCodeAt(at) : SPACE;
    if (unit >= 48 && unit <= 57) numeric = true;
    else if (unit < 97 || unit > 122) {
      if (at > start) words.push(plain.slice(start, at));
      start = at + 1;
      if (unit !== SPACE) continue;
      if (numeric) codes.push(run === words.length - 1 ? words[run] : words.slice(run).join(''));
      run = words.length;
      numeric = false;
    }
  }
  return words.length === 0 ? undefined : { words, spaced: ` ${words.join(' ')} `, codes, unspaced: false };
}

/** The plain twin of `tokenize`. */
export function split(text: string, version: ColumnsVersion): Tokens {
  const ascii = ASCII.test(text);
  const plain = ascii ? text.toLowerCase() : version === 1 ? withoutAccents(text) : fold(text);
  const word = version > 1 && /[+#]|-(?!\w)/.test(plain) ? SIGNED_WORD : ascii ? ASCII_WORD : WORD;
  const words: string[] = plain.match(word) ?? (plain.trim() === '' ? [] : [plain.trim()]);
  const runs = /\d/.test(plain) ? plain.split(/\s+/).filter((run) => /\d/.test(run)) : [];
  return {
    words,
    spaced: words.length > 0 ? ` ${words.join(' ')} ` : '',
    codes: runs.map((run) => run.replace(NOT_ALPHANUMERIC, '')),
    unspaced: !ascii && UNSPACED.test(plain),
  };
}
