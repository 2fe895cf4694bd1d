import type { Feature, FeatureConfig } from '../config.ts';
import type { Features } from '../engine.ts';

type Sampled = { id: string; features: Features };

/** The values that one feature has, each beside the id of its point. */
interface Column<Value = unknown> {
  name: string;
  ids: string[];
  values: Value[];
}

const SAMPLE_SIZE = 5_000;
const MIN_CATEGORY_ROWS = 50;
const ISO_TIME = /^\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d(:?\d\d)?)?)?$/;
const CODE_WORDS =
  /(^| )(id|code|barcode|zip|zipcode|post(al)?code|plz|tel|phone|telephone|mobile|fax|sku|isbn|issn|ean|upc|gtin|ssn) ?\d*$/;
/** These also end the names of small counts and positions, such as `track_number`. */
const NUMBERING_WORDS = /(^| )(no|nr|num|nbr|number|key|ref|account|acct|pin|cep|postal)$/;
const ID_LIST_WORDS = /(^| )(id|code|sku|key)s$/;
const VECTOR_WORDS = /(^| )(v|vec|vector|emb|embed|embedding|dim|latent|coord|coordinate|rgb|colou?r)s?$/;
const LINK_WORDS = /(^| )(links?|cites|citations|refs|references|friends|follows|neighbou?rs|related)( ids)?$/;

/**
 * Types for the features that are not in `known`. A feature that is only ever null or an empty list gets none yet.
 * Where the evidence is thin, the type that refuses the fewest later values wins.
 */
export function inferFeatures(points: readonly Sampled[], known: ReadonlySet<string>): Feature[] {
  const columns = new Map<string, Column>();
  for (const { id, features } of points) {
    for (const name of Object.keys(features)) {
      if (known.has(name) || features[name] == null) continue;
      const column = columns.get(name) ?? { name, ids: [], values: [] };
      columns.set(name, column);
      column.ids.push(id);
      column.values.push(features[name]);
    }
  }
  return [...columns.values()].flatMap((column) => {
    const type = inferType(column, points);
    return type ? [{ name: column.name, ...type }] : [];
  });
}

/** True for names such as `zip` or `customerId`, whose digits spell a code and measure nothing. */
export function namesCode(name: string): boolean {
  return CODE_WORDS.test(wordsOfName(name));
}

/** True for names such as `embedding`, whose numbers are the coordinates of a vector. */
export function namesVector(name: string): boolean {
  return VECTOR_WORDS.test(wordsOfName(name));
}

/** True for names such as `cites` or `related_ids`, whose lists hold the ids of points. */
export function namesLinks(name: string): boolean {
  return LINK_WORDS.test(wordsOfName(name));
}

/** A column's name as lower-case words, so that `firstName` and `FIRST_NAME` both give `first name`. */
export function wordsOfName(name: string): string {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim()
    .toLowerCase();
}

function inferType(column: Column, points: readonly Sampled[]): FeatureConfig | null {
  const { name, values } = column;
  if (values.every(isPlace)) return { type: 'geo' };
  if (values.some((value) => typeof value === 'object' && !isList(value))) return { type: 'payload' };
  if (values.some(isList)) return inferList(column, points);
  if (values.every((value) => typeof value === 'boolean')) return { type: 'category' };
  if (values.every((value) => typeof value === 'number')) {
    return { type: values.every(Number.isInteger) && areCodes(name, sample(values)) ? 'text' : 'number' };
  }
  if (!values.every((value) => typeof value === 'string')) return { type: 'text' };
  if (values.every((value) => ISO_TIME.test(value))) return { type: 'time' };
  const strings = sample(values);
  const dimensions = packedDimensions(strings);
  if (dimensions !== null) return { type: 'vector', dimensions };
  return { type: isFewValued(strings) && !differByCase(values) ? 'category' : 'text' };
}

/**
 * Whether whole numbers name things, as phone and account numbers do. Quantities differ in their count of digits, and
 * large ones are often round, so long numbers of one length are codes under any name, unless they could be times.
 */
function areCodes(name: string, numbers: number[]): boolean {
  if (namesCode(name)) return true;
  if (numbers.some((number) => number < 0)) return false;
  const digits = [...new Set(numbers)].map(String);
  const [length, share] = commonest(digits.map((text) => text.length));
  if (length >= 4 && NUMBERING_WORDS.test(wordsOfName(name))) return true;
  const enough = digits.length >= (length >= 10 ? 2 : 20);
  const round = digits.filter((text) => text.endsWith('00')).length >= digits.length / 4;
  return length >= 8 && share >= 0.9 && enough && !round && !digits.every(couldBeTime);
}

/** Unix time from 1998 to 2039, in seconds or a smaller unit, or a date written as 20250403 with or without a time. */
function couldBeTime(digits: string): boolean {
  return /^(9\d{8}|(1\d|2[01])\d{8})(\d{3})*$|^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d\d)*$/.test(digits);
}

/**
 * Whether lists of whole numbers, of one length, are sets of ids. A set never repeats an element. That counts as evidence
 * where the numbers are large, or where coordinates with the same values would often have been equal.
 */
function listsIds(name: string, lists: unknown[][]): boolean {
  if (namesVector(name) || lists.some((list) => new Set(list).size < list.length)) return false;
  const elements = lists.flat() as number[];
  if (ID_LIST_WORDS.test(wordsOfName(name))) return true;
  if (elements.filter((element) => element >= 100).length > elements.length / 2) return true;
  const squares = (values: unknown[]) => [...tally(values).values()].reduce((sum, count) => sum + count ** 2, 0);
  const inOnePosition = lists[0].reduce((sum: number, _, at) => sum + squares(lists.map((list) => list[at])), 0);
  const expectedRepeats = (squares(elements) - inOnePosition) / 2 / lists.length;
  return expectedRepeats >= 10;
}

