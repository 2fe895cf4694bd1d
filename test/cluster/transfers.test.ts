import { expect, onTestFinished, vi } from 'vitest';
import { Calls } from '../../src/cluster/nats/calls.ts';
import { connectTo } from '../../src/cluster/nats/connect.ts';
import { provision } from '../../src/cluster/nats/connection.ts';
import { Health } from '../../src/cluster/nats/health.ts';
import { Log } from '../../src/cluster/nats/log.ts';
import { deleteObjects, dropLostChunks } from '../../src/cluster/nats/object-sweep.ts';
import { getObject, putObject } from '../../src/cluster/nats/objects.ts';
import { encode } from '../../src/engine/storage/codec.ts';
import { times } from '../engine/world.ts';
import { joinAll, natsTest, oneServer, serverWith, until } from './world.ts';

const silent = { info() {}, warn() {}, error() {} };

async function storesOn({ url }) {
  const [connection, stop] = [await connectTo({ url }), new AbortController()];
  onTestFinished(() => stop.abort() ?? connection.close());
  return provision({ connection, health: new Health(silent), stopped: stop.signal }, {}, silent);
}

natsTest('large entries are read and kept, whatever the clock of the node that wrote them', async () => {
  const log = new Log(await storesOn(await oneServer()), 'KITH_LOG');
  const entry = { kind: 'large', bytes: new Uint8Array(1_200_000) };
  await log.append({ kind: 'small' });
  onTestFinished(() => void vi.useRealTimers());
  const now = Date.now();
  for (const minutes of [-11, -600, 600]) {
    vi.useFakeTimers({ toFake: ['Date'], now: now + minutes * 60_000 });
    await log.append(entry);
  }
  vi.useRealTimers();
  await log.trim(1);
  for await (const logged of log.follow(1)) {
    expect(logged.entry?.kind).toBe('large');
    if (logged.position === 4) break;
  }
});

natsTest(
  'the chunks of an interrupted upload are removed once they are old, and a deleted object leaves nothing',
  async () => {
    const nats = await storesOn(await oneServer());
    const messages = async () => (await nats.manager.streams.info('OBJ_kith')).state.messages;
    await putObject(nats, 'whole', encode('kept'));
    const stalled = new ReadableStream({ start: (source) => source.enqueue(new Uint8Array(2_500)) });
    void nats.objects.put({ name: 'cut', options: { max_chunk_size: 1_000 } }, stalled);
    await until(async () => (await messages()) === 4);
    await dropLostChunks(nats);
    expect(await messages()).toBe(4);
    await dropLostChunks(nats, -1_000);
    expect(await messages()).toBe(2);
    expect(await getObject(nats, 'whole')).toBe('kept');
    await deleteObjects(nats, ({ name }) => name === 'whole');
    expect(await messages()).toBe(0);
  },
);

// Both nodes share this thread, so the one that receives reads nothing while the other sends.
natsTest('calls and replies far beyond max_pending arrive, in one piece or in many', async () => {
  const server = await serverWith({ max_pending: 8e6 });
  const [caller, callee] = await Promise.all([storesOn(server), storesOn(server)]);
  const [here, there] = [new Calls(caller), new Calls(callee)];
  there.serve('echo', { echo: (bytes) => bytes });
  await callee.connection.flush();
  const remote = here.on(() => there.self, 'echo');
  const echo = async (length) => (await remote.call('echo', new Uint8Array(length))).length;
  expect(await echo(40e6)).toBe(40e6);
  expect(await Promise.all(times(50, () => echo(600_000)))).toEqual(times(50, () => 600_000));
});

natsTest('large points come from other shards a few at a time, and a read of too many stops', async () => {
  const config = { refresh: 'manual', features: { tags: { type: 'set' }, extra: { type: 'payload' } } };
  const [node] = await joinAll(await oneServer(), ['0/2', '1/2'], { config, liveGraph: false });
  const extraOf = (id) => id.padEnd(600_000);
  const ids = times(24, (i) => `p${i}`);
  await node.upsertPoints(ids.map((id) => ({ id, features: { tags: ['all'], extra: extraOf(id) } })));
  const isWhole = (point) => point.features.extra === extraOf(point.id);
  const points = await node.getPoints(['none', ...ids]);
  expect(points.map((point) => point && isWhole(point) && point.id)).toEqual([null, ...ids]);
  const neighbors = await node.neighbors({ id: 'p0' }, { k: 23 });
  expect(neighbors.filter(({ point }) => isWhole(point))).toHaveLength(23);

  function allowing(features, left = 2e6) {
    const charge = (bytes) => {
      left -= bytes;
      if (left < 0) throw new Error('too much');
    };
    return { features, charge };
  }
  const many = times(5_000, (i) => ids[i % ids.length]);
  await expect(node.getPoints(many, allowing(true))).rejects.toThrow('too much');
  await expect(node.neighbors({ id: 'p0' }, { k: 23 }, allowing(true))).rejects.toThrow('too much');
  expect(await node.getPoints(many, allowing(false))).toHaveLength(5_000);
  const bare = await node.neighbors({ id: 'p0' }, { k: 23 }, allowing(false));
  expect(bare.map(({ point }) => point.id)).toEqual(neighbors.map(({ point }) => point.id));
});
