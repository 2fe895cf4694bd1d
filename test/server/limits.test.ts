import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { getIntrospectionQuery } from 'graphql';
import { describe, expect, test, vi } from 'vitest';
import * as op from './generated/operations.ts';
import { eventually, manyPoints, serve } from './harness.ts';

const over = (key) => ({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining(key) });
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join(' ');
const APPLE = 'point: {id: "apple"}';
const WATCH = `subscription { neighborhoodChanged(${APPLE}) { exists } }`;
const JSON_POST = { method: 'POST', headers: { 'content-type': 'application/json' } };

describe('sizes', () => {
  test('a body over the limit is refused, whether or not its length is declared', async () => {
    const { raw, ask } = await serve({ settings: { limits: { bodyBytes: 1_000 } } });
    const body = (length) => '{"query":"{__typename}"}'.padEnd(length);
    for (const extra of [{}, { 'transfer-encoding': 'chunked' }]) {
      const options = { method: 'POST', headers: { ...JSON_POST.headers, ...extra } };
      expect((await raw('/graphql', { ...options, body: body(1_000) })).status).toBe(200);
      const { status, text } = await raw('/graphql', { ...options, body: body(1_001) });
      expect([status, JSON.parse(text).errors[0].extensions.code]).toEqual([413, 'LIMIT_EXCEEDED']);
    }
    expect(await ask('{ __typename }')).toEqual({ __typename: 'Query' });
  });

  test('a client that is still sending a far larger body gets the refusal', async () => {
    const { refusal } = await serve({ settings: { limits: { bodyBytes: 1_000 } } });
    expect(await refusal('{ __typename }', { pad: 'x'.repeat(20e6) })).toMatchObject(over('bodyBytes'));
  });

  test('large bodies that are held at once are bounded, and small requests still pass', async () => {
    const { url, refusal } = await serve({ settings: { limits: { bodyBytes: 200_000 } } });
    const unfinished = Array.from({ length: 4 }, () => httpRequest(url, JSON_POST).on('error', () => {}));
    for (const request of unfinished) request.write(' '.repeat(190_000));
    const large = () => refusal('{ __typename }', { pad: 'x'.repeat(100_000) });
    await Promise.all(unfinished.map((request) => once(request, 'drain')));
    await eventually(async () => expect(await large()).toMatchObject({ code: 'UNAVAILABLE' }));
    expect(await refusal('{ __typename }')).toBeUndefined();
    for (const request of unfinished) request.destroy();
    await eventually(async () => expect(await large()).toBeUndefined());
  });

  test('a body of millions of empty objects is refused', async () => {
    const { raw } = await serve();
    const { text } = await raw('/graphql', { ...JSON_POST, body: `{"variables":{"a":[${'{},'.repeat(2e6)}{}]}}` });
    expect(JSON.parse(text).errors[0].extensions.code).toBe('LIMIT_EXCEEDED');
  });

  test('a WebSocket message over the limit closes that socket alone', async () => {
    const { socket, connect } = await serve({ settings: { limits: { messageBytes: 1_000 } } });
    const [other, big] = [connect(), await socket()];
    await other.first('{ __typename }');
    big.subscribe('1', '{ __typename }'.padEnd(1_000));
    expect(await big.closed).toBe(1009);
    expect([await other.first('{ __typename }'), other.closes]).toEqual([{ data: { __typename: 'Query' } }, []]);
  });

  test('a large batch arrives whole over HTTP and over a WebSocket', async () => {
    const { ask, connect, engine } = await serve({ liveGraph: false });
    const batch = (mark) =>
      manyPoints(300).map(({ id }) => ({ id, features: { extra: `${id}${mark}`.repeat(1_000) } }));
    await ask(op.UpsertDocument, { points: batch('é') });
    expect((await engine.getPoints(['p299']))[0].features).toEqual(batch('é')[299].features);
    await connect().first(op.UpsertDocument, { points: batch('"') });
    expect((await engine.getPoints(['p150']))[0].features).toEqual(batch('"')[150].features);
  });

  test('a result over the limit is refused', async () => {
    const points = [{ id: 'big', features: { extra: 'x'.repeat(10_000) } }];
    const { refusal } = await serve({ points, settings: { limits: { responseBytes: 50_000 } } });
    const copies = (count) => `{ point(id: "big") { ${times(count, (i) => `f${i}: features`)} } }`;
    expect(await refusal(copies(4))).toBeUndefined();
    expect(await refusal(copies(5))).toMatchObject(over('responseBytes'));
  });

  test('batch size, page size, and the size and nesting of a point', async () => {
    const { refusal, engine } = await serve({ config: { limits: { batch: 10, pointBytes: 500, pointDepth: 4 } } });
    const upsert = (extra) => refusal(op.UpsertDocument, { points: [{ id: 'a', features: { extra } }] });
    expect(await refusal(op.UpsertDocument, { points: manyPoints(11) })).toMatchObject(over('limits.batch'));
    expect(await refusal(`mutation { deletePoints(ids: [${times(11, (i) => i)}]) { count } }`)).toMatchObject(
      over('10'),
    );
    expect(await refusal(op.PointsDocument, { first: 11 })).toMatchObject(over('limits.batch'));
    const where = Array(5).fill({ feature: 'name', anyOf: Array(10).fill('x') });
    expect(await refusal(op.NeighborsDocument, { point: { id: 'apple' }, where })).toMatchObject(over('all lists'));
    expect(await upsert('x'.repeat(600))).toMatchObject(over('points[0]'));
    expect(await upsert([[[[[[1]]]]]])).toMatchObject(over('points[0]'));
    expect((await engine.status()).size).toBe(5);
    expect(await refusal(op.UpsertDocument, { points: manyPoints(10) })).toBeUndefined();
  });

  test('features nested deeper than any stack are refused, for reads and writes', async () => {
    const { raw } = await serve();
    const features = `{"extra":${'['.repeat(100_000)}${']'.repeat(100_000)}}`;
    for (const query of [
      'mutation($f: Features!) { upsertPoints(points: {id: "a", features: $f}) { count } }',
      'query($f: Features!) { neighbors(point: {features: $f}) { score } }',
    ]) {
      const body = `{"query":${JSON.stringify(query)},"variables":{"f":${features}}}`;
      const { text } = await raw('/graphql', { ...JSON_POST, body });
      expect(JSON.parse(text).errors[0].extensions.code).toBe('LIMIT_EXCEEDED');
    }
  });

  test('k stops at 1,000 and candidates at 10,000', async () => {
    const { refusal } = await serve();
    const ask = (options) => refusal(op.NeighborsDocument, { point: { id: 'apple' }, ...options });
    expect(await ask({ k: 1_000, candidates: 10_000 })).toBeUndefined();
    expect(await ask({ k: 1_001 })).toMatchObject(over('k'));
    expect(await ask({ k: 2 ** 31 - 1 })).toMatchObject({ code: 'LIMIT_EXCEEDED', faults: [{ path: ['k'] }] });
    expect(await ask({ candidates: 10_001 })).toMatchObject(over('candidates'));
    expect(await ask({ k: -1 })).toMatchObject({ code: 'BAD_USER_INPUT' });
  });
});

