import { CountTable } from '../../embedding/count-table.ts';
import { fitIdfTable, type IdfTable, plainIdf } from '../../embedding/idf-table.ts';
import type { Field } from '../../evidence/field.ts';
import { keyIn } from '../../evidence/fields.ts';
import { keepDistinct } from '../../features/distinct.ts';
import { tokenize } from '../../features/tokens.ts';
import type { Workbench } from '../workbench.ts';
import { Entities } from './entities.ts';

/** Whether few things share a value of the field, so that it can tell what a row is. */
export const isDistinctive = ({ role }: Field) => role !== 'attribute' && role !== 'list' && role !== 'incidental';

const MOST_ROWS_FOR_REPEATS = 300;

/** What one reading of a sample's values shows, before any two points are compared. */
export class Census {
  /** Points that are equal in every field but the incidental ones, and have at least half of those that a point usually has. */
  readonly copies: Entities;
  /** For each field, the share of the points that have it. */
  readonly coverage: number[];
  /** For two fields, the share of the rows with both in which the second holds all the words of the first. */
  readonly repeats: number[][];
  readonly #terms: Float64Array[] = [];

  constructor({ corpus, slots, parts, report }: Workbench, fields: Field[]) {
    const features = parts.flatMap(({ feature }) => feature ?? []);
    const comparing = parts.filter(({ kind }) => kind === 'field');
    const telling = fields.map(({ role }) => role !== 'incidental');
    const present = fields.map(() => 0);
    const rows: (string | undefined)[][] = [];
    const prints: { print: string; filled: number }[] = [];
    for (const [point, slot] of slots.entries()) {
      if (point % 256 === 0) report('counting values', point / slots.length);
      const values = corpus.valuesOf(slot);
      // Equal vectors are found by comparing them, which is quicker than spelling them out.
      const keys = fields.map(
        (field, i) =>
          (features[i].type === 'vector'
            ? values[features[i].number] && `${point}`
            : keyIn(values, field, features[i])) as string | undefined,
      );
      const terms: number[] = [];
      for (const [i, { comparer, valueIn }] of comparing.entries()) {
        if (keys[i] === undefined) continue;
        present[i]++;
        comparer.terms?.(valueIn(values), '', terms);
      }
      this.#terms.push(Float64Array.from(terms));
      const told = keys.filter((_, i) => telling[i]);
      prints.push({ print: told.join('\n'), filled: told.filter((key) => key !== undefined).length });
      if (point < MOST_ROWS_FOR_REPEATS)
        rows.push(keys.map((key, i) => (features[i].type === 'vector' ? undefined : key)));
    }
    this.coverage = present.map((count) => count / slots.length);
    this.repeats = findRepeats(rows, fields.length);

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
