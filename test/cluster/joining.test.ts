import { Kvm } from '@nats-io/kv';
import { Objm } from '@nats-io/obj';
import { expect } from 'vitest';
import { allNeighborhoods, dice, everyType, open, randomFeatures, randomWrite, times } from '../engine/world.ts';
import {
  allPoints,
  edgesOf,
  eventually,
  fold,
  foldEdges,
  holderAmong,
  inspect,
  join,
  joinAll,
  natsTest,
  oneServer,
  threeServers,
  until,
} from './world.ts';

const config = { refresh: 'manual', features: everyType, graph: { k: 4, candidates: 10 } };
const ids = times(60, (i) => `p${i}`);
const pointsFor = (roll) =>
  ids.map((id, i) => ({ id, features: randomFeatures(roll, ids), label: i < 5 ? `l${i}` : null }));
const valuesIn = (manager) => new Kvm(manager.jetstream()).open('kith');
const firstEntry = async (manager) => (await manager.streams.info('KITH_LOG')).state.first_seq;

natsTest('nodes start from a snapshot and the tail of a trimmed log, with any number of shards', async () => {
  const nats = await oneServer();
  const manager = await inspect(nats);
  const roll = dice(4);
  const single = await open({ config });
  const old = await joinAll(nats, ['0/2', '1/2'], { config, liveGraph: false, checkpointBytes: 1 });
  const both = (write) => Promise.all([old[0], single].map(write));
  const points = pointsFor(roll);
  await both((engine) => engine.upsertPoints(points, { requestId: 'first' }));
  await both((engine) => engine.judgePairs([{ a: 'p1', b: 'p2', similar: false }]));
  await both((engine) => engine.refresh());
  await until(async () => {
    const bulky = ids
      .slice(40)
      .map((id) => ({ id, features: { ...randomFeatures(roll, ids), extra: 'x'.repeat(5_000) } }));
    await both((engine) => engine.upsertPoints(bulky));
    return (await firstEntry(manager)) > 4;
  });
  for (let seed = 0; seed < 10; seed++)
    await both((engine) => randomWrite(engine, new Map(), dice(seed), ids.slice(5)));

  async function expectSame(node) {
    expect(await allPoints(node)).toEqual(await allPoints(single));
    expect(await allNeighborhoods(node, ids, {})).toEqual(await allNeighborhoods(single, ids, {}));
    expect(await node.listJudgements()).toEqual([{ a: 'p1', b: 'p2', similar: false }]);
    expect(await node.upsertPoints(points, { requestId: 'first' })).toEqual({ revision: 1, count: 60 });
    await expect(node.upsertPoints([], { requestId: 'first' })).rejects.toThrow('a different write');
    expect(await node.status()).toEqual(await single.status());
  }
  await expectSame(await join(nats, '1/2').then(async (node) => old.push(node) && node));
  const wider = await joinAll(nats, ['0/3', '1/3', '2/3']);
  await both((engine) => engine.deletePoints(['p7']));
  await expectSame(wider[0]);
  for (const node of old) await node.close();
  expect(await wider[1].refresh()).toEqual(await single.refresh());
  await expectSame(wider[2]);
});

natsTest('when the lease changes hands, cluster ids last and an edge subscription goes on', async () => {
  const nodes = await joinAll(await oneServer(), ['0/2', '1/2', '0/2', '1/2'], { config });
  const holder = await until(() => holderAmong(nodes));
  const node = nodes.find((other) => other !== holder);
  const copies = (title, from) => times(3, (i) => ({ id: ids[from + i], features: { title, tags: [title] } }));
  for (const [i, title] of ['tin owl', 'red oak', 'sea café'].entries()) {
    await node.upsertPoints(copies(title, 9 - 3 * i));
    await node.status({ settled: true });
  }
  const before = await node.live.clustersOf('DUPLICATES', ids);
  expect(new Set(before.filter(Boolean).map(({ id }) => id)).size).toBe(3);
  const edges = foldEdges(await node.live.watchEdges());
  const clusters = fold(await node.live.watchClusters({ kind: 'DUPLICATES' }), null, () => {});

  await holder.close();
  await node.upsertPoints([
    { id: ids[20], features: { price: 1 } },
    { id: ids[21], features: { price: 1 } },
  ]);
  await node.status({ settled: true });
  expect(await node.live.clustersOf('DUPLICATES', ids.slice(0, 20))).toEqual(before.slice(0, 20));
  await eventually(() => edges.error ?? edges.state).toEqual(await edgesOf(node, ids));
  await eventually(() => clusters.error?.code).toBe('UNAVAILABLE');
});

