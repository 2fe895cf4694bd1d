// What the values of a column are like, in a form that can be held against those of another file's column.
import { recogniseKind, textColumn, textKinds } from '../../engine/evidence/kinds.ts';
import { spellsPlaceholder } from '../../engine/evidence/placeholders.ts';
import { fold, tokenize } from '../../engine/features/tokens.ts';
import type { Missing } from '../cells/text.ts';
import type { Row } from '../row.ts';
import { isGap } from '../shapes/survey.ts';

const MOST_CHARACTERS = 300;
/** Kinds that say little of which column it is, as many columns of a table can have them. */
const VAGUE = ['plain', 'identifier', 'date'];

export interface Profile {
  name: string;
  /** What it holds, such as `email` or `givenName`, where that is known and telling. */
  holds: string | null;
  numeric: boolean;
  /** The words in each row, in the standard spelling of their kind. */
  cells: string[][];
}

/** Null for a value that is not text or a number, or a list of text. */
function textOf(value: unknown): string | null {
  if (Array.isArray(value)) return value.every((item) => typeof item === 'string') ? value.join(' ') : null;
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'object' ? null : String(value);
}

/** Null for a column that is empty, or that holds places, vectors or objects. */
export function profileOf(name: string, rows: readonly Row[], missing: Missing): Profile | null {
  const texts = rows.map(({ names, values }) => {
    const value = values[names.indexOf(name)];
    return isGap(value, missing) ? '' : (textOf(value)?.slice(0, MOST_CHARACTERS) ?? null);
  });
  const filled = texts.filter((text) => text !== '');
  if (filled.length === 0 || filled.includes(null)) return null;
  const column = textColumn(name, filled);
  const kind = recogniseKind(column);
  const { role, state } = textKinds[kind].fit(column);
  const cells = texts.map((typed) => {
    const text = fold(typed ?? '').trim();
    if (spellsPlaceholder(text)) return [];
    const standard = kind === 'phone' || kind === 'date' ? textKinds[kind].read(text, state).words : [];
    return standard.length > 0 ? standard : tokenize(text).words;
  });
  const numeric = kind !== 'phone' && kind !== 'date' && column.values.every((value) => !/\p{L}/u.test(value));
  return { name, holds: VAGUE.includes(kind) ? null : role, numeric, cells };
}

/** From each word to the square root of its share of all the column's words. */
export function vocabularyOf({ cells }: Profile): Map<string, number> {
  const words = cells.flat();
  const counts = new Map<string, number>();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  return new Map(Array.from(counts, ([word, count]) => [word, Math.sqrt(count / words.length)]));
}
