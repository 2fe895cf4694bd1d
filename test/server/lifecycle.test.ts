import { once } from 'node:events';
import { connect as connectTcp, Socket } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as op from './generated/operations.ts';
import { eventually, follow, fruit, manyPoints, serve, WATCH, watchesReach } from './harness.ts';

/** Makes the engine's method wait, as it would behind a slow disk, until the returned function is called. */
function hold(engine, method) {
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  const original = engine[method].bind(engine);
  const spy = vi.spyOn(engine, method).mockImplementation((...args) => released.then(() => original(...args)));
  return { release, reached: (calls) => eventually(() => expect(spy).toHaveBeenCalledTimes(calls)), spy };
}

describe('leaving', () => {
  test('frees the watch, however the reader leaves', async () => {
    const { socket, events, engine, get } = await serve();
    const [polite, abrupt, stream] = [await socket(), await socket(), await events(WATCH)];
    for (const { subscribe } of [polite, abrupt]) subscribe('1', WATCH);
    await watchesReach(engine, 3);
    polite.say({ id: '1', type: 'complete' });
    await watchesReach(engine, 2);
    abrupt.socket.terminate();
    await watchesReach(engine, 1);
    stream.leave();
    await watchesReach(engine, 0);
    expect(await (await get('/metrics')).text()).toContain('kith_subscriptions 0\n');
  });

  test('frees a watch that was still opening', async () => {
    const { socket, url, engine, get } = await serve();
    const { release, reached, spy } = hold(engine, 'watch');
    const [polite, abrupt] = [await socket(), await socket()];
    for (const { subscribe } of [polite, abrupt]) subscribe('1', WATCH);
    const tcp = connectTcp(Number(new URL(url).port), '127.0.0.1');
    // The second request waits behind the first, which never ends.
    tcp.write(`GET /graphql?query=${encodeURIComponent(WATCH)} HTTP/1.1\r\nhost: localhost\r\n\r\n`.repeat(2));
    await reached(4);
    polite.say({ id: '1', type: 'complete' });
    abrupt.socket.terminate();
    tcp.destroy();
    await get('/health');
    release();
    await Promise.all(spy.mock.results.map(({ value }) => value));
    await watchesReach(engine, 0);
  });

  test('is assumed of a WebSocket that answers no pings, and not of one that does', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => vi.useRealTimers());
    const { socket, ask, engine } = await serve();
    const [silent, alive] = [await socket({ autoPong: false }), await socket()];
    for (const { subscribe } of [silent, alive]) subscribe('1', WATCH);
    for (let i = 0; i < 5; i++) {
      vi.advanceTimersByTime(30_000);
      await once(alive.socket, 'ping');
      await ask(op.SettledDocument);
    }
    expect(await silent.closed).toBe(1006);
    vi.useRealTimers();
    await watchesReach(engine, 1);
  });
});