/** Strings or numbers among the lists do not change the type: they are then refused by their place. */
function inferList(column: Column, points: readonly Sampled[]): FeatureConfig | null {
  const rows = sample([...column.values.keys()].filter((row) => hasElements(column.values[row])));
  if (rows.length === 0) return null;
  const lists = rows.map((row) => Array.from(column.values[row] as ArrayLike<unknown>));
  if (!lists.every((list) => list.every((element) => typeof element === 'string' || typeof element === 'number'))) {
    return { type: 'payload' };
  }
  const named = namesLinks(column.name);
  if (lists.every((list) => list.every((element) => typeof element === 'number'))) {
    const [dimensions, share] = commonest(lists.map((list) => list.length));
    const measured = lists.some((list) => list.some((element) => !Number.isInteger(element) || Number(element) < 0));
    const someEmpty = column.values.some((value) => isList(value) && value.length === 0);
    const regular = dimensions > 1 && !someEmpty && share >= (dimensions < 16 ? 1 : 0.9);
    if (measured ? share >= 0.5 : regular && !named && !listsIds(column.name, lists))
      return { type: 'vector', dimensions };
  }
  const elements = {
    name: column.name,
    ids: rows.map((row) => column.ids[row]),
    values: lists.map((l) => l.map(String)),
  };
  return { type: named || holdsIds(elements, new Set(points.map(({ id }) => id))) ? 'links' : 'set' };
}

function holdsIds({ ids: owners, values: lists }: Column<string[]>, ids: ReadonlySet<string>): boolean {
  const elements = [...new Set(lists.flat())];
  const found = elements.filter((element) => ids.has(element)).length;
  if (found === 0) return false;
  // Small whole numbers match numeric ids by chance, so these count only when points name each other.
  if (elements.every((element) => /^\d{1,7}$/.test(element))) {
    const listOf = new Map(owners.map((owner, row) => [owner, new Set(lists[row])]));
    const links = [...listOf].flatMap(([owner, list]) =>
      [...list].filter((other) => other !== owner && listOf.has(other)).map((other) => listOf.get(other)?.has(owner)),
    );
    return links.length > 0 && links.filter(Boolean).length >= links.length / 2;
  }
  if (found >= elements.length / 2) return true;
  // Most targets may lie outside the batch; they are still spelled like its ids.
  const shapes = new Set(sample([...ids]).map(shape));
  return elements.filter((element) => /\d/.test(element) && shapes.has(shape(element))).length >= 0.9 * elements.length;
}

function shape(id: string): string {
  return id.replace(/[\p{L}\p{N}]+/gu, (run) => (/\d/.test(run) ? '0' : 'a'));
}

/** The length of the vectors, if these are base64 float32. Other base64 decodes to floats of absurd sizes. */
function packedDimensions(strings: string[]): number | null {
  const { length } = strings[0];
  if (length < 12 || length % 4 !== 0) return null;
  if (!strings.every((text) => text.length === length && /^[A-Za-z0-9+/]+={0,2}$/.test(text))) return null;
  if (strings.every((text) => /^([A-Z]?[a-z]+|[0-9a-f]+|[0-9A-F]+)$/.test(text) && !/^A+$/.test(text))) return null;
  const packed = strings.slice(0, 100).map((text) => Buffer.from(text, 'base64'));
  if (packed.some((bytes) => bytes.length % 4 !== 0)) return null;
  const sizes = packed.flatMap((bytes) =>
    Array.from({ length: bytes.length / 4 }, (_, i) => Math.abs(bytes.readFloatLE(4 * i))),
  );
  const plausible = sizes.filter((size) => size === 0 || (size > 1e-7 && size < 1e6));
  return plausible.length >= 0.9 * sizes.length ? packed[0].length / 4 : null;
}

function isFewValued(strings: string[]): boolean {
  if (strings.length < MIN_CATEGORY_ROWS) return false;
  const distinct = [...new Set(strings)];
  if (distinct.length < 2 || distinct.length > Math.min(64, strings.length / 10)) return false;
  return distinct.every((text) => text.length <= 24 && text.split(' ').length <= 2 && !/^0\d/.test(text));
}

/** Categories are compared exactly, so `Boston` beside `BOSTON` needs text. */
function differByCase(strings: string[]): boolean {
  const distinct = [...new Set(strings)];
  return new Set(distinct.map((text) => text.trim().toLowerCase())).size < distinct.length;
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || value instanceof Float32Array || value instanceof Float64Array;
}

function hasElements(value: unknown): boolean {
  return isList(value) && value.length > 0;
}

function isPlace(value: unknown): boolean {
  const { lat, lon } = value as { lat?: unknown; lon?: unknown };
  return typeof lat === 'number' && typeof lon === 'number' && Object.keys(value as object).length === 2;
}

/** Evenly spaced, so that a sorted batch is seen from end to end. */
function sample<Item>(items: Item[]): Item[] {
  if (items.length <= SAMPLE_SIZE) return items;
  return Array.from({ length: SAMPLE_SIZE }, (_, i) => items[Math.floor((i * items.length) / SAMPLE_SIZE)]);
}

function tally<Value>(values: Value[]): Map<Value, number> {
  const counts = new Map<Value, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}

function commonest(numbers: number[]): [value: number, share: number] {
  const [value, count] = [...tally(numbers)].reduce((best, entry) => (entry[1] > best[1] ? entry : best));
  return [value, count / numbers.length];
}
