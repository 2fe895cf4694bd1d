import type { Contribution, Pair } from '../engine/engine.ts';
import { toPointRef } from '../resolvers/neighbors.ts';
import { builder } from './builder.ts';
import { costs, length } from './cost.ts';
import { PointRefInput } from './point.ts';

/** The cost of explaining one pair, which is scored again for each feature. */
export const EXPLANATION = { work: 20, items: 5 };

export const ContributionType = builder.objectRef<Contribution>('Contribution').implement({
  fields: (t) => ({
    feature: t.exposeString('feature'),
    effect: t.exposeFloat('effect', {
      description: 'The score, less the score with this feature missing from both points.',
    }),
    shared: t.exposeStringList('shared', { description: 'The rarest words or elements that both points have.' }),
  }),
});

const PairInput = builder.inputType('PairInput', {
  fields: (t) => ({
    a: t.field({ type: PointRefInput, required: true }),
    b: t.field({ type: PointRefInput, required: true }),
  }),
});

function toPair({ a, b }: typeof PairInput.$inferInput): Pair {
  return { a: toPointRef(a), b: toPointRef(b) };
}

builder.queryFields((t) => ({
  similarities: t.floatList({
    nullable: { list: false, items: true },
    description: "The model's score for each pair, whether or not the index would propose it. Null for an unknown id.",
    args: { pairs: t.arg({ type: [PairInput], required: true }) },
    extensions: costs((args) => ({ work: 10 * length(args.pairs) })),
    resolve: (_, { pairs }, { engine }) => engine.similarities(pairs.map(toPair)),
  }),
  explanations: t.field({
    type: t.listRef(t.listRef(ContributionType), { nullable: true }),
    description: 'What each feature did to the score of each pair, largest effect first. Null for an unknown id.',
    args: { pairs: t.arg({ type: [PairInput], required: true }) },
    extensions: costs((args) => ({
      work: EXPLANATION.work * length(args.pairs),
      items: EXPLANATION.items * length(args.pairs),
    })),
    resolve: (_, { pairs }, { engine }) => engine.explain(pairs.map(toPair)),
  }),
}));
