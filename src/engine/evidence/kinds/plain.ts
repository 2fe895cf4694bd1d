import { tokenize } from '../../features/tokens.ts';
import { shareOf, type TextKind } from '../text-kind.ts';

/** The words of a text. Where a script has no spaces, each pair of characters stands for a word. */
export function wordsOf(text: string): string[] {
  const { words, unspaced } = tokenize(text.includes('0') ? text.replace(/(?<![\p{L}\d.,])0+(?=\d)/gu, '') : text);
  if (!unspaced) return words;
  return words.flatMap((word) => {
    const characters = [...word];
    if (characters.length <= 2 || /^[ -~]+$/.test(word)) return word;
    return characters.slice(1).map((next, at) => characters[at] + next);
  });
}

/** Text of no other kind. It is compared word by word, with allowance for typos and abbreviations. */
export const plain: TextKind<null> = {
  shownBy: () => false,
  namedBy: () => false,
  fit(column) {
    const listed = shareOf(column, /\S ?([|;]|\*\*) ?\S/) >= 0.4 && shareOf(column, /^[^|;*]{80}|; ?[^|;*]{60}/) < 0.1;
    const wordy = shareOf(column, /\S\s+\S/) >= 0.5;
    return { role: listed ? 'list' : wordy && column.variety >= 0.5 ? 'description' : 'attribute', state: null };
  },
  read: (text) => ({ words: wordsOf(text) }),
  compare: (a, b, alignment) => alignment.compare(a, b),
};
