import { type Child, h } from '../dom.ts';
import { type Feature, featureOf, type PointRecord, valueView } from '../records.ts';

const MOST_CHARACTERS = 240;
/** Splitting at this keeps what lies between words, at the even places. A number with a point is one word. */
const WORD = /(\d+\.\d+|[\p{L}\p{N}\p{M}]+)/u;

function textOf(value: unknown): string {
  if (Array.isArray(value) && value.every((item) => typeof item !== 'object')) return value.join(', ');
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

const wordsOf = (value: unknown) => new Set(textOf(value).toLowerCase().split(WORD));

/** A row's value, with a mark on each word that no majority of the rows in `among` has. */
export function markedValue(row: PointRecord, feature: Feature, among: PointRecord[]): Child[] {
  const value = featureOf(row, feature.name);
  if (value == null) return [];
  if (feature.type === 'vector') return [valueView(row, feature)];
  const others = among.flatMap((other) =>
    featureOf(other, feature.name) == null ? [] : [wordsOf(featureOf(other, feature.name))],
  );
  const isUsual = (word: string) =>
    others.length === 0 || 2 * others.filter((words) => words.has(word)).length > others.length;
  const text = textOf(value);
  const pieces = text.slice(0, MOST_CHARACTERS).split(WORD);
  return [
    ...pieces.map((piece, at) => (at % 2 === 0 || isUsual(piece.toLowerCase()) ? piece : h('mark', {}, piece))),
    text.length > MOST_CHARACTERS && h('span', { title: text }, '…'),
  ];
}