describe('the budget', () => {
  const nested = (depth, args) =>
    depth === 0 ? 'score' : `point { neighbors(${args}) { ${nested(depth - 1, args)} } }`;
  const wide = `neighbors(${APPLE}, k: 1000) { ${nested(1, 'k: 1000')} }`;

  test.each([
    ['k down nested neighbors', `{ ${wide} }`],
    ['the default k down deep nesting', `{ neighbors(${APPLE}) { ${nested(6, 'minScore: 0')} } }`],
    ['candidates down nested neighbors', `{ neighbors(${APPLE}, k: 300) { ${nested(1, 'k: 1, candidates: 10000')} } }`],
    ['aliases', `{ ${times(300, (i) => `a${i}: neighbors(${APPLE}, candidates: 10000) { score }`)} }`],
    ['fragments', `{ ...A } fragment A on Query { ... on Query { ${wide} } }`],
    ['variables', `query($k: Int) { neighbors(${APPLE}, k: $k) { ${nested(1, 'k: $k')} } }`, { k: 1_000 }],
    ["a variable's default", `query($k: Int = 1000) { neighbors(${APPLE}, k: $k) { ${nested(1, 'k: $k')} } }`],
    ['a negative k beside it', `{ ${wide} b: neighbors(${APPLE}, k: -2000000000) { score } }`],
    [
      'each use of a large variable',
      `query($f: Features) { neighborhoods(points: [${'{features: $f}'.repeat(500)}]) { score } }`,
      { f: { name: 'word '.repeat(50_000) } },
    ],
    ['a batch', op.NeighborhoodsDocument, { points: Array(1_000).fill({ id: 'apple' }), k: 1_000 }],
    ['a subscription', `subscription { neighborhoodChanged(${APPLE}, k: 1000) { added { ${nested(1, 'k: 1000')} } } }`],
    [
      'introspection',
      `{ ${times(200, (i) => `a${i}: __schema { types { fields { args { name type { name } } } } }`)} }`,
    ],
  ])('counts %s, and refuses before any work', async (_, query, variables = {}) => {
    const { refusal, connect, engine } = await serve();
    const spies = ['neighbors', 'neighborhoods', 'watch'].map((name) => vi.spyOn(engine, name));
    expect(await refusal(query, variables)).toMatchObject(over('server.limits.cost'));
    expect((await connect().first(query, variables)).errors[0].extensions.code).toBe('LIMIT_EXCEEDED');
    for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  });

  test('leaves room for real use', async () => {
    const { refusal } = await serve();
    for (const query of [
      getIntrospectionQuery(),
      `{ neighbors(${APPLE}) { ${nested(3, 'k: 10')} } }`,
      `{ ${times(1_000, (i) => `a${i}: neighbors(${APPLE}) { score point { id } }`)} }`,
      '{ points(first: 10000) { nodes { id features neighbors { score point { id } } } } }',
      '{ clusters(kind: DUPLICATES, first: 10000) { nodes { members(first: 10000) { nodes { id } } } } }',
    ]) {
      expect(await refusal(query)).toBeUndefined();
    }
    expect(await refusal(op.NeighborhoodsDocument, { points: Array(10_000).fill({ id: 'nobody' }) })).toBeUndefined();
  });

  test('is configurable, and counts a page by the points there are', async () => {
    const { refusal, ask } = await serve({ settings: { limits: { cost: 1_000 } } });
    const query = '{ points { nodes { neighbors { score } } } }';
    expect(await refusal(query)).toBeUndefined();
    await ask(op.UpsertDocument, { points: manyPoints(10) });
    expect(await refusal(query)).toMatchObject(over('the limit is 1000'));
  });

  test('large operations take turns, while small ones go past them', async () => {
    const { ask, engine } = await serve({ settings: { limits: { cost: 200_000 } } });
    const release = [];
    const search = engine.neighborhoods.bind(engine);
    vi.spyOn(engine, 'neighborhoods').mockImplementation(async (...args) => {
      await new Promise((resolve) => release.push(resolve));
      return search(...args);
    });
    const large = [1, 2].map(() => ask(op.NeighborhoodsDocument, { points: Array(1_000).fill({ id: 'nobody' }) }));
    await eventually(() => expect(release).toHaveLength(1));
    for (let i = 0; i < 5; i++) await ask(op.PointDocument, { id: 'apple' });
    expect(release).toHaveLength(1);
    release[0]();
    await eventually(() => release[1]());
    await Promise.all(large);
  });

  test.each([
    ['queryTokens', `{ neighbors(point: {features: {tags: [${'1 '.repeat(100_000)}]}}) { score } }`],
    ['queryDepth', `{ neighbors(${APPLE}) { ${nested(16, 'k: 1')} } }`],
    ['queryDepth', `{ neighbors(point: {features: {extra: ${'['.repeat(40_000)}${']'.repeat(40_000)}}}) { score } }`],
    ['queryFields', `{ ${times(10_001, (i) => `a${i}: __typename`)} }`],
    ['repeats', `{ ${'graph { size } '.repeat(2_000)} }`],
    ['repeats', `{ ...F0 } ${times(40, (i) => `fragment F${i} on Query { ...F${i + 1} ...F${i + 1} }`)}`],
  ])('the text of a query is bounded: %s', async (key, query) => {
    const { refusal } = await serve();
    expect(await refusal(query)).toMatchObject(over(key));
  });
});

