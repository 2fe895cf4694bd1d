import { MOST_MERGED } from '../engine/assembly/cluster-record.ts';
import type { Cluster, ClusterChange } from '../engine/live-graph.ts';
import { clusterPage, memberPage } from '../resolvers/pages.ts';
import { builder, pageArguments } from './builder.ts';
import { costs, EVENT, pageSize } from './cost.ts';
import { PointConnectionType, PointType } from './point.ts';

const ClusterKindType = builder.enumType('ClusterKind', {
  values: {
    DUPLICATES: { description: 'Points that are the same thing.' },
    COMMUNITIES: { description: 'Densely linked groups.' },
  },
});

const kindArgument = builder.args((t) => ({ kind: t.field({ type: ClusterKindType, required: true }) }));

const ClusterType = builder.objectRef<Cluster>('Cluster').implement({
  fields: (t) => ({
    id: t.exposeID('id'),
    kind: t.expose('kind', { type: ClusterKindType }),
    size: t.exposeInt('size'),
    record: t.field({
      type: 'Features',
      description: "One merged record: for each feature, the members' commonest value, or of several the fullest.",
      extensions: costs((_, { points, siblings }) => ({ work: 20 + Math.min(MOST_MERGED, points / siblings) })),
      resolve: ({ id }, _, { engine }) => engine.clusterRecord(id),
    }),
    members: t.field({
      type: PointConnectionType,
      description: 'By id.',
      args: pageArguments,
      extensions: costs((args, scope) => {
        const items = pageSize(args, scope, scope.points / scope.siblings);
        return { items, work: 20 + items };
      }),
      resolve: ({ id }, page, context) => memberPage(context, id, page),
    }),
  }),
});

const ClusterConnectionType = builder.connectionObject({ type: ClusterType, name: 'ClusterConnection' });

const ClusterMoveType = builder.objectRef<ClusterChange['moves'][number]>('ClusterMove').implement({
  fields: (t) => ({
    point: t.exposeID('point'),
    from: t.exposeID('from', { nullable: true }),
    to: t.exposeID('to', { nullable: true }),
  }),
});

const ClusterChangeType = builder.objectRef<ClusterChange>('ClusterChange').implement({
  fields: (t) => ({
    revision: t.expose('revision', { type: 'Revision' }),
    moves: t.expose('moves', { type: [ClusterMoveType] }),
  }),
});

builder.objectField(PointType, 'cluster', (t) =>
  t.field({
    type: ClusterType,
    nullable: true,
    description: 'Null while the point is alone.',
    args: kindArgument,
    extensions: costs(() => ({ work: 5 })),
    resolve: ({ id }, { kind }, { live, loaders }) => loaders.clusters(live, kind).load(id),
  }),
);

builder.queryFields((t) => ({
  cluster: t.field({
    type: ClusterType,
    nullable: true,
    args: { id: t.arg.id({ required: true }) },
    resolve: (_, { id }, { live }) => live.getCluster(id),
  }),
  clusters: t.field({
    type: ClusterConnectionType,
    description: 'Largest first.',
    args: { ...kindArgument, minSize: t.arg.int({ required: true, defaultValue: 2 }), ...pageArguments },
    extensions: costs((args, scope) => ({
      work: 1_000,
      items: pageSize(args, scope, scope.points / 2),
      disjoint: true,
    })),
    resolve: (_, page, context) => clusterPage(context, page),
  }),
}));

builder.subscriptionField('clustersChanged', (t) =>
  t.field({
    type: ClusterChangeType,
    description: 'Points that move between clusters. With snapshot, the present state comes first, as moves from null.',
    args: { ...kindArgument, snapshot: t.arg.boolean({ required: true, defaultValue: false }) },
    extensions: costs(() => EVENT),
    subscribe: (_, options, { live }) => live.watchClusters(options),
    resolve: (change) => change,
  }),
);
