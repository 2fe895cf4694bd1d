import { CountTable } from '../../embedding/count-table.ts';
import { fitIdfTable, type IdfTable, plainIdf } from '../../embedding/idf-table.ts';
import type { SharedGeneration } from '../../epoch/generation.ts';
import type { Field } from '../../evidence/field.ts';
import { keyIn } from '../../evidence/fields.ts';
import { keepDistinct } from '../../features/distinct.ts';
import { tokenize } from '../../features/tokens.ts';
import { startOf } from '../../points/lists.ts';
import { type Job, stretchesOf } from '../crew.ts';
import { generationIn, type Workbench } from '../workbench.ts';
import { Entities } from './entities.ts';

/** Whether few things share a value of the field, so that it can tell what a row is. */
export const isDistinctive = ({ role }: Field) => role !== 'attribute' && role !== 'list' && role !== 'incidental';

const MOST_ROWS_FOR_REPEATS = 300;

const POINTS_A_PIECE = 500;

interface Reading {
  /** For each field, how many of the points have it. */
  present: number[];
  /** For each point, its telling values as one text, and how many they are. */
  prints: { print: string; filled: number }[];
  /** The points' terms, end to end. */
  terms: Float64Array;
  ends: Uint32Array;
  /** The keys of the sample's first points. */
  rows: (string | undefined)[][];
}

export const valueReading: Job<
  { generation: SharedGeneration; fields: Field[] },
  { slots: Uint32Array; first: number },
  Reading
> = {
  module: 'training/matching/census',
  name: 'valueReading',
  open(corpus, { generation, fields }) {
    const { parts } = generationIn(corpus, generation);
    const features = parts.flatMap(({ kind, feature }) => (kind === 'feature' && feature) || []);
    const comparing = parts.filter(({ kind }) => kind === 'field');
    return ({ slots, first }) => {
      const reading: Omit<Reading, 'terms' | 'ends'> = { present: fields.map(() => 0), prints: [], rows: [] };
      const terms: number[] = [];
      const ends = slots.map((slot, at) => {
        const values = corpus.valuesOf(slot);
        const keys = fields.map((field, i) => {
          // Equal vectors are found by comparing them, which is quicker than spelling them out.
          const isVector = features[i].type === 'vector';
          const key = (isVector ? values[features[i].number] && `${first + at}` : keyIn(values, field, features[i])) as
            | string
            | undefined;
          if (key === undefined) return key;
          reading.present[i]++;
          comparing[i].comparer.terms?.(comparing[i].valueIn(values), '', terms);
          return key;
        });
        const told = keys.filter((_, i) => fields[i].role !== 'incidental');
        reading.prints.push({ print: told.join('\n'), filled: told.filter((key) => key !== undefined).length });
        if (first + at < MOST_ROWS_FOR_REPEATS)
          reading.rows.push(keys.map((key, i) => (features[i].type === 'vector' ? undefined : key)));
        return terms.length;
      });
      return { ...reading, terms: new Float64Array(terms), ends };
    };
  },
};

/** What one reading of a sample's values shows, before any two points are compared. */
export class Census {
  /** Points that are equal in every field but the incidental ones, and have at least half of those that a point usually has. */
  readonly copies: Entities;
  /** For each field, the share of the points that have it. */
  readonly coverage: number[];
  /** For two fields, the share of the rows with both in which the second holds all the words of the first. */
  readonly repeats: number[][];
  readonly #terms: Float64Array[] = [];

  constructor({ corpus, slots, generation, report }: Workbench, fields: Field[]) {
    const telling = fields.map(({ role }) => role !== 'incidental');
    const pieces = stretchesOf(slots, POINTS_A_PIECE).map((some, i) => ({ slots: some, first: i * POINTS_A_PIECE }));
    const setup = { generation: generation.shared, fields };
    const read = corpus.spread(valueReading, { setup, pieces, report: (done) => report('counting values', done) });
    const prints = read.flatMap((piece) => piece.prints);
    for (const { terms, ends } of read) {
      for (let i = 0; i < ends.length; i++) this.#terms.push(terms.subarray(startOf({ ends }, i), ends[i]));
    }
    this.coverage = fields.map((_, i) => read.reduce((sum, { present }) => sum + present[i], 0) / slots.length);
    this.repeats = findRepeats(
      read.flatMap(({ rows }) => rows),
      fields.length,
    );

    const usual = this.coverage.reduce((sum, share, i) => sum + (telling[i] ? share : 0), 0);
    const firsts = new Map<string, number>();
    this.copies = new Entities(slots.length);
    for (const [point, { print, filled }] of prints.entries()) {
      if (filled <= usual / 2) continue;
      if (!firsts.has(print)) firsts.set(print, point);
      this.copies.join(firsts.get(print) ?? point, point);
    }
  }

  /** The rarity of each word and value, counted once for each entity, so that a campaign's own words stay rare. */
  rarities(entities: Entities): IdfTable {
    const byEntity: number[][] = [];
    for (const [point, terms] of this.#terms.entries()) {
      const entity = entities.of(point);
      byEntity[entity] ??= [];
      for (const term of terms) byEntity[entity].push(term);
    }
    const counts = new CountTable();
    byEntity.forEach((terms) => {
      keepDistinct(terms, 0);
      for (const term of terms) counts.add(term);
    });
    return fitIdfTable(counts, entities.count, plainIdf);
  }
}

function findRepeats(rows: (string | undefined)[][], fields: number): number[][] {
  const both = Array.from({ length: fields }, () => new Array<number>(fields).fill(0));
  const held = both.map((counts) => counts.slice());
  for (const row of rows) {
    const filled = row.flatMap((key, field) =>
      key === undefined ? [] : { field, words: new Set(tokenize(key).words) },
    );
    for (const inner of filled) {
      const words = [...inner.words];
      for (const outer of filled) {
        both[inner.field][outer.field]++;
        if (words.every((word) => outer.words.has(word))) held[inner.field][outer.field]++;
      }
    }
  }
  return held.map((counts, inner) => counts.map((count, outer) => count / (both[inner][outer] + 1)));
}
