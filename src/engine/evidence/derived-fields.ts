// Lists and vectors, whose evidence is read off the columns that their features have anyway.
import { composed, type Elements } from '../features/set.ts';
import { factorOf, type VectorState } from '../features/vector.ts';
import { derivedComparer, type FieldType } from './field.ts';
import { Level, temper } from './levels.ts';
import { fitTail, levelOfNearness, numbersOf, rarityWithin, type Tail } from './tail.ts';

/** For a feature whose `overlapColumns` come after this many others. */
export function listField(skipped: number): FieldType<Elements, null> {
  return {
    fit: () => ({ kind: null, role: 'list', state: null, placeholders: [] }),
    keyOf: (elements) =>
      elements.length === 0 ? undefined : JSON.stringify([...new Set(elements.map(composed))].sort()),
    bind: (_, { unique }) =>
      derivedComparer({ routine: 'listEvidence', settings: [unique, skipped] }, (row, from, verdict) => {
        const cosine = row[from + skipped];
        const containment = row[from + skipped + 1];
        if (cosine > 0.9999) verdict.level = Level.same;
        else if (containment > 0.9999 && cosine >= 0.5) verdict.level = Level.contained;
        else if (cosine >= 0.4) verdict.level = cosine >= 0.7 ? Level.close : Level.partial;
        else verdict.level = cosine > 0 ? Level.slight : Level.different;
        // The column holds the log of one more than the sum of the squared rarities.
        verdict.rarity = cosine > 0 ? temper(Math.sqrt(Math.expm1(row[from + skipped + 2])), unique) : 0;
      }),
  };
}

/** Texts that mean the same are seldom one record, and their spelling is weighed already, so a meaning is no evidence. */
export const meaningField: FieldType<Float32Array, null> = {
  fit: () => ({ kind: null, role: 'incidental', state: null, placeholders: [] }),
  keyOf: () => undefined,
  bind: () => derivedComparer({ routine: 'noEvidence' }, () => {}),
};

const MOST_PRODUCTS = 2e7;

export const vectorField: FieldType<Float32Array, Tail> = {
  fit(sample, feature, fitted) {
    const scaled = sample
      .map((vector) => ({ vector, factor: factorOf(vector, feature) }))
      .filter(({ factor }) => factor > 0);
    const distanceOf = (a: (typeof scaled)[0], b: (typeof scaled)[0]) => {
      let square = 0;
      for (let i = 0; i < a.vector.length; i++) square += (a.vector[i] * a.factor - b.vector[i] * b.factor) ** 2;
      return Math.sqrt(square) / (fitted as VectorState).radius;
    };
    const state = fitTail(scaled, distanceOf, Math.min(40_000, MOST_PRODUCTS / (feature.dimensions ?? 1)));
    return { kind: null, role: 'description', state, placeholders: [] };
  },
  keyOf: (vector) => (vector.some((value) => value !== 0) ? vector.join() : undefined),
  bind: ({ state }, { unique }) =>
    derivedComparer({ routine: 'vectorEvidence', settings: [unique, ...numbersOf(state)] }, (row, from, verdict) => {
      const distance = Math.expm1(row[from + 2]) / 10;
      const rarity = distance === 0 ? Infinity : rarityWithin(state, distance);
      verdict.level = distance === 0 ? Level.same : levelOfNearness(rarity, unique + 5);
      verdict.rarity = temper(rarity, unique);
    }),
};
