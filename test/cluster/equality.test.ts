import { expect } from 'vitest';
import { allNeighborhoods, dice, everyType, open, plain, randomFeatures, times } from '../engine/world.ts';
import {
  allPoints,
  copyOf,
  edgesOf,
  eventually,
  fold,
  foldEdges,
  foldNeighbors,
  groupsOf,
  joinAll,
  natsTest,
  oneServer,
  threeServers,
} from './world.ts';

const outcome = (promise) => promise.catch(({ code, message, faults }) => ({ code, message, faults }));

/** A write that may well be refused, as when it names a point that is not there. */
function randomRequest(roll, ids) {
  const { int, pick, random } = roll;
  const some = (make) => times(1 + int(pick([1, 2, 6])), make);
  const features = () => (random() < 0.02 ? { price: 'dear' } : randomFeatures(roll, ids));
  const label = () => pick([undefined, undefined, null, 'red', 'blue', 'green']);
  const options = { requestId: random() < 0.2 ? `request ${int(12)}` : null };
  const upsert = () => ['upsertPoints', some(() => ({ id: pick(ids), features: features(), label: label() }))];
  const [method, entries] = pick([
    upsert,
    upsert,
    upsert,
    () => ['updatePoints', some(() => ({ id: pick(ids), features: features() }))],
    () => ['deletePoints', some(() => pick(ids))],
    () => ['setLabels', some(() => ({ id: pick(ids), label: label() ?? null }))],
    () => ['judgePairs', some(() => ({ a: pick(ids), b: pick(ids), similar: pick([true, false, null]) }))],
  ])();
  return (engine) => outcome(engine[method](entries, options));
}

const queries = [
  {},
  { k: 3, candidates: 3 },
  { k: 40, candidates: 500 },
  { minScore: 0.2, minOverlap: 0.05 },
  { where: [{ feature: 'price', min: 1 }], candidates: 4 },
];

async function expectSameReads(node, single, ids, roll) {
  const same = async (read) => expect(await outcome(read(node()))).toEqual(await outcome(read(single)));
  const described = { features: randomFeatures(roll, ids) };
  const pairs = times(8, (i) => ({ a: { id: roll.pick(ids) }, b: i < 2 ? described : { id: roll.pick(ids) } }));
  for (const query of queries) await same((engine) => allNeighborhoods(engine, ids, query));
  await same(async (engine) =>
    (await engine.neighbors(described)).map((found) => ({ ...found, point: copyOf(found.point) })),
  );
  await same((engine) => engine.neighbors({ id: 'nobody' }));
  await same((engine) => engine.neighborhoods([described, { features: { nonsense: 1 } }]));
  await same((engine) => engine.similarities(pairs));
  await same((engine) => engine.explain(pairs));
  await same(async (engine) => (await engine.getPoints(ids)).map(copyOf));
  await same((engine) => allPoints(engine, 13));
  await same((engine) => allPoints(engine, 5, [{ feature: 'kind', anyOf: ['p'] }]));
  await same((engine) => engine.listJudgements());
  await same(async (engine) => ({ ...(await engine.status({ settled: true })), watches: 0 }));
  await same(async ({ live }) =>
    groupsOf(
      ids,
      (await live.clustersOf('DUPLICATES', ids)).map((cluster) => cluster?.id),
    ),
  );

  // Each side keeps label scores to within 0.001 of the same fixed point.
  const [ours, theirs] = await Promise.all([node(), single].map(({ live }) => live.predictions(ids, 10)));
  for (const [i, predictions] of theirs.entries()) {
    const scoreIn = (list, wanted) => list.find(({ label }) => label === wanted)?.score ?? 0;
    for (const { label } of [...predictions, ...ours[i]]) {
      expect(Math.abs(scoreIn(ours[i], label) - scoreIn(predictions, label))).toBeLessThan(0.0021);
    }
  }
}

