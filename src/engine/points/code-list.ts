// A list of whole numbers below 2^32, or of strings that spell such numbers, as ids often do. It is stored as a mark and
// then a word each, which is under half of its JSON. No JSON starts with either mark.
import type { WordWriter } from '../memory/word-writer.ts';

const [NUMBERS, STRINGS] = [1, 2];
const DIGITS = /^(0|[1-9]\d{0,9})$/;

const isNumber = (element: unknown) => typeof element === 'number' && element >>> 0 === element;
const isSpelled = (element: unknown) => typeof element === 'string' && DIGITS.test(element) && +element < 2 ** 32;

/** Writes the value if it is such a list, and returns its length in bytes. Otherwise it returns 0. */
export function writeCodeList(value: unknown, out: WordWriter): number {
  if (!Array.isArray(value) || value.length === 0) return 0;
  const spelled = typeof value[0] === 'string';
  const fits = spelled ? isSpelled : isNumber;
  for (const element of value) if (!fits(element)) return 0;
  const at = out.reserve(1 + value.length);
  const { u32 } = out.memory;
  u32[at] = spelled ? STRINGS : NUMBERS;
  for (let i = 0; i < value.length; i++) u32[at + 1 + i] = +value[i];
  return 4 * (1 + value.length);
}

/** Undefined where the value is JSON. */
export function readCodeList(words: Uint32Array, at: number, bytes: number): (string | number)[] | undefined {
  const mark = words[at];
  if (mark !== NUMBERS && mark !== STRINGS) return undefined;
  const list: (string | number)[] = [];
  for (let i = at + 1; i < at + bytes / 4; i++) list.push(mark === STRINGS ? String(words[i]) : words[i]);
  return list;
}
