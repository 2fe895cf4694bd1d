import { describe, refusal } from '../errors.ts';
import { hashText } from '../hash.ts';
import { keepDistinct } from './distinct.ts';
import type { Comparer, Comparison, Context, FeatureType } from './feature-type.ts';
import { checkCode } from './set.ts';
import { overlapColumns, skipTerms, TermOverlap, writeTerms } from './term-overlap.ts';
import { type Tokens, tokenize } from './tokens.ts';

type Text = string | number | boolean;

interface TextState {
  /** Values up to this long are bucketed by their character 3-grams as well as their words. */
  gramsUpTo: number;
}

const SHORT_FIELD = 48;
const VIEWS = ['words', 'grams', 'codes'];

function fit(sample: Text[]): TextState {
  if (sample.length < 32) return { gramsUpTo: 2 * SHORT_FIELD };
  const mean = sample.reduce<number>((sum, value) => sum + String(value).length, 0) / sample.length;
  return { gramsUpTo: mean <= SHORT_FIELD ? 8 * SHORT_FIELD : 0 };
}

/** Whether the feature holds names or titles, and not longer prose. */
export const isShortText = (state: unknown) => (state as TextState).gramsUpTo > 0;

function pushWords(words: string[], seed: number, out: number[]): void {
  for (const word of words) out.push(hashText(word, seed));
}

function pushGrams({ spaced, unspaced }: Tokens, seed: number, out: number[]): void {
  for (let i = 0; i + 3 <= spaced.length; i++) out.push(hashText(spaced, seed, i, i + 3));
  // Most Chinese and Japanese words are two characters long.
  if (unspaced) for (let i = 1; i + 3 <= spaced.length; i++) out.push(hashText(spaced, seed, i, i + 2));
}

function bind({ gramsUpTo }: TextState, { seed, version, standardize }: Context): Comparer<Text> {
  const overlaps = VIEWS.map(() => new TermOverlap());
  const views: ((tokens: Tokens, out: number[]) => void)[] = [
    (tokens, out) => pushWords(tokens.words, seed, out),
    (tokens, out) => pushGrams(tokens, seed + 1, out),
    (tokens, out) => pushWords(tokens.codes, seed + 2, out),
  ];
  // A value is asked for its buckets and then prepared, so the last one is worth keeping.
  let last = { value: '' as Text, tokens: tokenize('') };
  function tokensOf(value: Text): Tokens {
    if (value !== last.value) last = { value, tokens: tokenize(String(value), version) };
    return last.tokens;
  }

  return {
    columns: ['similarity', ...VIEWS.flatMap((view) => overlapColumns.map((column) => `${view}.${column}`))],
    capped: true,
    native: { routine: 'text' },
    buckets(value, _id, out) {
      const tokens = standardize ? tokenize(standardize(String(value))) : tokensOf(value);
      const from = out.length;
      pushWords(tokens.words, seed, out);
      pushWords(tokens.codes, seed, out);
      if (tokens.unspaced || tokens.spaced.length <= gramsUpTo) pushGrams(tokens, seed + 1, out);
      keepDistinct(out, from);
    },
    terms(value, _id, out) {
      const from = out.length;
      for (const view of views) view(tokensOf(value), out);
      keepDistinct(out, from);
    },
    prepare(value, _id, out, rarity) {
      const tokens = tokensOf(value);
      for (const view of views) {
        const terms: number[] = [];
        view(tokens, terms);
        writeTerms(terms, rarity, out);
      }
      return tokens.words.length > 0;
    },
    anchor({ memory, at }) {
      for (const overlap of overlaps) {
        overlap.anchor(memory.u32, memory.f32, at);
        at = skipTerms(memory.u32, at);
      }
    },
    compare({ memory, at }, out, column) {
      const width = overlapColumns.length;
      for (let view = 0; view < overlaps.length; view++) {
        overlaps[view].compare(memory.u32, memory.f32, at, out, column + 1 + view * width);
        at = skipTerms(memory.u32, at);
      }
      const [words, grams] = [out[column + 1], out[column + 1 + width]];
      out[column] = Math.max(grams, (words + grams) / 2);
    },
    shared(a, b) {
      const [mine, theirs] = [tokenize(String(a), version), tokenize(String(b), version)];
      const other = new Set(theirs.words);
      return [...new Set(mine.words)].filter((word) => other.has(word)).map((word) => [word, hashText(word, seed)]);
    },
  };
}

export const textComparison: Comparison<Text, TextState> = { fit, bind };

export const text: FeatureType<Text, TextState> = {
  parse(input) {
    if (typeof input === 'number') checkCode(input, []);
    else if (typeof input !== 'string' && typeof input !== 'boolean') {
      throw refusal([], `expected a string, got ${describe(input)}`);
    }
    return input;
  },
  comparison: textComparison,
};
