import { describe, refusal } from '../errors.ts';
import { hashText } from '../hash.ts';
import type { Comparer, Context, FeatureType } from './feature-type.ts';
import { checkCode, composed } from './set.ts';

type Category = string | number | boolean;

function bind(_: null, { seed }: Context): Comparer<Category> {
  const termOf = (value: Category) => hashText(composed(value), seed);
  const terms = (value: Category, _id: string, out: number[]) => {
    if (value !== '') out.push(termOf(value));
  };
  let anchorTerm = 0;
  return {
    columns: ['same', 'sharedRarity'],
    native: { routine: 'category' },
    buckets: terms,
    terms,
    prepare(value, _id, out, rarity) {
      const term = termOf(value);
      out.f64(term);
      out.f32(rarity(term) / 16);
      return value !== '';
    },
    anchor({ memory, at }) {
      anchorTerm = memory.f64[at >>> 1];
    },
    compare({ memory, at }, out, column) {
      const same = memory.f64[at >>> 1] === anchorTerm;
      out[column] = same ? 1 : 0;
      out[column + 1] = same ? memory.f32[at + 2] : 0;
    },
    shared: (a, b) => (a !== '' && composed(a) === composed(b) ? [[composed(a), termOf(a)]] : []),
  };
}

export const category: FeatureType<Category, null> = {
  parse(input) {
    if (typeof input === 'number') checkCode(input, []);
    else if (typeof input !== 'string' && typeof input !== 'boolean') {
      throw refusal([], `expected a string, a number or a boolean, got ${describe(input)}`);
    }
    return input;
  },
  comparison: { fit: () => null, bind },
};
