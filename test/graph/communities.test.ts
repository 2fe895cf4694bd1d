import { expect, test } from 'vitest';
import { seededRandom } from '../../src/engine/hash.ts';
import { clusterMap } from './checks.ts';
import { batchModularity, modularityOf } from './twins.ts';
import { connect, World } from './world.ts';

const PLACES = {
  // New points come in new blobs, so communities have to be born and to die.
  'drifting blobs': (random, i) => {
    const centre = seededRandom(Math.floor(i / 100 + random() * 4));
    return [0, 1, 2].map(() => centre() + 0.25 * random());
  },
  'an even square': (random) => [random(), random()],
  'five even dimensions': (random) => [0, 1, 2, 3, 4].map(random),
};

test.each(Object.keys(PLACES))("modularity stays within a fiftieth of batch Louvain's on %s", async (shape) => {
  const random = seededRandom(7);
  const world = new World();
  const places = new Map();
  const step = () => {
    connect(world, places, (distance) => (distance < 0.6 ? [Math.exp(-3 * distance)] : null));
    return world.step();
  };
  const ratio = async () =>
    modularityOf(world.edges, await clusterMap(world.graph, 'COMMUNITIES', world.ids)) / batchModularity(world.edges);

  for (let i = 0; i < 600; i++) places.set(`p${i}`, PLACES[shape](random, i));
  await step();
  expect(await ratio()).toBeGreaterThan(0.99);
  for (let i = 0; i < 300; i++) {
    places.delete(`p${i}`);
    world.delete(`p${i}`);
    places.set(`p${600 + i}`, PLACES[shape](random, 600 + i));
    if (i % 12 === 11) await step();
  }
  expect(await ratio()).toBeGreaterThan(0.98);

  const before = await clusterMap(world.graph, 'COMMUNITIES', world.ids);
  await world.restart();
  expect(await clusterMap(world.graph, 'COMMUNITIES', world.ids)).toEqual(before);
});
