import { h } from './dom.ts';
import type { PointRecordFragment } from './generated/operations.ts';
import type { Status } from './status.ts';

/** A stored point, or with a null id one that is only described. */
export type PointRecord = Omit<PointRecordFragment, 'id'> & { id: string | null };
export type Feature = Status['features'][number];

const NAMING = /name|title|word|lemma/i;
const EMOJI = /\p{Extended_Pictographic}|\p{Regional_Indicator}|\u20e3/u;
const graphemes = new Intl.Segmenter();

export function featureOf({ features }: PointRecord, name: string): unknown {
  return Object.hasOwn(features, name) ? features[name] : null;
}

const clip = (text: string, length: number) => (text.length > length ? `${text.slice(0, length)}…` : text);

/** The id, when it is one emoji. */
export function glyphOf({ id }: PointRecord): string | undefined {
  if (id === null) return '✎';
  return id.length <= 32 && EMOJI.test(id) && [...graphemes.segment(id)].length === 1 ? id : undefined;
}

/** What a person would call the point: a feature named like a name, else its first text, else its id. */
export function titleOf(record: PointRecord, features: Feature[]): string {
  const readable = features.filter(({ type }) => ['text', 'category', 'set', 'payload'].includes(type));
  const named = readable.filter(({ name }) => NAMING.test(name));
  for (const { name } of [...named, ...readable.filter(({ type }) => type === 'text')]) {
    const value = featureOf(record, name);
    const text = Array.isArray(value) ? value.filter((item) => typeof item === 'string').join(', ') : value;
    if (typeof text === 'string' && text.trim()) return clip(text, 120);
  }
  return record.id ?? 'your description';
}

export function nameplate(record: PointRecord, features: Feature[]): HTMLElement {
  const glyph = glyphOf(record);
  return h(
    'span',
    { className: 'nameplate', title: record.id ?? '' },
    glyph && h('span', { className: 'glyph' }, glyph),
    h('span', { className: 'title' }, titleOf(record, features)),
  );
}

export function valueView(record: PointRecord, { name, type }: Feature, shared: string[] = []): HTMLElement {
  const value = featureOf(record, name);
  if (value == null) return h('span', { className: 'quiet' }, 'none');
  if (type === 'vector' && Array.isArray(value)) {
    const start = value.slice(0, 3).map((number: number) => Number(number.toPrecision(3)));
    return h('span', { className: 'quiet' }, `${start.join(', ')}${value.length > 3 ? `, … (${value.length})` : ''}`);
  }
  if (Array.isArray(value) && type !== 'payload') {
    const chip = (item: string) =>
      h('span', { className: shared.includes(item) ? 'chip shared' : 'chip' }, clip(item, 60));
    const rest = value.length > 16 && h('span', { className: 'quiet' }, `and ${value.length - 16} more`);
    return h('span', { className: 'chips' }, ...value.slice(0, 16).map(String).map(chip), rest);
  }
  return h('span', {}, clip(typeof value === 'string' ? value : JSON.stringify(value), type === 'vector' ? 24 : 600));
}

export function scoreBar(score: number): HTMLElement {
  return h('span', { className: 'score', variables: { '--share': String(score) } }, score.toFixed(2));
}
