import type { AlertBatch, Reach } from '../engine/live-graph.ts';
import { builder } from './builder.ts';
import { costs, EVENT } from './cost.ts';
import { PointType } from './point.ts';

const ReachType = builder.objectRef<Reach>('Reach').implement({
  description: 'The strongest chain of edges from a point to one with this label. Edges count in both directions.',
  fields: (t) => ({
    point: t.exposeID('point'),
    label: t.exposeString('label'),
    score: t.exposeFloat('score', {
      description: "That of the chain's weakest edge, rounded down to hundredths. It does not fall as a group grows.",
    }),
    path: t.exposeIDList('path', { description: 'From the point to the labelled one.' }),
  }),
});

const AlertBatchType = builder.objectRef<AlertBatch>('AlertBatch').implement({
  fields: (t) => ({
    cursor: t.exposeString('cursor', {
      description:
        'Pass it as `after` to go on from this batch. It is good across restarts, new epochs and the nodes of a cluster.',
    }),
    alerts: t.expose('alerts', { type: [ReachType] }),
  }),
});

builder.objectField(PointType, 'reach', (t) =>
  t.field({
    type: ReachType,
    nullable: true,
    description: 'Null where no chain leads to the label. A point with another label has no chain, and carries none.',
    args: { label: t.arg.string({ required: true }) },
    extensions: costs(() => ({ work: 5 })),
    resolve: ({ id }, { label }, { live, loaders }) => loaders.reach(live, label).load(id),
  }),
);

builder.subscriptionField('alerts', (t) =>
  t.field({
    type: AlertBatchType,
    description:
      'Unlabelled points that come within reach of the label. With no cursor it starts with those that already are,\n' +
      'and with one, with those that have come since and still are.',
    args: {
      label: t.arg.string({ required: true }),
      minScore: t.arg.float({ required: true, defaultValue: 0.5 }),
      after: t.arg.string(),
    },
    extensions: costs(() => EVENT),
    subscribe: (_, options, { live }) => live.watchAlerts(options),
    resolve: (batch) => batch,
  }),
);