natsTest('a node stops at a bad checksum or a gap in the log', async () => {
  const nats = await oneServer();
  const manager = await inspect(nats);
  const node = await join(nats, '0/1', { config });
  await node.upsertPoints(pointsFor(dice(5)));
  const { data } = await manager.streams.getMessage('KITH_LOG', { seq: 1 });
  await manager.jetstream().publish('KITH_LOG', data.with(100, data[100] ^ 1));
  await eventually(() => node.fatal[0]?.message).toBe('entry 2 of KITH_LOG fails its checksum');
  await expect(node.getPoints(ids)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await expect(join(nats, '0/1')).rejects.toThrow('entry 2 of KITH_LOG fails its checksum');

  await manager.streams.purge('KITH_LOG', { seq: 2 });
  await expect(join(nats, '0/1')).rejects.toThrow('KITH_LOG has a gap: entry 1 is gone');
});

natsTest('an entry that reaches the log twice counts once, and a damaged snapshot is refused', async () => {
  const nats = await oneServer();
  const manager = await inspect(nats);
  const node = await join(nats, '0/1', { config, liveGraph: false, checkpointBytes: 1 });
  await node.upsertPoints(pointsFor(dice(6)));
  const { data } = await manager.streams.getMessage('KITH_LOG', { seq: 1 });
  await node.deletePoints(['p0']);
  await manager.jetstream().publish('KITH_LOG', data);
  expect(await node.status()).toMatchObject({ revision: 2, size: 59 });

  const values = await valuesIn(manager);
  await until(() => values.get('snapshot'));
  await node.close();
  const name = `${(await values.get('snapshot')).json().shards[0].folder}/0`;
  const objects = await new Objm(manager.jetstream()).open('kith');
  await objects.putBlob({ name }, (await objects.getBlob(name)).subarray(0, -4));
  await expect(join(nats, '0/1')).rejects.toThrow(`the object ${name} fails its checksum`);
});

natsTest('a node takes on the settings of the cluster, and says where it differs', async () => {
  const nats = await oneServer();
  const first = await join(nats, '0/1', { config });
  expect(first.said.join()).toContain('single NATS server');
  expect(first.said.join()).not.toContain('Scores may differ');
  await expect(join(nats, '0/1', { config: { ...config, graph: { k: 5 } } })).rejects.toThrow('differs in "graph"');
  await expect(join(nats, '0/1', { liveGraph: false })).rejects.toThrow('leave out --no-live-graph');

  const values = await valuesIn(await inspect(nats));
  const settings = (await values.get('settings')).json();
  await values.put('settings', JSON.stringify({ ...settings, scoring: 'ONNX Runtime 1.0.0 on arm64 (scalar)' }));
  const second = await join(nats, '0/1');
  expect(second.config).toEqual(first.config);
  expect(second.said.join()).toMatch(/1\.0\.0 on arm64.*Scores may differ/);
  await values.put('settings', JSON.stringify({ ...settings, format: 3 }));
  await expect(join(nats, '0/1')).rejects.toThrow('its data has format 3');
});

natsTest('a node goes on when the NATS server that it is connected to, and reads the log from, dies', async () => {
  const nats = await threeServers();
  const [doomed] = nats.servers;
  const manager = await inspect(nats);
  const node = await until(async () => {
    const joined = await join(doomed, '0/1', { config, liveGraph: false });
    const consumers = await manager.consumers.list('KITH_LOG').next();
    const newest = consumers.toSorted((a, b) => Date.parse(a.created) - Date.parse(b.created)).at(-1);
    return newest?.cluster.leader === doomed.name ? joined : joined.close();
  });
  await doomed.stop();
  const write = () => node.upsertPoints(pointsFor(dice(7)), { requestId: 'after' }).catch(({ code }) => code);
  await eventually(write).toEqual({ revision: 1, count: 60 });
});
