import { hashText } from '../hash.ts';
import type { Comparer, Context, FeatureType } from './feature-type.ts';
import { type Elements, elementComparer, parseElements } from './set.ts';
import { holdsTerm, keyOfTerm } from './term-overlap.ts';

/** The key of a point with no id: outside the range of real keys. */
const NO_SELF = 1 << 30;

function bind(_: null, { seed }: Context): Comparer<Elements> {
  const inner = elementComparer(seed);
  const withSelf = (links: Elements, id: string) => (id === '' ? links : [...links, id]);
  const terms = (links: Elements, id: string, out: number[]) => inner.buckets(withSelf(links, id), id, out);
  let anchorWords: Uint32Array = new Uint32Array(0);
  let anchorAt = 0;

  return {
    columns: ['similarity', 'linked', ...inner.columns],
    native: { routine: 'links' },
    // A point that links to nothing can still be linked to.
    absent: [],
    buckets: terms,
    terms,
    prepare(links, id, out, rarity) {
      out.u32(id === '' ? NO_SELF : keyOfTerm(hashText(id, seed)));
      inner.prepare(links, id, out, rarity);
      return true;
    },
    anchor(side) {
      anchorWords = side.memory.u32;
      anchorAt = ++side.at;
      inner.anchor(side);
    },
    compare(side, out, column) {
      const words = side.memory.u32;
      const at = ++side.at;
      inner.compare(side, out, column + 2);
      const linked =
        holdsTerm(words, at, anchorWords[anchorAt - 1] | 0) || holdsTerm(anchorWords, anchorAt, words[at - 1] | 0);
      out[column] = linked ? (1 + out[column + 2]) / 2 : out[column + 2];
      out[column + 1] = linked ? 1 : 0;
      return linked || (words[at] > 0 && anchorWords[anchorAt] > 0);
    },
    shared: (a, b, idA, idB) => inner.shared?.(withSelf(a, idA), withSelf(b, idB), idA, idB) ?? [],
  };
}

/** Ids of other points. A point's own id is a bucket too, so two points share one when either links to the other. */
export const links: FeatureType<Elements, null> = { parse: parseElements, comparison: { fit: () => null, bind } };
