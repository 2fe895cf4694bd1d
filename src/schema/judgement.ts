import type { Judgement } from '../engine/engine.ts';
import { checkFirst, judgementPage } from '../resolvers/pages.ts';
import { builder, pageArguments } from './builder.ts';
import { costs, pageSize, SCAN } from './cost.ts';
import { EdgeType } from './edge.ts';
import { batchWrite } from './write.ts';

const JudgementType = builder.objectRef<Judgement>('Judgement').implement({
  fields: (t) => ({ a: t.exposeID('a'), b: t.exposeID('b'), similar: t.exposeBoolean('similar') }),
});

const JudgementConnectionType = builder.connectionObject({ type: JudgementType, name: 'JudgementConnection' });

const JudgementInput = builder.inputType('JudgementInput', {
  fields: (t) => ({
    a: t.id({ required: true }),
    b: t.id({ required: true }),
    similar: t.boolean({ description: 'Null withdraws the judgement.' }),
  }),
});

builder.queryFields((t) => ({
  judgements: t.field({
    type: JudgementConnectionType,
    description: 'Each judged pair once, with a before b, ordered by a and then b.',
    args: pageArguments,
    extensions: costs((args, scope) => ({ work: SCAN, items: pageSize(args, scope) })),
    resolve: (_, page, context) => judgementPage(context, page),
  }),
  uncertainPairs: t.field({
    type: [EdgeType],
    description: 'The unjudged pairs whose judgement would teach the model most.',
    args: { first: t.arg.int({ required: true, defaultValue: 10 }) },
    extensions: costs((args, scope) => ({ work: 10 * SCAN, items: pageSize(args, scope) })),
    resolve: (_, { first }, { engine }) => engine.uncertainPairs(checkFirst(first, engine)),
  }),
}));

builder.mutationField('judgePairs', (t) =>
  t.field({
    ...batchWrite('pairs'),
    description: 'Judgements train the model, and two points judged not similar never share a duplicate cluster.',
    args: { pairs: t.arg({ type: [JudgementInput], required: true }), requestId: t.arg.id() },
    resolve: (_, { pairs, requestId }, { engine }) =>
      engine.judgePairs(
        pairs.map(({ a, b, similar = null }) => ({ a, b, similar })),
        { requestId },
      ),
  }),
);
