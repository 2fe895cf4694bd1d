import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { folderWith } from '../cli/processes.ts';
import { times } from '../engine/world.ts';
import { eventually, inspect, join, joinAll, natsTest, oneServer, serverWith, threeServers, until } from './world.ts';

const config = { refresh: 'manual', features: { name: { type: 'text' }, extra: { type: 'payload' } } };
const bulky = (count, from = 0) =>
  times(count, (i) => ({ id: `p${from + i}`, features: { extra: 'x'.repeat(500_000) } }));
const joinWith = (nats, more) => join(nats, '0/1', { config, liveGraph: false, nats: { url: nats.url, ...more } });
const STREAMS = ['KITH_LOG', 'KITH_CLUSTER_IDS', 'KV_kith', 'OBJ_kith'];

/** The error of the first of many writes to fail. */
const fill = (node, points) => {
  let next = 0;
  return until(() =>
    node.upsertPoints(bulky(points, points * next++)).then(
      () => null,
      (error) => error,
    ),
  );
};

natsTest('with NATS away, a node logs it, and its health checks say so without waiting for NATS', async () => {
  const nats = await oneServer();
  const node = await folderWith().serve('--no-live-graph', { KITH_NATS: nats.url });
  const get = async (path) => (await fetch(new URL(path, node.url))).text();
  nats.child.kill('SIGSTOP');
  expect(await get('/ready')).toContain('the cluster did not answer in 4 s');
  await nats.stop();
  await node.waitFor('stderr', /Lost the connection to NATS at 127/);
  expect(await get('/ready')).toContain('lost its connection to NATS');
  expect(await get('/metrics')).toContain('kith_available 0');
  await nats.start();
  await node.waitFor('stderr', /Reconnected to NATS at 127/);
  await eventually(() => get('/ready')).toBe('{"status":"ready"}');
});

natsTest('an account that requires sizes gets them, and a full stream refuses writes until it is raised', async () => {
  const nats = await serverWith({
    accounts: { A: { jetstream: { max_bytes_required: true }, users: [{ user: 'a', password: 'a' }] } },
    no_auth_user: 'a',
  });
  await expect(joinWith(nats, {})).rejects.toThrow(/^NATS refused .*max bytes set. Set one with --nats-max-bytes$/);
  const node = await joinWith(nats, { maxBytes: 4e6 });
  for (const points of [1, 3]) {
    expect((await fill(node, points)).message).toMatch(
      /^NATS refused .*maximum bytes exceeded.*raise its limit in NATS$/,
    );
  }
  expect(node.said.join()).toContain('The stream is full');
  await expect(node.probe()).rejects.toThrow('The stream is full');
  const { size } = await node.status();

  const second = await joinWith(nats, { maxBytes: 40e6 });
  await joinWith(nats, { maxBytes: 1e6 });
  await node.upsertPoints(bulky(3, 100));
  expect((await node.probe()).size).toBe(size + 3);
  expect((await second.status()).size).toBe(size + 3);
});

natsTest('a full account refuses writes, and the node goes on reading', async () => {
  const nats = await serverWith({
    accounts: { A: { jetstream: { max_file: 3e6 }, users: [{ user: 'a', password: 'a' }] } },
    no_auth_user: 'a',
  });
  const node = await joinWith(nats, {});
  expect((await fill(node, 1)).message).toMatch(/^NATS refused .*resource limits exceeded for account/);
  await expect(node.probe()).rejects.toThrow('more storage');
  expect((await node.getPoints(['p0']))[0].id).toBe('p0');
  expect(node.fatal).toEqual([]);
});

natsTest('too many replicas are refused with the flag, which also changes the streams that exist', async () => {
  await expect(joinWith(await oneServer(), { replicas: 3 })).rejects.toThrow('lower --nats-replicas');
  const nats = await threeServers();
  await expect(joinWith(nats, { replicas: 5 })).rejects.toThrow(/no suitable peers.*lower --nats-replicas$/);
  const manager = await inspect(nats);
  const replicas = () =>
    Promise.all(STREAMS.map(async (name) => (await manager.streams.info(name)).config.num_replicas));
  const first = await joinWith(nats, { replicas: 1 });
  await first.upsertPoints(bulky(1));
  expect(await replicas()).toEqual([1, 1, 1, 1]);
  expect((await (await joinWith(nats, { replicas: 3 })).status()).size).toBe(1);
  expect(await replicas()).toEqual([3, 3, 3, 3]);
});

const [documented] = /^permissions \{.*?^\}/ms.exec(
  readFileSync(new URL('../../docs/scaling.md', import.meta.url), 'utf8'),
);
const serverAllowing = (permissions) =>
  serverWith(`no_auth_user: a\nauthorization { users: [{ user: a, password: a\n${permissions}\n}] }`);

natsTest('the documented permissions are enough', async () => {
  const nats = await serverAllowing(documented);
  const nodes = await joinAll(nats, ['0/2', '1/2'], { config, checkpointBytes: 1 });
  await nodes[0].upsertPoints([...bulky(20), ...['a', 'b'].map((id) => ({ id, features: { name: 'tin owl' } }))]);
  await nodes[1].status({ settled: true });
  await eventually(() => nodes.flatMap(({ said }) => said).join()).toContain('Took a snapshot');
  nodes.push(await join(nats, '0/2'));
  expect((await nodes[2].status()).size).toBe(22);
  expect(nodes.flatMap(({ said }) => said).join()).not.toContain('does not let');
});

natsTest('a missing permission is named, at the start or when it is first needed', async () => {
  const without = (text) => serverAllowing(documented.replace(text, ''));
  await expect(joinWith(await without('"$JS.API.>", '), {})).rejects.toThrow('not let this user publish to $JS.API');
  await expect(joinWith(await without(/(?<=subscribe: \[)"kith.>", /), {})).rejects.toThrow('subscribe to kith.');
  const node = await joinWith(await without('"KITH_LOG", '), {});
  const denial = 'NATS does not let this user publish to KITH_LOG. docs/scaling.md lists the permissions';
  await expect(node.upsertPoints(bulky(1))).rejects.toMatchObject({ code: 'UNAVAILABLE', message: denial });
  await expect(node.probe()).rejects.toThrow(denial);
  expect(node.said.filter((line) => line === denial)).toHaveLength(1);
});
