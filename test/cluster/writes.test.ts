import { writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { writeLinearModel } from '../../src/engine/scoring/onnx-writer.ts';
import { allNeighborhoods, open, scratchFolder, times } from '../engine/world.ts';
import { allPoints, eventually, foldNeighbors, inspect, join, joinAll, natsTest, oneServer, until } from './world.ts';

const numbers = Object.fromEntries(times(12, (i) => [`n${i}`, { type: 'number' }]));
const features = { ...numbers, tags: { type: 'set' }, blob: { type: 'payload' } };
const options = { config: { refresh: 'manual', features }, liveGraph: false };
const tagged = (count, tags = ['a']) => times(count, (i) => ({ id: `p${i}`, features: { tags } }));

natsTest('writes that race through different nodes are applied as if one after another', async () => {
  const nodes = await joinAll(await oneServer(), ['0/2', '1/2', '0/2'], options);
  const [a, b, c] = nodes;
  await a.upsertPoints(tagged(10));

  const patch = (i) => nodes[i % 3].updatePoints([{ id: 'p0', features: { [`n${i}`]: i } }]);
  const patched = await Promise.all(times(12, patch));
  expect(patched.map(({ revision }) => revision).sort((x, y) => x - y)).toEqual(times(12, (i) => i + 2));
  const merged = { tags: ['a'], ...Object.fromEntries(times(12, (i) => [`n${i}`, i])) };
  expect((await b.getPoints(['p0']))[0].features).toEqual(merged);

  const deletes = await Promise.all(nodes.map((node) => node.deletePoints(['p1', 'p2', 'p3'])));
  expect(deletes.map(({ count }) => count).sort()).toEqual([0, 0, 3]);

  const once = await Promise.all(nodes.map((node) => node.deletePoints(['p4'], { requestId: 'once' })));
  expect(once).toEqual(times(3, () => ({ revision: 17, count: 1 })));
  expect((await c.status()).revision).toBe(17);

  for (const id of ['p5', 'p6', 'p7', 'p8']) {
    await Promise.allSettled([a.deletePoints([id]), b.judgePairs([{ a: 'p9', b: id, similar: true }])]);
  }
  expect(await c.listJudgements()).toEqual([]);

  const pipelined = [
    a.upsertPoints([{ id: 'new', features: { n0: 1 } }]),
    a.updatePoints([{ id: 'new', features: { n1: 2 } }]),
    a.setLabels([{ id: 'new', label: 'last' }]),
  ];
  await Promise.all(pipelined);
  expect(await c.getPoints(['new'])).toMatchObject([{ label: 'last', features: { n0: 1, n1: 2 } }]);
});

natsTest('of different writes that race under one request id, one is applied and the others are refused', async () => {
  const nodes = await joinAll(await oneServer(), ['0/2', '1/2', '0/2'], options);
  const write = (node, i) => node.upsertPoints([{ id: `p${i}`, features: {} }], { requestId: 'shared' });
  const outcomes = await Promise.allSettled(nodes.map(write));
  expect(outcomes.map(({ reason }) => reason?.code).sort()).toEqual(['BAD_USER_INPUT', 'BAD_USER_INPUT', undefined]);
  expect(await allPoints(nodes[0])).toHaveLength(1);
});

natsTest('two nodes that infer different types for a new feature agree on one', async () => {
  const [a, b] = await joinAll(await oneServer(), ['0/2', '1/2'], { config: { refresh: 'manual' }, liveGraph: false });
  const outcomes = await Promise.allSettled([
    a.upsertPoints([{ id: 'x', features: { size: { lat: 1, lon: 2 } } }]),
    b.upsertPoints([{ id: 'y', features: { size: 3 } }]),
  ]);
  expect(outcomes.map(({ reason }) => reason?.code).sort()).toEqual(['BAD_USER_INPUT', undefined]);
  expect(await allPoints(b)).toHaveLength(1);
  expect((await a.status()).features).toEqual((await b.status()).features);
});

natsTest("a batch larger than NATS's message limit is one entry, and is seen whole or not at all", async () => {
  const nats = await oneServer();
  const [a, b] = await joinAll(nats, ['0/2', '1/2'], options);
  const points = times(60, (i) => ({
    id: `p${i}`,
    label: null,
    features: { tags: ['a'], blob: `${i}`.repeat(60_000) },
  }));
  await expect(a.upsertPoints([...points, { id: 'bad', features: { n0: 'x' } }])).rejects.toThrow(
    'points[60].features.n0',
  );

  const writing = a.upsertPoints(points);
  const sizes = new Set();
  await until(async () => sizes.add((await b.status()).size).has(60));
  expect(await writing).toEqual({ revision: 1, count: 60 });
  expect([...sizes].filter((size) => size !== 0)).toEqual([60]);
  expect((await (await inspect(nats)).streams.info('KITH_LOG')).state.messages).toBe(1);
  expect(new Set(await allPoints(b))).toEqual(new Set(points));
});

natsTest('a shard with no replica makes reads unavailable, never partial, until one is back', async () => {
  const nats = await oneServer();
  const [a, b] = await joinAll(nats, ['0/2', '1/2'], options);
  const single = await open(options);
  for (const engine of [a, single]) await engine.upsertPoints(tagged(20));
  const watch = foldNeighbors(await a.watch({ features: { tags: ['a'] } }));
  await eventually(() => watch.state.size).toBe(10);

  await b.close();
  const unavailable = { code: 'UNAVAILABLE', message: 'shard 1/2 has no live replica' };
  await expect(a.neighbors({ features: { tags: ['a'] } })).rejects.toMatchObject(unavailable);
  await expect(a.listPoints({ first: 5 })).rejects.toMatchObject(unavailable);
  await expect(a.status()).rejects.toMatchObject(unavailable);
  await expect(a.deletePoints(tagged(20).map(({ id }) => id))).rejects.toMatchObject(unavailable);
  for (const engine of [a, single]) await engine.upsertPoints(tagged(30, ['a', 'b']));
  await eventually(() => watch.error).toMatchObject(unavailable);

  await join(nats, '1/2');
  const ids = tagged(30).map(({ id }) => id);
  expect(await allNeighborhoods(a, ids, {})).toEqual(await allNeighborhoods(single, ids, {}));
});

natsTest('under `refresh: auto` the lease holder fits an epoch as the graph grows', async () => {
  const [a, b] = await joinAll(await oneServer(), ['0/2', '1/2'], { config: { features }, liveGraph: false });
  await a.upsertPoints(tagged(30));
  await eventually(async () => (await b.status()).epoch).toMatchObject({ number: 1, points: 30 });
});

natsTest('a node that brings a custom model puts it in service when it takes the lease', async () => {
  const nats = await oneServer();
  const first = await join(nats, '0/1', options);
  await first.upsertPoints(tagged(5));
  await first.refresh();
  const model = `${scratchFolder()}/model.onnx`;
  writeFileSync(
    model,
    writeLinearModel(
      (await first.exportTraining()).columns.map(() => 0),
      0,
    ),
  );
  await first.close();
  const second = await join(nats, '0/1', { ...options, model });
  await eventually(async () => (await second.status()).epoch.model).toBe('custom');
  expect((await second.neighbors({ id: 'p0' })).map(({ score }) => score)).toEqual([0.5, 0.5, 0.5, 0.5]);
});