describe('subscriptions and connections', () => {
  test('a connection has a limit on subscriptions, and ending one makes room', async () => {
    const { socket } = await serve({ settings: { limits: { subscriptionsPerConnection: 3 } } });
    const { subscribe, say, messages } = await socket();
    const answer = (id) => eventually(() => messages.find((message) => message.id === id).payload);
    for (const id of 'abcd') subscribe(id, WATCH);
    expect(await answer('d')).toMatchObject([{ message: over('subscriptionsPerConnection').message }]);
    for (const id of 'abc') expect(await answer(id)).toHaveProperty('data');
    say({ id: 'a', type: 'complete' });
    subscribe('e', WATCH);
    subscribe('f', '{ __typename }');
    for (const id of 'ef') expect(await answer(id)).toHaveProperty('data');
  });

  test('the server has a limit on subscriptions over all transports', async () => {
    const { events, connect } = await serve({ settings: { limits: { subscriptions: 2 } } });
    await (await events(WATCH)).next();
    await connect().first(WATCH);
    const refused = { errors: [{ extensions: { code: 'LIMIT_EXCEEDED' } }] };
    expect(await connect().first(WATCH)).toMatchObject(refused);
    expect((await (await events(WATCH)).next()).value).toMatchObject(refused);
  });

  test('the server has a limit on connections', async () => {
    const { socket } = await serve({ settings: { limits: { connections: 2 } } });
    await Promise.all([socket(), socket()]);
    await expect(socket()).rejects.toThrow();
  });
});
