import type { Doubt, DuplicateSurvey } from '../engine/live-graph.ts';
import { checkFirst } from '../resolvers/pages.ts';
import { builder } from './builder.ts';
import { costs, pageSize, SCAN } from './cost.ts';
import { EdgeType } from './edge.ts';

const DoubtType = builder.objectRef<Doubt>('Doubt').implement({
  description: 'A point that only just is in its duplicate cluster, or only just is not in one with a rival.',
  fields: (t) => ({
    point: t.exposeID('point'),
    rival: t.exposeID('rival', { nullable: true }),
    score: t.exposeFloat('score', { description: 'With the rival, or else the best within its cluster.' }),
    margin: t.exposeFloat('margin', { description: 'How far that score is from giving another result.' }),
  }),
});

const SurveyType = builder.objectRef<DuplicateSurvey>('DuplicateSurvey').implement({
  fields: (t) => ({
    threshold: t.exposeFloat('threshold'),
    source: t.string({
      nullable: true,
      description: 'In a graph that links tables, the feature that names them.',
      resolve: (_, __, { engine }) => engine.config.link?.source,
    }),
    oneOfEach: t.boolean({
      description: 'Whether a cluster has at most one point of each source.',
      resolve: (_, __, { engine }) => engine.config.link?.many === false,
    }),
    groups: t.exposeInt('groups', { description: 'How many duplicate clusters there are.' }),
    grouped: t.exposeInt('grouped', { description: 'How many points they have.' }),
    histogram: t.exposeIntList('histogram', {
      description: 'Points by their best score, in 20 bins from 0 to 1. Those under half the threshold are left out.',
    }),
    doubts: t.expose('doubts', {
      type: [DoubtType],
      description: 'One for each cluster or near miss, least margin first.',
    }),
    pairs: t.expose('pairs', { type: [EdgeType], description: 'A fair sample of up to 50 pairs within clusters.' }),
  }),
});

builder.queryField('duplicateSurvey', (t) =>
  t.field({
    type: SurveyType,
    description: 'The duplicate clusters that are least certain, and how the scores are spread.',
    args: { first: t.arg.int({ required: true, defaultValue: 20 }) },
    extensions: costs((args, scope) => ({ work: 5 * SCAN, items: 50 + pageSize(args, scope) })),
    resolve: (_, { first }, { engine, live }) => live.surveyDuplicates(checkFirst(first, engine)),
  }),
);