describe('a slow reader', () => {
  const HEAVY =
    'subscription { neighborhoodChanged(point: {id: "apple"}, k: 1) { neighbors { point { id features } } } }';
  const WRITES = 150;
  const copy = (i) => ({ id: `copy${i}`, features: { ...fruit[0].features, extra: 'x'.repeat(500_000) } });

  test.each(['WebSocket', 'SSE'])('over %s is sent merged events, and ends on the last state', async (transport) => {
    const { socket, events, engine } = await serve({ liveGraph: false });
    await engine.deletePoints(['apple2', 'cherry', 'pear', 'plum']);
    const seen = [];
    const see = ({ neighbors }) => seen.push(neighbors[0]?.point.id);
    let resume;
    if (transport === 'SSE') {
      const stream = await events(HEAVY);
      resume = () => follow(stream, see);
    } else {
      const client = await socket();
      client.socket.on('message', () => see(client.messages.pop().payload.data.neighborhoodChanged)).pause();
      client.subscribe('1', HEAVY);
      resume = () => client.socket.resume();
    }
    await watchesReach(engine, 1);

    for (let i = 0; i < WRITES; i++) {
      await Promise.all([engine.upsertPoints([copy(i)]), engine.deletePoints([`copy${i - 1}`])]);
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    resume();
    await eventually(() => expect(seen.at(-1)).toBe(`copy${WRITES - 1}`));
    expect(seen.length).toBeLessThan(WRITES / 3);
  });

  test('that stalls for good is dropped, and one with nothing to read is not', async () => {
    const { setTimeout: arm } = Socket.prototype;
    const hurried = vi.spyOn(Socket.prototype, 'setTimeout').mockImplementation(function (ms, callback) {
      return arm.call(this, ms === 120_000 ? 100 : ms, callback);
    });
    onTestFinished(() => hurried.mockRestore());
    const { events, engine, url } = await serve({ liveGraph: false });
    const idle = await events(op.NeighborhoodChangedDocument, { point: { id: 'later' } });
    await idle.next();
    const stalled = connectTcp(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
    onTestFinished(() => stalled.destroy());
    stalled.write(`GET /graphql?query=${encodeURIComponent(HEAVY)} HTTP/1.1\r\nhost: localhost\r\n\r\n`);
    await watchesReach(engine, 2);
    let copies = 0;
    await eventually(async () => {
      await engine.deletePoints(['apple2', `copy${copies++}`]);
      await engine.upsertPoints([copy(copies)]);
      expect((await engine.status()).watches).toBe(1);
    });
    await engine.upsertPoints([{ id: 'later', features: {} }]);
    expect((await idle.next()).value.data.neighborhoodChanged.exists).toBe(true);
  });

  test('that goes on asking is not listened to until it reads', async () => {
    const points = [{ id: 'big', features: { extra: 'x'.repeat(100_000) } }];
    const { socket, engine, ask } = await serve({ points, liveGraph: false });
    const reads = vi.spyOn(engine, 'getPoints');
    const client = await socket();
    client.socket.pause();
    for (let i = 0; i < 600; i++) client.subscribe(String(i), '{ point(id: "big") { features } }');
    for (let i = 0; i < 30; i++) await ask(op.SettledDocument);
    expect(reads.mock.calls.length).toBeLessThan(400);
    client.socket.resume();
    await eventually(() => expect(client.messages.filter(({ type }) => type === 'next').length).toBe(600));
  });
});

test('other requests are answered while a large result is built', async () => {
  const { post, engine } = await serve({ points: manyPoints(200), liveGraph: false });
  const found = await engine.neighbors({ id: 'p0' }, { k: 199 });
  let built = 0;
  const counted = ({ point, ...rest }) => ({
    ...rest,
    point: {
      get id() {
        built++;
        return point.id;
      },
    },
  });
  vi.spyOn(engine, 'neighborhoods').mockResolvedValue(Array(500).fill(found.map(counted)));
  let done = false;
  const large = post(op.NeighborhoodsDocument, { points: Array(500).fill({ id: 'p0' }), k: 199 }).finally(() => {
    done = true;
  });
  const progress = new Set();
  while (!done) progress.add(await post('{ __typename }').then(() => built));
  expect((await large).data.neighborhoods).toHaveLength(500);
  expect([...progress].filter((count) => count > 0 && count < built).length).toBeGreaterThan(1);
});

describe('close', () => {
  test('answers the writes it has accepted, ends streams, and closes sockets with 1001', async () => {
    const { server, engine, post, socket, events, get } = await serve({ settings: { shutdownSeconds: 60 } });
    const { release, reached } = hold(engine, 'deletePoints');
    const [busy, idle, stream] = [await socket(), await socket(), await events(WATCH)];
    idle.subscribe('1', WATCH);
    await stream.next();
    await watchesReach(engine, 2);
    busy.subscribe('1', op.DeleteDocument, { ids: ['pear'] });
    const overHttp = post(op.DeleteDocument, { ids: ['plum'] });
    await reached(2);

    const closing = server.close();
    expect(await idle.closed).toBe(1001);
    expect(idle.messages.map(({ type }) => type)).toEqual(['next']);
    expect((await stream.next()).value.errors[0].extensions.code).toBe('UNAVAILABLE');
    busy.subscribe('2', op.DeleteDocument, { ids: ['apple'] });
    await eventually(() => expect(busy.messages[0].payload[0].extensions.code).toBe('UNAVAILABLE'));
    expect(
      await get('/ready').then(
        ({ status }) => status,
        () => 503,
      ),
    ).toBe(503);

    release();
    expect((await overHttp).data.deletePoints.count).toBe(1);
    expect(await busy.closed).toBe(1001);
    expect(busy.messages.slice(1)).toMatchObject([
      { payload: { data: { deletePoints: { count: 1 } } } },
      { type: 'complete' },
    ]);
    await closing;
    expect(await engine.status()).toMatchObject({ size: 3, watches: 0 });
  });

  test('does not wait for a connection that has asked for nothing', async () => {
    const { server, url, get, logs } = await serve({ settings: { shutdownSeconds: 60 } });
    const tcp = connectTcp(Number(new URL(url).port), '127.0.0.1');
    await get('/health');
    await Promise.all([server.close(), once(tcp, 'close')]);
    expect(logs.filter(({ msg }) => msg.includes('still busy'))).toEqual([]);
  });

  test('does not wait for ever for a client that stalls', async () => {
    const { server, url, socket, get, logs } = await serve({ settings: { shutdownSeconds: 0.1 } });
    (await socket()).socket.pause();
    const tcp = connectTcp(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
    tcp.write(
      'POST /graphql HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\ncontent-length: 9\r\n\r\n{',
    );
    await get('/health');
    await server.close();
    expect(logs.map(({ msg }) => msg)).toContainEqual(expect.stringContaining('still busy'));
  });
});
