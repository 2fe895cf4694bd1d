import type { Edge } from '../engine/engine.ts';
import type { GraphChange } from '../engine/live-graph.ts';
import { builder } from './builder.ts';
import { costs, EVENT } from './cost.ts';

export const EdgeType = builder.objectRef<Edge>('Edge').implement({
  description: "target is one of source's neighbors.",
  fields: (t) => ({ source: t.exposeID('source'), target: t.exposeID('target'), score: t.exposeFloat('score') }),
});

const EdgeKeyType = builder.objectRef<Omit<Edge, 'score'>>('EdgeKey').implement({
  fields: (t) => ({ source: t.exposeID('source'), target: t.exposeID('target') }),
});

const GraphChangeType = builder.objectRef<GraphChange>('GraphChange').implement({
  fields: (t) => ({
    revision: t.expose('revision', { type: 'Revision' }),
    cursor: t.exposeString('cursor', { description: 'Pass it as `after` to go on from this event.' }),
    reset: t.exposeBoolean('reset', { description: 'Forget every edge before applying this event.' }),
    partial: t.exposeBoolean('partial', { description: 'More parts of this revision follow.' }),
    upserted: t.expose('upserted', { type: [EdgeType] }),
    removed: t.expose('removed', { type: [EdgeKeyType] }),
  }),
});

builder.subscriptionField('graphChanged', (t) =>
  t.field({
    type: GraphChangeType,
    description:
      'Edge changes of the whole live graph. Starts with a reset and every edge, in parts, unless after can be resumed.',
    args: { after: t.arg.string() },
    extensions: costs(() => EVENT),
    subscribe: (_, options, { live }) => live.watchEdges(options),
    resolve: (change) => change,
  }),
);
