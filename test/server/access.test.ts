import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { checkServerOptions } from '../../src/server/settings.ts';
import { bearer, serve } from './harness.ts';

const tokens = { token: 'write-secret', readToken: 'read-secret' };
const READ = '{ graph { size } }';
const WRITE = 'mutation { deletePoints(ids: ["apple"]) { count } }';
const WATCH = 'subscription { neighborhoodChanged(point: {id: "pear"}) { exists } }';

/** 101 when the upgrade is accepted. */
function upgradeStatus(url, options) {
  return new Promise((resolve) => {
    const socket = new WebSocket(url, 'graphql-transport-ws', options).on('error', () => {});
    socket.on('unexpected-response', (_, response) => resolve(response.resume().statusCode));
    socket.on('open', () => resolve(101)).on('open', () => socket.terminate());
  });
}

describe('tokens', () => {
  test('HTTP and SSE need a token, and the read token cannot write', async () => {
    const { post, refusal, events, engine } = await serve(tokens);
    for (const headers of [{}, bearer('wrong'), bearer('write-secre'), { authorization: 'write-secret' }]) {
      for (const query of [READ, WRITE, WATCH, '{ __schema { types { name } } }']) {
        expect(await post(query, {}, { ...headers, accept: 'text/event-stream, application/json' })).toMatchObject({
          status: 401,
          errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
        });
      }
    }
    const reader = bearer(tokens.readToken);
    expect(await post(WRITE, {}, reader)).toMatchObject({
      status: 403,
      errors: [{ extensions: { code: 'FORBIDDEN' } }],
    });
    const streamed = { ...reader, accept: 'text/event-stream' };
    expect((await (await events(WRITE, {}, streamed)).next()).value.errors[0].extensions).toEqual({
      code: 'FORBIDDEN',
    });
    expect((await (await events(WATCH, {}, streamed)).next()).value.data.neighborhoodChanged.exists).toBe(true);
    expect((await post(READ, {}, reader)).data.graph.size).toBe(5);
    expect(await refusal(WRITE, {}, bearer(tokens.token))).toBeUndefined();
    expect((await engine.status()).size).toBe(4);
  });

  test('a WebSocket needs a token, and the read token cannot write', async () => {
    const { connect, socket } = await serve(tokens);
    for (const params of [undefined, bearer('wrong'), { token: 7 }, { headers: 'x' }]) {
      expect(await connect(params).first(READ)).toEqual({ closed: 4403 });
    }
    const reader = connect(bearer(tokens.readToken));
    expect(await reader.first(WRITE)).toMatchObject({ errors: [{ extensions: { code: 'FORBIDDEN' } }] });
    expect(await reader.first(READ)).toEqual({ data: { graph: { size: 5 } } });
    expect(reader.closes).toEqual([]);
    for (const params of [{ token: tokens.token }, { headers: { Authorization: `Bearer ${tokens.token}` } }]) {
      expect(await connect(params).first(WRITE)).toHaveProperty('data.deletePoints');
    }
    const byHeader = await socket({ headers: bearer(tokens.token) });
    byHeader.subscribe('1', WRITE);
    await expect.poll(() => byHeader.messages[0]?.type).toBe('next');
  });

  test('a WebSocket with no token is dropped before it can send a large message', async () => {
    const { socketUrl } = await serve(tokens);
    const socket = new WebSocket(socketUrl, 'graphql-transport-ws').on('error', () => {});
    await once(socket, 'open');
    socket.send(' '.repeat(2 ** 20), { fin: false });
    expect(await new Promise((resolve) => socket.on('close', resolve))).toBe(1006);
  });

  test('the operation that is chosen is the one that is checked', async () => {
    const { raw } = await serve(tokens);
    const { status } = await raw('/graphql', {
      method: 'POST',
      headers: { ...bearer(tokens.readToken), 'content-type': 'application/json' },
      body: JSON.stringify({ query: `query A ${READ} ${WRITE.replace('mutation', 'mutation B')}`, operationName: 'B' }),
    });
    expect(status).toBe(403);
  });

  test('with only a read token, nobody can write', async () => {
    const { post } = await serve({ readToken: 'r' });
    expect([(await post(WRITE)).status, (await post(WRITE, {}, bearer('r'))).status]).toEqual([401, 403]);
  });

  test('each route needs the token that the manual says', async () => {
    const { get } = await serve(tokens);
    const statuses = (path) =>
      Promise.all([{}, bearer(tokens.readToken)].map(async (headers) => (await get(path, headers)).status));
    for (const path of ['/health', '/ready']) expect(await statuses(path)).toEqual([200, 200]);
    for (const path of ['/metrics', '/export/model']) expect(await statuses(path)).toEqual([401, 200]);
    expect((await get('/export/training')).status).toBe(401);
    expect(await statuses('/backup')).toEqual([401, 403]);
  });

  test('GraphiQL shows no stored data to a visitor with no token', async () => {
    const points = [{ id: 'private-id', features: { name: 'private-name' } }];
    const { get } = await serve({ ...tokens, points });
    const page = async (headers) => (await get('/graphql', { accept: 'text/html', ...headers })).text();
    expect(/private-(id|name)/.test(await page({}))).toBe(false);
    expect(/private-name/.test(await page(bearer(tokens.readToken)))).toBe(true);
  });

  test('no token reaches the log', async () => {
    const { post, logs } = await serve(tokens);
    await post(WRITE, {}, bearer(tokens.readToken));
    await post(READ, {}, bearer('wrong-secret'));
    expect(logs.map(({ code }) => code)).toEqual(expect.arrayContaining(['FORBIDDEN', 'UNAUTHENTICATED']));
    expect(JSON.stringify(logs)).not.toContain('secret');
  });
});

