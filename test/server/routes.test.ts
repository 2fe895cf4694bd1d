import { mkdtempSync, rmSync } from 'node:fs';
import { Agent } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { KithError } from '../../src/engine/errors.ts';
import * as op from './generated/operations.ts';
import { manyPoints, serve } from './harness.ts';

test('health and readiness answer, and readiness fails with the engine', async () => {
  const { get, engine } = await serve();
  expect(await (await get('/health')).json()).toEqual({ status: 'alive' });
  expect(await (await get('/ready')).json()).toEqual({ status: 'ready' });
  vi.spyOn(engine, 'status').mockRejectedValue(new KithError('UNAVAILABLE', 'not now'));
  expect([(await get('/health')).status, (await get('/ready')).status]).toEqual([200, 503]);
});

test('an unknown path points to the API, and a wrong method names the right ones', async () => {
  const { get, raw } = await serve();
  const lost = await get('/graphiql');
  expect([lost.status, (await lost.json()).errors[0].message]).toEqual([404, expect.stringContaining('/graphql')]);
  expect(await raw('/graphql', { method: 'PUT' })).toMatchObject({ status: 405, headers: { allow: 'GET, POST' } });
});

test('metrics still answer while the graph is unavailable', async () => {
  const { get, engine } = await serve();
  expect(await (await get('/metrics')).text()).toMatch(/^kith_available 1$/m);
  engine.status = () => Promise.reject(new KithError('UNAVAILABLE', 'shard 1/2 has no live replica'));
  const text = await (await get('/metrics')).text();
  expect(text).toMatch(/^kith_available 0$/m);
  expect(text).not.toMatch(/^kith_points /m);
});

test('metrics give latency by stage, the backlog, subscriptions and errors', async () => {
  const { get, ask, post, connect } = await serve();
  await ask(op.NeighborsDocument, { point: { features: { name: 'red fig' } } });
  await ask(op.UpsertDocument, { points: manyPoints(2) });
  await post(op.NeighborsDocument, { point: { id: 'nobody' } });
  await connect().first(op.NeighborhoodChangedDocument, { point: { id: 'apple' } });
  await connect().first(op.GraphChangedDocument);
  await ask(op.SettledDocument);
  const text = await (await get('/metrics')).text();
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'kith_points 7',
      'kith_backlog_points 0',
      'kith_subscriptions 2',
      'kith_watches 1',
      'kith_errors_total{code="NOT_FOUND"} 1',
      'kith_operation_seconds_count{type="query"} 3',
      'kith_operation_seconds_count{type="mutation"} 1',
    ]),
  );
  for (const stage of ['embed', 'retrieve', 'score', 'commit']) {
    expect(text).toMatch(new RegExp(`^kith_stage_seconds_count{stage="${stage}"} [1-9]`, 'm'));
  }
});

test('each operation is logged as one JSON line', async () => {
  const { ask, logs } = await serve();
  await ask(op.PointDocument, { id: 'apple' });
  expect(logs.at(-1)).toMatchObject({ msg: 'operation', type: 'query', name: 'Point', ms: expect.any(Number) });
});

test('the model and the training matrix can be downloaded', async () => {
  const points = manyPoints(42).map((point, i) => ({ ...point, label: `l${i % 7}` }));
  const { get, engine } = await serve({ points, config: { labels: 'entity' }, liveGraph: false });
  expect(await (await get('/export/model')).bytes()).toEqual(new Uint8Array(await engine.exportModel()));

  const { columns, pairs, values, targets } = await engine.exportTraining();
  const [head, ...rows] = (await (await get('/export/training')).text()).trimEnd().split('\n').map(JSON.parse);
  expect(head).toEqual({ columns });
  expect(rows.length).toBeGreaterThan(0);
  expect(rows.map(({ a, b, similar }) => [a, b, +similar])).toEqual(pairs.map((pair, i) => [...pair, targets[i]]));
  expect(rows.flatMap((row) => row.values).join()).toBe(values.join());
});

test('a backup is what the engine gives, and one that fails midway is cut off', async () => {
  const data = mkdtempSync(join(tmpdir(), 'kith-'));
  onTestFinished(() => rmSync(data, { recursive: true }));
  const { get, engine } = await serve({ data, liveGraph: false });
  const copy = await buffer((await get('/backup')).body);
  expect(copy.equals(await buffer(engine.backup()))).toBe(true);

  vi.spyOn(engine, 'backup').mockImplementation(async function* () {
    yield copy.subarray(0, 100);
    throw new Error('the disk failed');
  });
  await expect(get('/backup').then((response) => response.arrayBuffer())).rejects.toThrow();
});

test('a server that stores nothing says why it has no backup', async () => {
  const response = await (await serve()).get('/backup');
  expect(response.ok).toBe(false);
  expect((await response.json()).errors[0].extensions.code).not.toBe('INTERNAL_SERVER_ERROR');
});

test('a client that offers HTTP/2 is answered over HTTP/1.1, on a connection that it can use again', async () => {
  const { raw } = await serve();
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  const headers = {
    connection: 'Upgrade, HTTP2-Settings',
    upgrade: 'h2c',
    'http2-settings': 'AAMAAABkAAQCAAAAAAIAAAAA',
    'content-type': 'application/json',
  };
  const body = '{"query":"{ graph { size } }"}'.padEnd(200_000);
  const answer = { status: 200, text: '{"data":{"graph":{"size":5}}}' };
  for (const framing of [{}, { 'transfer-encoding': 'chunked' }]) {
    expect(await raw('/graphql', { method: 'POST', headers: { ...headers, ...framing }, body, agent })).toMatchObject(
      answer,
    );
    expect(await raw('/graphql?query={graph{size}}', { headers, agent })).toMatchObject(answer);
    expect((await raw('/ready', { headers, agent })).status).toBe(200);
  }
});
