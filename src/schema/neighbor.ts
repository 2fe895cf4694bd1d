import type { NeighborhoodChange } from '../engine/engine.ts';
import { PAIRS_A_PIECE } from '../engine/reading/query.ts';
import { type FoundNeighbor, findNeighborhoods, findNeighbors, foundFrom, toPointRef } from '../resolvers/neighbors.ts';
import { builder } from './builder.ts';
import { ConditionInput } from './condition.ts';
import { type CostScope, costs, count, length, SCAN } from './cost.ts';
import { ContributionType, EXPLANATION } from './pair.ts';
import { PointRefInput, PointType } from './point.ts';

const neighborArguments = builder.args((t) => ({
  k: t.int({ description: 'Default: the configured k.' }),
  candidates: t.int({
    description:
      'How many points to take from the index and score (ScaNN-NN). Default: the configured number, and at least k.',
  }),
  minScore: t.float(),
  minOverlap: t.float({ description: 'Take only candidates whose sparse dot product is at least this.' }),
  where: t.field({ type: [ConditionInput], description: 'All must hold. Applied before candidates are cut.' }),
  labels: t.stringList({
    description: 'Only points that have one of these labels. Applied before candidates are cut.',
  }),
  exhaustive: t.boolean({
    description:
      'Where too few points share a bucket, those that pass the filters and share none are candidates too, with an\n' +
      'overlap of 0. A selective filter then still gives k neighbors, at the cost of a pass over all points.',
  }),
}));

const varietyArgument = builder.args((t) => ({
  distinct: t.boolean({
    description: 'Gives only the best point of each group of duplicates. It needs the live graph.',
  }),
}));

/** A typed query looks up every slip of its words, and reads the text of its candidates. */
const TYPED_WORK = 4;

function searchCost(args: Record<string, unknown>, { config: { graph, limits } }: CostScope) {
  const k = count(args.k, graph.k, limits.k);
  // With `distinct`, the list may have to be as long as any can be.
  const candidates = Math.max(
    args.distinct ? limits.k : k,
    count(args.candidates, graph.candidates, limits.candidates),
  );
  // Asking for few candidates does not make the pass over the index any cheaper.
  return {
    items: k,
    work: Math.max(candidates, 50) + 50 * length(args.where) + length(args.labels) + (args.exhaustive ? SCAN : 0),
  };
}

const NeighborType = builder.objectRef<FoundNeighbor>('Neighbor').implement({
  fields: (t) => ({
    point: t.expose('point', { type: PointType }),
    score: t.exposeFloat('score', { description: "The model's similarity, 0 to 1, the same in both directions." }),
    overlap: t.exposeFloat('overlap', { description: 'The sparse dot product that made this point a candidate.' }),
    explanation: t.field({
      type: [ContributionType],
      description: 'What each feature did to the score, largest effect first.',
      extensions: costs(() => EXPLANATION),
      resolve: ({ origin, point }, _, { loaders }) => (origin ? loaders.explanations().load({ origin, point }) : []),
    }),
  }),
});

const NeighborhoodChangeType = builder
  .objectRef<{ origin: FoundNeighbor['origin']; change: NeighborhoodChange }>('NeighborhoodChange')
  .implement({
    fields: (t) => {
      const list = (name: 'neighbors' | 'added' | 'updated', description?: string) =>
        t.field({
          type: [NeighborType],
          description,
          resolve: ({ origin, change }) => foundFrom(origin, change[name]),
        });
      return {
        revision: t.field({ type: 'Revision', resolve: ({ change }) => change.revision }),
        exists: t.boolean({
          description: 'False while the watched id names no point; neighbors is then empty.',
          resolve: ({ change }) => change.exists,
        }),
        neighbors: list('neighbors'),
        added: list('added'),
        removed: t.idList({ resolve: ({ change }) => change.removed }),
        updated: list('updated', 'Neighbors that stay, with a new score.'),
      };
    },
  });

builder.objectField(PointType, 'neighbors', (t) =>
  t.field({
    type: [NeighborType],
    description: 'Empty if the point has been deleted since it was read.',
    args: { ...neighborArguments, ...varietyArgument },
    extensions: costs(searchCost),
    resolve: (point, options, { loaders }, { fieldNodes }) => loaders.neighbors(fieldNodes[0], options).load(point),
  }),
);

builder.queryFields((t) => ({
  neighbors: t.field({
    type: [NeighborType],
    description:
      'The k most similar points, by falling score, then by id. A stored point is never its own neighbor. ' +
      'An unknown id is NOT_FOUND.',
    args: { point: t.arg({ type: PointRefInput, required: true }), ...neighborArguments, ...varietyArgument },
    extensions: costs(searchCost),
    resolve: (_, { point, ...options }, { engine }) => findNeighbors(engine, toPointRef(point), options),
  }),
  search: t.field({
    type: [NeighborType],
    description:
      'The points that best fit a typed query, over all text, set and category features. It allows for typos, and\n' +
      'goes by meaning too where there is an encoder. A score is how well the point fits, and has no explanation.',
    args: {
      text: t.arg.string({ required: true }),
      k: neighborArguments.k,
      where: neighborArguments.where,
      labels: neighborArguments.labels,
      ...varietyArgument,
    },
    extensions: costs((args, scope) => {
      const { items, work } = searchCost(args, scope);
      return { items, work: TYPED_WORK * work };
    }),
    resolve: async (_, { text, ...options }, { engine }) => foundFrom(null, await engine.search(text, options)),
  }),
  neighborhoods: t.field({
    type: t.listRef(t.listRef(NeighborType), { nullable: true }),
    description: 'neighbors for many points at once, in order, all at one revision. Null for an unknown id.',
    args: { points: t.arg({ type: [PointRefInput], required: true }), ...neighborArguments, ...varietyArgument },
    extensions: costs((args, scope) => {
      const { items, work } = searchCost({ ...args, exhaustive: false }, scope);
      // The points of one piece share a pass.
      const passes = args.exhaustive ? Math.ceil((work * length(args.points)) / PAIRS_A_PIECE) : 0;
      return { items: items * length(args.points), work: work * length(args.points) + SCAN * passes };
    }),
    resolve: (_, { points, ...options }, { engine }) => findNeighborhoods(engine, points.map(toPointRef), options),
  }),
}));

builder.subscriptionField('neighborhoodChanged', (t) =>
  t.field({
    type: NeighborhoodChangeType,
    description:
      'First the current neighborhood, then an event whenever it differs. An id may name a point that does not exist yet.',
    args: { point: t.arg({ type: PointRefInput, required: true }), ...neighborArguments },
    extensions: costs(searchCost),
    subscribe: (_, { point, ...options }, { engine }) => engine.watch(toPointRef(point), options),
    resolve: (change, { point }) => ({ origin: toPointRef(point), change }),
  }),
);