describe('options', () => {
  test('listening beyond loopback needs a token or the opt-out', async () => {
    for (const host of ['0.0.0.0', '::', '', '192.0.2.1', '127.0.0.1.example.com']) {
      expect(() => checkServerOptions({ host })).toThrow(/--token.*--allow-unauthenticated/);
      for (const way of [{ token: 't' }, { readToken: 't' }, { allowUnauthenticated: true }]) {
        expect(() => checkServerOptions({ host, ...way })).not.toThrow();
      }
    }
    for (const host of ['127.0.0.1', '127.8.8.8', '::1', 'localhost']) {
      expect(() => checkServerOptions({ host })).not.toThrow();
    }
    await expect(serve({ host: '0.0.0.0' })).rejects.toThrow('--allow-unauthenticated');
  });

  test.each([
    [{ token: '' }, '--token: expected one or more'],
    [{ token: 'a', readToken: 'a' }, '--read-token: is the same as --token'],
    [{ settings: { origin: [] } }, 'server: unknown key "origin"; did you mean "origins"?'],
    [{ settings: { origins: ['https://a.example/'] } }, 'server.origins[0]: expected "*" or an origin'],
    [{ settings: { hosts: ['kith:4000'] } }, 'server.hosts[0]: expected "*" or a host name'],
    [{ settings: { limits: { cost: 0 } } }, 'server.limits.cost: '],
  ])('%j is refused with its place', (options, message) => {
    expect(() => checkServerOptions({ host: '127.0.0.1', ...options })).toThrow(message);
  });

  test('a port in use is refused with what to do', async () => {
    const { url } = await serve();
    await expect(serve({ port: Number(new URL(url).port) })).rejects.toThrow(/in use; choose another with --port/);
  });
});

describe('web pages', () => {
  const preflight = (raw, origin) =>
    raw('/graphql', { method: 'OPTIONS', headers: { origin, 'access-control-request-method': 'POST' } });
  const granted = ({ headers }) => headers['access-control-allow-origin'];

  test('CORS is off unless configured, and then only for the origins named', async () => {
    const closed = await serve();
    expect(granted(await preflight(closed.raw, 'https://app.example'))).toBeUndefined();
    const path = `/graphql?query=${encodeURIComponent(READ)}`;
    expect(granted(await closed.raw(path, { headers: { origin: 'https://app.example' } }))).toBeUndefined();

    const { raw } = await serve({ ...tokens, settings: { origins: ['https://app.example'] } });
    expect(await preflight(raw, 'https://app.example')).toMatchObject({
      status: 204,
      headers: { 'access-control-allow-headers': expect.stringContaining('authorization') },
    });
    const headers = { origin: 'https://app.example', ...bearer(tokens.token) };
    expect(granted(await raw(path, { headers }))).toBe('https://app.example');
    expect(granted(await preflight(raw, 'https://other.example'))).toBeUndefined();
  });

  test('POSTs are JSON only, and GET cannot write', async () => {
    const { raw, engine } = await serve();
    const json = JSON.stringify({ query: WRITE });
    for (const [type, body] of [
      ['application/x-www-form-urlencoded', `query=${encodeURIComponent(WRITE)}`],
      ['application/graphql', WRITE],
      ['text/plain', json],
      ['text/plain; application/json', json],
      [
        'multipart/form-data; boundary=b',
        `--b\r\ncontent-disposition: form-data; name="operations"\r\n\r\n${json}\r\n--b--`,
      ],
      [undefined, json],
    ]) {
      const headers = type ? { 'content-type': type } : {};
      expect((await raw('/graphql', { method: 'POST', headers, body })).status).toBe(415);
    }
    expect((await raw(`/graphql?query=${encodeURIComponent(WRITE)}`, {})).status).toBe(405);
    expect((await engine.status()).size).toBe(5);
  });

  test('Origin is checked on upgrade', async () => {
    const { socketUrl, url } = await serve({ settings: { origins: ['https://app.example'] } });
    for (const origin of [undefined, new URL(url).origin, 'https://app.example']) {
      expect(await upgradeStatus(socketUrl, { origin })).toBe(101);
    }
    for (const origin of ['https://other.example', 'null', 'http://127.0.0.1:1']) {
      expect(await upgradeStatus(socketUrl, { origin })).toBe(403);
    }
  });

  test('Host is checked when there is no token', async () => {
    const { raw, socketUrl } = await serve({ settings: { hosts: ['Kith.internal'] } });
    const status = async (host, path = '/graphql?query={__typename}') =>
      (await raw(path, { headers: { host } })).status;
    for (const host of ['localhost:4000', '[::1]:4000', 'kith.internal:80']) expect(await status(host)).toBe(200);
    for (const host of ['other.example', 'localhost.other.example']) expect(await status(host)).toBe(403);
    expect([await status('other.example', '/backup'), await status('other.example', '/health')]).toEqual([403, 200]);
    const rebound = { headers: { host: 'other.example' }, origin: 'http://other.example' };
    expect(await upgradeStatus(socketUrl, rebound)).toBe(403);

    const guarded = await serve(tokens);
    const headers = { host: 'other.example', ...bearer(tokens.token) };
    expect((await guarded.raw('/metrics', { headers })).status).toBe(200);
  });
});
