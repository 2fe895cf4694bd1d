import { fold } from '../features/tokens.ts';
import { Alignment } from './alignment.ts';
import type { Field, FieldType } from './field.ts';
import { recogniseKind, textColumn, textKinds } from './kinds.ts';
import { fieldColumns, Level, temper } from './levels.ts';
import { spellsPlaceholder } from './placeholders.ts';
import { FILTER_WORDS, keyOf, type Reading, Wording, wordingTerms, writeWording } from './wording.ts';

const NOTHING: Reading = { words: [] };
const NO_WORDS = new Int32Array(FILTER_WORDS);
const lastReadings = new WeakMap<Field, { value: unknown; reading: Reading }>();

/** A placeholder has no words. A value is read for its buckets, its terms and its profile in turn, so the last is kept. */
export function readText(value: unknown, field: Field): Reading {
  const last = lastReadings.get(field);
  if (last && last.value === value) return last.reading;
  const text = fold(String(value)).trim();
  const read = spellsPlaceholder(text) ? NOTHING : textKinds[field.kind ?? 'plain'].read(text, field.state);
  const reading = field.placeholders.length > 0 && field.placeholders.includes(keyOf(read)) ? NOTHING : read;
  lastReadings.set(field, { value, reading });
  return reading;
}

/** How far past a unique value a text may count. Each word past the tenth makes a near copy less likely to be chance. */
function mostFor(level: Level, words: number): number {
  const forLength = level >= Level.close ? Math.max(0, Math.min(15, words - 10)) : 0;
  return Math.max(level >= Level.typo ? 8 : 5, 5 + forLength);
}

export const textField: FieldType = {
  fit(sample, feature) {
    const column = textColumn(feature.name, sample);
    const kind = feature.kind ?? recogniseKind(column);
    return { kind, ...textKinds[kind].fit(column), placeholders: [] };
  },
  keyOf: (value, field) => keyOf(readText(value, field)) || undefined,
  bind(field, context) {
    const kind = textKinds[field.kind ?? 'plain'];
    const [mine, theirs, alignment] = [new Wording(), new Wording(), new Alignment()];
    return {
      columns: fieldColumns,
      native: { routine: field.kind ?? 'plain', settings: [context.unique] },
      buckets() {},
      terms: (value, _id, out) => wordingTerms(readText(value, field), context.seed, out),
      prepare(value, _id, out) {
        const reading = readText(value, field);
        if (reading.words.length === 0) return false;
        writeWording(reading, kind.coded ? NO_WORDS : context.rowWords(), context, out);
        return true;
      },
      anchor: (side) => mine.open(side),
      compare(side, out, column) {
        theirs.open(side);
        alignment.rarity = Math.min(mine.rarity, theirs.rarity);
        // Words are paired off greedily, so the two texts must always come in the same order.
        const level =
          mine.key < theirs.key ? kind.compare(mine, theirs, alignment) : kind.compare(theirs, mine, alignment);
        out[column] = level;
        const most = mostFor(level, Math.min(mine.count, theirs.count));
        out[column + 1] = level > Level.different ? temper(alignment.rarity, context.unique, most) : 0;
      },
    };
  },
};

const asText = (time: unknown) => (typeof time === 'number' ? new Date(time).toISOString() : time);

/** A time is weighed as a date, so that a mistyped one still counts. */
export const timeField: FieldType = {
  fit: (sample, { name }) => textField.fit(sample.map(asText), { name, type: 'text', kind: 'date' }, null),
  keyOf: (value, field) => textField.keyOf(asText(value), field),
  bind(field, context) {
    const inner = textField.bind(field, context);
    return {
      ...inner,
      terms: (value, id, out) => inner.terms?.(asText(value), id, out),
      prepare: (value, ...rest) => inner.prepare(asText(value), ...rest),
    };
  },
};
