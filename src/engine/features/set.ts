import { describe, refusal } from '../errors.ts';
import { hashText } from '../hash.ts';
import { keepDistinct } from './distinct.ts';
import type { Comparer, FeatureType } from './feature-type.ts';
import { overlapColumns, TermOverlap, writeTerms } from './term-overlap.ts';

/** The number 7 and the string "7" are the same element. */
export type Elements = (string | number)[];

/** Refuses a number that JSON cannot have carried exactly, since two different codes would pass for one. */
export function checkCode(value: number, path: number[]): void {
  if (!Number.isFinite(value)) throw refusal(path, `expected a finite number, got ${value}`);
  if (Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw refusal(path, `${value} is too large for a JSON number to carry exactly; send it as a string`);
  }
}

export function parseElements(input: unknown): Elements {
  if (!Array.isArray(input)) throw refusal([], `expected a list of strings or numbers, got ${describe(input)}`);
  for (let i = 0; i < input.length; i++) {
    if (typeof input[i] === 'number') checkCode(input[i], [i]);
    else if (typeof input[i] !== 'string')
      throw refusal([i], `expected a string or a number, got ${describe(input[i])}`);
  }
  return input;
}

/** Compares lists of elements. `spell` gives the text by which an element is matched. */
export function elementComparer(
  seed: number,
  spell = (element: string | number) => String(element),
): Comparer<Elements> {
  const overlap = new TermOverlap();
  function terms(elements: Elements, _id: string, out: number[]) {
    const from = out.length;
    for (const element of elements) out.push(hashText(spell(element), seed));
    keepDistinct(out, from);
  }
  return {
    columns: overlapColumns,
    native: { routine: 'set' },
    buckets: terms,
    terms,
    prepare(elements, id, out, rarity) {
      const hashes: number[] = [];
      terms(elements, id, hashes);
      writeTerms(hashes, rarity, out);
      return hashes.length > 0;
    },
    anchor: ({ memory, at }) => overlap.anchor(memory.u32, memory.f32, at),
    compare: ({ memory, at }, out, column) => overlap.compare(memory.u32, memory.f32, at, out, column),
    shared(a, b) {
      const other = new Set(b.map(spell));
      return [...new Set(a.map(spell))].filter((text) => other.has(text)).map((text) => [text, hashText(text, seed)]);
    },
  };
}

/** Composed and decomposed accents are the same element. */
export const composed = (element: string | number | boolean) => String(element).normalize('NFC');

export const set: FeatureType<Elements, null> = {
  parse: parseElements,
  comparison: { fit: () => null, bind: (_, { seed }) => ({ ...elementComparer(seed, composed), capped: true }) },
};
