import type { Point } from '../engine/engine.ts';
import { pointPage } from '../resolvers/pages.ts';
import { builder, pageArguments } from './builder.ts';
import { ConditionInput } from './condition.ts';
import { costs, length, pageSize, SCAN } from './cost.ts';
import { batchWrite, WriteResultType } from './write.ts';

export const PointType = builder.objectRef<Point>('Point').implement({
  fields: (t) => ({
    id: t.exposeID('id'),
    features: t.expose('features', { type: 'Features', extensions: costs(() => ({ work: 10 })) }),
    label: t.exposeString('label', { nullable: true }),
  }),
});

export const PointConnectionType = builder.connectionObject({ type: PointType, name: 'PointConnection' });

export const PointRefInput = builder.inputType('PointRef', {
  description: 'A stored point, or one that is only described.',
  isOneOf: true,
  fields: (t) => ({ id: t.id(), features: t.field({ type: 'Features' }) }),
});

const PointInput = builder.inputType('PointInput', {
  fields: (t) => ({
    id: t.id({ required: true }),
    features: t.field({ type: 'Features', required: true }),
    label: t.string({
      description: 'Labels train the model and seed label propagation; see `labels` in the configuration.',
    }),
  }),
});

const PointPatchInput = builder.inputType('PointPatch', {
  fields: (t) => ({ id: t.id({ required: true }), features: t.field({ type: 'Features', required: true }) }),
});

builder.queryFields((t) => ({
  point: t.field({
    type: PointType,
    nullable: true,
    args: { id: t.arg.id({ required: true }) },
    resolve: async (_, { id }, { engine }) => (await engine.getPoints([id]))[0],
  }),
  pointsById: t.field({
    type: [PointType],
    nullable: { list: false, items: true },
    description: 'In order, all at one revision. Null for an unknown id.',
    args: { ids: t.arg.idList({ required: true }) },
    extensions: costs((args) => ({ items: length(args.ids), work: length(args.ids) })),
    resolve: (_, { ids }, { engine }) => engine.getPoints(ids),
  }),
  points: t.field({
    type: PointConnectionType,
    description: 'In a fixed order that depends on the ids alone.',
    args: {
      ...pageArguments,
      where: t.arg({ type: [ConditionInput] }),
      labels: t.arg.stringList({ description: 'Only points that have one of these labels.' }),
    },
    extensions: costs((args, scope) => {
      const items = pageSize(args, scope, scope.points);
      return { items, work: items + SCAN * (length(args.where) + (args.labels ? 1 : 0)) };
    }),
    resolve: (_, page, context) => pointPage(context, page),
  }),
}));

builder.mutationFields((t) => ({
  upsertPoints: t.field({
    ...batchWrite('points'),
    description:
      'Inserts points, or replaces all their features. An omitted label stays; null removes it. ' +
      'Of two entries with one id, the later wins.',
    args: { points: t.arg({ type: [PointInput], required: true }), requestId: t.arg.id() },
    resolve: (_, { points, requestId }, { engine }) => engine.upsertPoints(points, { requestId }),
  }),
  updatePoints: t.field({
    ...batchWrite('points'),
    description: 'Changes only the named features of existing points; null clears one.',
    args: { points: t.arg({ type: [PointPatchInput], required: true }), requestId: t.arg.id() },
    resolve: (_, { points, requestId }, { engine }) => engine.updatePoints(points, { requestId }),
  }),
  deletePoints: t.field({
    ...batchWrite('ids'),
    description: 'Takes their labels and judgements too. Ids that do not exist are passed over and not counted.',
    args: { ids: t.arg.idList({ required: true }), requestId: t.arg.id() },
    resolve: (_, { ids, requestId }, { engine }) => engine.deletePoints(ids, { requestId }),
  }),
  deletePointsWhere: t.field({
    type: WriteResultType,
    description: 'Deletes the points that meet all the conditions, of those that were there when it was called.',
    args: {
      where: t.arg({ type: [ConditionInput], required: true }),
      keepLabelled: t.arg.boolean({ required: true, defaultValue: true }),
      requestId: t.arg.id(),
    },
    extensions: costs((args) => ({ work: SCAN * length(args.where) })),
    resolve: (_, { where, ...options }, { engine }) => engine.deletePointsWhere(where, options),
  }),
}));
