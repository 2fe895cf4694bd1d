import type { Feature } from '../engine/config.ts';
import type { Progress, Status } from '../engine/engine.ts';
import { builder } from './builder.ts';
import { EpochType } from './epoch.ts';

const FeatureType = builder.objectRef<Feature>('Feature').implement({
  fields: (t) => ({
    name: t.exposeString('name'),
    type: t.exposeString('type'),
    dimensions: t.exposeInt('dimensions', { nullable: true, description: 'Null for all but vectors.' }),
    metric: t.string({
      nullable: true,
      description: 'cosine or euclidean. Null for all but vectors.',
      resolve: ({ type, metric = 'cosine' }) => (type === 'vector' ? metric : null),
    }),
  }),
});

const ProgressType = builder.objectRef<Progress>('Progress').implement({
  fields: (t) => ({
    stage: t.exposeString('stage'),
    fraction: t.exposeFloat('fraction', { description: 'From 0 to 1, within the stage.' }),
  }),
});

const GraphType = builder.objectRef<Status>('Graph').implement({
  fields: (t) => ({
    size: t.exposeInt('size'),
    revision: t.expose('revision', { type: 'Revision' }),
    settledRevision: t.expose('settledRevision', {
      type: 'Revision',
      nullable: true,
      description: 'Edges, clusters and predictions are current up to here. Null without the live graph.',
    }),
    backlog: t.exposeInt('backlog', {
      nullable: true,
      description: 'Written points that the live graph has yet to take in. Null without the live graph.',
    }),
    fitting: t.expose('fitting', {
      type: ProgressType,
      nullable: true,
      description: 'The next epoch, while one is being fitted.',
    }),
    rebuilding: t.expose('rebuilding', {
      type: ProgressType,
      nullable: true,
      description: "The live graph's rebuild, while one runs.",
    }),
    watches: t.exposeInt('watches', { description: 'Open neighborhoodChanged subscriptions.' }),
    features: t.expose('features', { type: [FeatureType] }),
    epoch: t.expose('epoch', { type: EpochType }),
    kernel: t.exposeString('kernel', {
      description: 'The code path in use, such as avx512, avx2, scalar or typescript.',
    }),
  }),
});

builder.queryField('graph', (t) =>
  t.field({
    type: GraphType,
    description: 'With settled, waits until edges, clusters and predictions reflect every write acknowledged so far.',
    args: { settled: t.arg.boolean({ required: true, defaultValue: false }) },
    resolve: (_, options, { engine }) => engine.status(options),
  }),
);
