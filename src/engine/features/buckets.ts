import type { FeatureType } from './feature-type.ts';
import { type Elements, elementComparer, parseElements } from './set.ts';

/** The caller's own bucket ids, taken as given: never respelled, and never capped. */
export const buckets: FeatureType<Elements, null> = {
  parse: parseElements,
  comparison: { fit: () => null, bind: (_, { seed }) => elementComparer(seed) },
};
