import type { Prediction, PredictionChange } from '../engine/live-graph.ts';
import { checkFirst } from '../resolvers/pages.ts';
import { builder } from './builder.ts';
import { costs, EVENT, pageSize } from './cost.ts';
import { PointType } from './point.ts';
import { batchWrite } from './write.ts';

const LabelInput = builder.inputType('LabelInput', {
  fields: (t) => ({ id: t.id({ required: true }), label: t.string({ description: 'Null removes the label.' }) }),
});

const PredictionType = builder.objectRef<Prediction>('Prediction').implement({
  fields: (t) => ({
    label: t.exposeString('label'),
    score: t.exposeFloat('score', {
      description:
        '0 to 1. Falls with distance from the labelled points, so it means something with a single label too.',
    }),
  }),
});

const PredictedPointType = builder.objectRef<PredictionChange['points'][number]>('PredictedPoint').implement({
  fields: (t) => ({
    id: t.exposeID('id'),
    prediction: t.expose('prediction', {
      type: PredictionType,
      nullable: true,
      description: "Null when the point no longer meets the subscription's terms, or was deleted.",
    }),
  }),
});

const PredictionChangeType = builder.objectRef<PredictionChange>('PredictionChange').implement({
  fields: (t) => ({
    revision: t.expose('revision', { type: 'Revision' }),
    points: t.expose('points', { type: [PredictedPointType] }),
  }),
});

builder.objectField(PointType, 'predictions', (t) =>
  t.field({
    type: [PredictionType],
    nullable: true,
    description: 'Propagated labels, best first. Empty where no label reaches.',
    args: { first: t.arg.int({ required: true, defaultValue: 1 }) },
    extensions: costs((args, scope) => ({ work: 5, items: pageSize(args, scope, scope.points) })),
    resolve: ({ id }, { first }, { engine, live, loaders }) =>
      loaders.predictions(live, checkFirst(first, engine)).load(id),
  }),
);

builder.mutationField('setLabels', (t) =>
  t.field({
    ...batchWrite('labels'),
    args: { labels: t.arg({ type: [LabelInput], required: true }), requestId: t.arg.id() },
    resolve: (_, { labels, requestId }, { engine }) =>
      engine.setLabels(
        labels.map(({ id, label = null }) => ({ id, label })),
        { requestId },
      ),
  }),
);

builder.subscriptionField('predictionsChanged', (t) =>
  t.field({
    type: PredictionChangeType,
    description:
      "Points whose best label changes, or whose score crosses minScore either way. With label, only that label's\n" +
      'score counts, best or not. With snapshot, the present state comes first.',
    args: {
      label: t.arg.string(),
      minScore: t.arg.float({ required: true, defaultValue: 0 }),
      snapshot: t.arg.boolean({ required: true, defaultValue: false }),
    },
    extensions: costs(() => EVENT),
    subscribe: (_, options, { live }) => live.watchPredictions(options),
    resolve: (change) => change,
  }),
);
