import type { Feature, FeatureTypeName } from '../config.ts';
import { rarityIn } from '../embedding/idf-table.ts';
import type { Comparer } from '../features/feature-type.ts';
import { wordsOfName } from '../features/infer.ts';
import { hashText } from '../hash.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import type { Values } from '../points/record.ts';
import { listField, meaningField, vectorField } from './derived-fields.ts';
import type { Evidence, Field, FieldType } from './field.ts';
import { textKinds } from './kinds.ts';
import { findPlaceholders } from './placeholders.ts';
import { type Role, roles } from './roles.ts';
import { categoryField, geoField, numberField } from './scalar-fields.ts';
import { readText, textField, timeField } from './text-field.ts';
import { addToFilter, FILTER_WORDS } from './wording.ts';

const fieldTypes = {
  vector: vectorField,
  text: textField,
  set: listField(0),
  links: listField(2),
  category: categoryField,
  number: numberField,
  time: timeField,
  geo: geoField,
  buckets: listField(0),
} as Record<FeatureTypeName, FieldType>;

const fieldTypeOf = ({ type, meaningOf }: Feature) => (meaningOf ? (meaningField as FieldType) : fieldTypes[type]);

/** Names of columns that tell where, when or by whom a row was entered. Others like them are found by their effect. */
const INCIDENTAL = /(^| )(source|batch|file ?name|created|updated|modified|imported|entered|loaded|timestamp)( |$)/;
/** A longer text would fill the filter of its row's words. */
const MOST_MOVABLE_WORDS = 16;

export function fitField(sample: unknown[], feature: Feature, fitted: unknown): Field {
  const field = { name: feature.name, ...fieldTypeOf(feature).fit(sample, feature, fitted) };
  const incidental =
    INCIDENTAL.test(wordsOfName(feature.name)) && field.role !== 'description' && field.role !== 'title';
  return incidental ? { ...field, role: 'incidental' } : field;
}

/** Equal for two values that agree exactly. Undefined for a missing value or a placeholder. */
export function keyIn(values: Values, field: Field, { type, number }: NumberedFeature): string | undefined {
  return values[number] === undefined ? undefined : fieldTypes[type].keyOf(values[number], field);
}

/** The fields, with the placeholders that these rows show. `features` are theirs, in the same order. */
export function withPlaceholders(fields: Field[], features: NumberedFeature[], sample: () => Values[]): Field[] {
  const naming = (field: Field) =>
    (roles[field.role] as Role).relatives !== undefined && !textKinds[field.kind ?? 'plain'].coded;
  if (!fields.some(naming)) return fields;
  const rows = sample();
  const keys = fields.map((field, i) =>
    features[i].type === 'vector' ? [] : rows.map((row) => keyIn(row, field, features[i])),
  );
  return fields.map((field, i) => {
    if (
      field.role === 'givenName' ||
      field.role === 'familyName' ||
      field.role === 'list' ||
      features[i].type === 'number'
    )
      return field;
    const names = keys.filter((_, other) => other !== i && naming(fields[other]));
    return {
      ...field,
      placeholders: [...field.placeholders, ...findPlaceholders(keys[i], names, field.role === 'attribute')],
    };
  });
}

/** The spelling in which a text feature is bucketed, if that is not the one that it was written in. */
export function standardSpelling(field: Field): ((text: string) => string) | undefined {
  if (!textKinds[field.kind ?? 'plain'].coded || field.kind === 'email') return undefined;
  // The written form is kept beside a code, whose parts may be words of their own.
  const standard = (text: string) => readText(text, field).words.join(' ');
  return field.kind === 'identifier' ? (text) => `${text} ${standard(text)}` : standard;
}

/** A comparer for each field, and the function that takes its value from a row just before it is profiled. */
export function bindFields({ fields, rarities }: Evidence, features: NumberedFeature[]) {
  const movable = fields.flatMap((field, i) =>
    features[i].type === 'text' && (field.kind === 'identifier' || !textKinds[field.kind ?? 'plain'].coded)
      ? { field, number: features[i].number }
      : [],
  );
  const filter = new Int32Array(FILTER_WORDS);
  let [row, filtered]: Values[] = [[], []];
  function rowWords(): Int32Array {
    if (row === filtered || movable.length < 2) return filter;
    filtered = row;
    filter.fill(0);
    let room = 2 * MOST_MOVABLE_WORDS;
    for (const { field, number } of movable) {
      const words = row[number] === undefined ? [] : readText(row[number], field).words;
      if (words.length > Math.min(room, MOST_MOVABLE_WORDS)) continue;
      room -= words.length;
      for (const word of words) addToFilter(filter, word);
    }
    return filter;
  }
  const context = { rarity: rarityIn(rarities), unique: rarities.unseen / 16, rowWords };
  return fields.map((field, i): { comparer: Comparer; valueIn(values: Values): unknown } => ({
    comparer: fieldTypeOf(features[i]).bind(field, { ...context, seed: hashText(field.name) | 0 }),
    valueIn(values) {
      row = values;
      return values[features[i].number];
    },
  }));
}
