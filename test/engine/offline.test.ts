import { expect, test } from 'vitest';
import { buildGraph } from '../../src/engine/offline/build-graph.ts';
import { allNeighborhoods, dice, everyType, open, randomFeatures, times } from './world.ts';

const ids = times(80, (i) => `p${i}`);
const roll = dice(1);
const points = ids.map((id) => ({ id, features: randomFeatures(roll, ids) }));
const options = { config: { features: everyType }, threads: 2, load: (loader) => loader.upsertPoints(points) };

async function build(how, settings = options) {
  const batches = buildGraph(settings, how);
  const edges = [];
  for (;;) {
    const { done, value } = await batches.next();
    if (done) return { edges: edges.sort(), scoredPairs: value.scoredPairs };
    edges.push(...value.map(({ source, target, score }) => `${source} ${target} ${score}`));
  }
}

test('the offline graph by GUS is the neighbors of every point', async () => {
  const neighborhoods = await allNeighborhoods(await open(options), ids, { k: 4, candidates: 7 });
  const expected = neighborhoods.flatMap((neighbors, i) =>
    neighbors.map(([target, score]) => `${ids[i]} ${target} ${score}`),
  );
  expect((await build({ method: 'gus', k: 4, candidates: 7 })).edges).toEqual(expected.sort());
});

test('uncut, GUS and Grale give the same edges', async () => {
  const gus = await build({ method: 'gus', k: null, candidates: null });
  expect(gus.edges.length).toBeGreaterThan(1000);
  expect(await build({ method: 'grale', k: null, bucketSize: null })).toEqual(gus);
});

test('Bucket-S splits a large bucket, and Top-K prunes edges but not the pairs scored', async () => {
  const load = (loader) => loader.upsertPoints(ids.map((id) => ({ id, features: { own: ['one'] } })));
  const { edges, scoredPairs } = await build({ method: 'grale', k: 2, bucketSize: 10 }, { ...options, load });
  expect([edges.length, scoredPairs]).toEqual([80 * 2, 80 * 9]);
});
