import { expect, test } from 'vitest';
import { seededRandom } from '../../src/engine/hash.ts';
import { chooseKernel } from '../../src/engine/native/addon.ts';
import { expectFixedPoint, foldPredictions, predictionMap, Reader } from './checks.ts';
import { connect, names, World } from './world.ts';

const check = (world) => expectFixedPoint(world.graph, world.ids, world.edges, world.labels);

const SHAPES = {
  'two points': (world) => world.link(['p0', 'p1', 1]),
  'a star': (world) => {
    for (const id of names(700)) world.set(id, id === 'p1' ? [] : [['p1', 1]]);
  },
  'a bipartite graph': (world) => {
    for (const a of names(8)) for (const b of names(8, 'q')) world.link([a, b, 1]);
  },
  'a long path': (world) => world.link(...names(300).map((id, i) => [id, `p${i + 1}`, 1])),
  'a clique of tiny scores': (world) => world.clique(names(10), 1e-6),
  'a clique on a thread': (world) => {
    world.clique(names(10, 'q'), 1);
    world.link(['p0', 'q0', 0.2]);
  },
};

test.each(Object.keys(SHAPES))('one label reaches its fixed point on %s, and is taken back', async (shape) => {
  const world = new World();
  SHAPES[shape](world);
  world.set('far');
  world.label('far', 'only');
  world.label('p0', 'only');
  await world.step();
  await check(world);
  expect(await world.graph.predictions(['p0', 'nobody'], 5)).toEqual([[{ label: 'only', score: 1 }], []]);

  world.label('p0', null);
  await world.step();
  expect((await world.graph.predictions(world.ids, 5)).flat()).toEqual([{ label: 'only', score: 1 }]);
});

test('scores fall with distance and with weak edges', async () => {
  const world = new World();
  world.link(['seed', 'near', 0.95], ['near', 'further', 0.95], ['seed', 'faint', 0.02]);
  world.label('seed', 'harmful');
  await world.step();
  const [near, further, faint] = (await world.graph.predictions(['near', 'further', 'faint'], 1)).map(
    ([best]) => best?.score ?? 0,
  );
  expect(near).toBeGreaterThan(0.5);
  expect(further).toBeLessThan(near);
  expect(faint).toBeLessThan(0.1);
});

test('after a reset, a point that lost its links takes in even a faint new one', async () => {
  const world = new World();
  world.link(['seed', 'a', 1], ['seed', 'b', 1]);
  world.label('seed', 'x');
  await world.step();
  world.set('seed', [['b', 1]]);
  world.set('a');
  await world.step({ reset: true });
  world.link(['seed', 'a', 0.01]);
  await world.step();
  await check(world);
});

test('a hub follows the points that gather round it, and the last common label can go', async () => {
  const world = new World({}, { kernel: chooseKernel(undefined, console) });
  world.set('hub');
  for (const [i, id] of names(900).entries()) {
    world.set(id, [['hub', 0.8]]);
    if (i % 3 === 0) world.label(id, i < 600 ? 'early' : 'late');
    if (i < 599 || i % 50 !== 49) continue;
    await world.step();
    await check(world);
  }
  for (const id of [...world.labels.keys()]) world.delete(id);
  await world.step();
  expect((await world.graph.predictions(world.ids, 1)).flat()).toEqual([]);
});

test('10,000 labels each reach their own points', async () => {
  const world = new World();
  for (let i = 0; i < 10_000; i++) {
    world.link([`a${i}`, `b${i}`, 0.9], [`b${i}`, `b${(i + 1) % 10_000}`, 0.3]);
    world.label(`a${i}`, `l${i}`);
  }
  await world.step();
  const best = await world.graph.predictions(names(10_000, 'b'), 1);
  expect(best.map(([{ label }]) => label)).toEqual(names(10_000, 'l'));
});

// Over 500 points, common labels are kept in a matrix and rare ones in lists, and move from one to the other.
test.each([
  ['typescript', 1, 4],
  [chooseKernel(undefined, console), 2, 4],
  [chooseKernel(undefined, console), 3, 80],
])('common and rare labels stay within 0.001 through churn (%s, seed %i)', async (kernel, seed, common) => {
  const random = seededRandom(seed);
  const below = (bound) => Math.floor(random() * bound);
  const world = new World({ k: 5 }, { kernel });
  const places = new Map();
  const terms = [{}, { minScore: 0.3 }, { label: 'l0' }, { label: 'l1', minScore: 0.05 }];
  await world.step();
  const readers = await Promise.all(
    terms.map(async (one) => new Reader(await world.graph.watchPredictions(one), foldPredictions)),
  );
  for (let step = 0; step < 12; step++) {
    for (let count = step < 3 ? 330 : [1, 5, 60][step % 3]; count > 0; count--) {
      const id = `p${below(step < 3 ? 3_000 : 1_000)}`;
      if (places.has(id) && random() < 0.5) {
        places.delete(id);
        world.delete(id);
        continue;
      }
      if (!places.has(id)) world.set(id);
      places.set(id, [random(), random(), random()]);
      if (random() < (common > 4 ? 0.6 : 0.1))
        world.label(id, random() < 0.9 ? `l${below(common)}` : `rare${below(5)}`);
    }
    if (step === 6) for (const [id, label] of [...world.labels]) if (label === 'l1') world.label(id, null);
    if (step === 7) for (const id of world.ids.slice(0, 8)) world.label(id, 'l1');
    connect(world, places, (distance) => [Math.exp(-2 * distance)]);
    await world.step({ reset: step === 9 });
    await check(world);
    for (const [i, reader] of readers.entries()) {
      expect(await reader.read()).toEqual(await predictionMap(world.graph, world.ids, terms[i]));
    }
  }
});