async function subscribe(node, ids, roll) {
  const asked = times(10, (i) => [i < 8 ? { id: ids[i] } : { features: {} }, queries[i % 4]]);
  asked.push([{ features: randomFeatures(roll, ids) }, {}], [{ id: ids[0] }, queries[4]]);
  const watches = await Promise.all(asked.map(async (request) => foldNeighbors(await node().watch(...request))));
  const edges = foldEdges(await node().live.watchEdges());
  const clusters = fold(
    await node().live.watchClusters({ kind: 'DUPLICATES', snapshot: true }),
    new Map(),
    (seen, { moves }) => {
      for (const { point, to } of moves) seen.set(point, to);
    },
  );
  const predicted = fold(await node().live.watchPredictions({ snapshot: true }), new Map(), (seen, { points }) => {
    for (const { id, prediction } of points) seen.set(id, prediction?.label);
  });

  return async function expectFolded(single) {
    for (const [i, [point, query]] of asked.entries()) {
      const neighbors = plain((await single.neighborhoods([point], query))[0]) ?? [];
      await eventually(() => watches[i].error ?? watches[i].state).toEqual(
        new Map(neighbors.map(([id, ...rest]) => [id, rest])),
      );
    }
    await eventually(() => edges.error ?? edges.state).toEqual(await edgesOf(single, ids));
    const { live } = node();
    const members = (await live.clustersOf('DUPLICATES', ids)).map((cluster) => cluster?.id ?? null);
    await eventually(() => clusters.error ?? ids.map((id) => clusters.state.get(id) ?? null)).toEqual(members);
    const best = (await live.predictions(ids, 1)).map(([first]) => first?.label);
    await eventually(() => predicted.error ?? ids.map((id) => predicted.state.get(id))).toEqual(best);
  };
}

async function expectSameHistory(nats, shards, seed, config, threads) {
  const roll = dice(seed);
  const ids = times(90, (i) => (i % 9 === 0 ? `点 ${i}` : `p${i}`));
  const options = { config: { refresh: 'manual', graph: { k: 4, candidates: 9 }, ...config }, liveGraph: true };
  const single = await open(options);
  const nodes = await joinAll(nats, shards, { ...options, threads });
  const node = () => roll.pick(nodes);
  const expectFolded = await subscribe(node, ids, roll);
  const first = ids.slice(10).map((id) => ({ id, features: randomFeatures(roll, ids) }));
  expect(await node().upsertPoints(first)).toEqual(await single.upsertPoints(first));

  const verdicts = new Set();
  for (let round = 0; round < 4; round++) {
    for (let i = 0; i < 30; i++) {
      const request = randomRequest(roll, ids);
      const expected = await request(single);
      expect(await request(node())).toEqual(expected);
      verdicts.add(expected.code);
    }
    await expectSameReads(node, single, ids, roll);
    await expectFolded(single);
    if (round % 2 === 1) continue;
    const retrain = round !== 2;
    expect(await node().refresh({ retrain })).toEqual(await single.refresh({ retrain }));
  }
  expect(verdicts).toEqual(new Set([undefined, 'NOT_FOUND', 'BAD_USER_INPUT']));
  expect(Buffer.from(await node().exportModel())).toEqual(Buffer.from(await single.exportModel()));
  expect(await node().uncertainPairs(5)).toEqual(await single.uncertainPairs(5));
  expect(await node().exportTraining()).toEqual(await single.exportTraining());
  expect(nodes.flatMap(({ fatal }) => fatal)).toEqual([]);
}

natsTest('two shards of two replicas answer as one embedded engine does, after a random history', async () => {
  await expectSameHistory(await threeServers(), ['0/2', '1/2', '0/2', '1/2'], 1, { features: everyType }, 1);
});

natsTest('so do three shards whose feature types are inferred', async () => {
  await expectSameHistory(await oneServer(), ['0/3', '1/3', '2/3'], 2, {}, 0);
});

natsTest('under a model trained on classes, duplicates are still told by the label-free one', async () => {
  const { int, normal, pick } = dice(3);
  const points = times(400, (i) => {
    const features = {
      vector: times(6, (axis) => normal() + (axis === i % 4 ? 2 : 0)),
      tags: times(4, () => `t${(i % 4) * 6 + int(12)}`),
    };
    return { id: `p${i}`, features, label: i < 300 ? `class ${i % 4}` : null };
  });
  const copies = times(20, (i) => ({ id: `copy ${i}`, features: pick(points).features }));
  const ids = [...points, ...copies].map(({ id }) => id);
  const options = { config: { refresh: 'manual', labels: 'class' }, liveGraph: true };
  const results = [];
  for (const engine of [await open(options), (await joinAll(await oneServer(), ['0/2', '1/2'], options))[0]]) {
    await engine.upsertPoints(points);
    const epoch = await engine.refresh();
    await engine.status({ settled: true });
    await engine.upsertPoints(copies);
    await engine.status({ settled: true });
    const duplicates = groupsOf(
      ids,
      (await engine.live.clustersOf('DUPLICATES', ids)).map((cluster) => cluster?.id),
    );
    results.push({ epoch, duplicates, edges: await edgesOf(engine, ids) });
  }
  expect(results[0].epoch.model).not.toBe('untrained');
  expect(results[0].duplicates.length).toBeGreaterThan(0);
  expect(results[1]).toEqual(results[0]);
});
