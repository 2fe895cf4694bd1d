import { auditServer } from 'graphql-http';
import { expect, test, vi } from 'vitest';
import * as op from './generated/operations.ts';
import { eventually, serve } from './harness.ts';

const MASKED = {
  message: 'internal error; the server log has the cause',
  extensions: { code: 'INTERNAL_SERVER_ERROR' },
};

test('the graphql-http audit passes', async () => {
  const { url } = await serve();
  const results = await auditServer({ url });
  expect(results.length).toBeGreaterThan(50);
  expect(results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => [name, reason])).toEqual([]);
});

test('a bad operation fails alone and leaves its socket open', async () => {
  const { connect, ask } = await serve();
  const { first, iterate, closes } = connect();
  const watch = iterate(op.NeighborhoodChangedDocument, { point: { id: 'apple' } });
  await watch.next();
  for (const [query, variables, code] of [
    ['{', {}, 'BAD_USER_INPUT'],
    ['', {}, 'BAD_USER_INPUT'],
    ['{ nothing }', {}, 'BAD_USER_INPUT'],
    ['query A { __typename } query B { __typename }', {}, 'BAD_USER_INPUT'],
    ['{ ...A } fragment A on Query { ...A }', {}, 'BAD_USER_INPUT'],
    ['subscription { __typename }', {}, 'BAD_USER_INPUT'],
    ['subscription($s: Boolean!) { graphChanged @skip(if: $s) { reset } }', { s: true }, 'BAD_USER_INPUT'],
    ['query($n: Int) { points(first: $n) { nodes { id } } }', { n: null }, 'BAD_USER_INPUT'],
    [op.NeighborsDocument, { point: 7 }, 'BAD_USER_INPUT'],
    [op.NeighborsDocument, { point: { id: 'nobody' } }, 'NOT_FOUND'],
    [op.NeighborhoodChangedDocument, {}, 'BAD_USER_INPUT'],
    [op.NeighborhoodChangedDocument, { point: { features: { nmae: 'x' } } }, 'BAD_USER_INPUT'],
    [op.NeighborhoodChangedDocument, { point: { id: 'apple' }, k: 5_000 }, 'LIMIT_EXCEEDED'],
  ]) {
    expect((await first(query, variables)).errors?.[0].extensions.code, String(query)).toBe(code);
  }
  await ask(op.DeleteDocument, { ids: ['apple2'] });
  expect((await watch.next()).value.data.neighborhoodChanged.removed).toEqual(['apple2']);
  expect(closes).toEqual([]);
});

test.each(['{', '"{}"', '{"type":"nonsense"}', '{"type":"next","id":"1","payload":{}}'])(
  'the message %s breaks the protocol, and closes its socket with 4400',
  async (message) => {
    const { socket, closed } = await (await serve()).socket();
    socket.send(message);
    expect(await closed).toBe(4400);
  },
);

test.each([
  ['{', 400],
  ['[]', 400],
  ['null', 400],
  [Buffer.from('{"query":"{ point(id: \\"\xe9\\") { id } }"}', 'latin1'), 400],
  ['{"query":7}', 400],
  ['{"query":"{ __typename }","variables":[]}', 400],
])('the body %s is BAD_USER_INPUT', async (body, status) => {
  const { raw } = await serve();
  const headers = { 'content-type': 'application/json', accept: 'application/graphql-response+json' };
  const response = await raw('/graphql', { method: 'POST', headers, body });
  expect([response.status, JSON.parse(response.text).errors[0].extensions.code]).toEqual([status, 'BAD_USER_INPUT']);
});

test('a subscription that accepts only JSON is refused before it opens', async () => {
  const { post, engine } = await serve();
  const { status } = await post(op.NeighborhoodChangedDocument, { point: { id: 'a' } }, { accept: 'application/json' });
  expect([status, (await engine.status()).watches]).toEqual([406, 0]);
});

test('a long bad value is not sent back in full', async () => {
  const { refusal } = await serve();
  const { message } = await refusal(op.NeighborsDocument, { point: { id: 'apple' }, k: 'x'.repeat(100_000) });
  expect(message).toMatch(/^Variable "\$k"/);
  expect(message.length).toBeLessThan(1_100);
});

test('internal errors are masked on every transport, and logged', async () => {
  const { post, connect, events, get, engine, logs } = await serve();
  for (const name of ['getPoints', 'watch', 'exportModel']) {
    vi.spyOn(engine, name).mockRejectedValue(new Error('private detail'));
  }
  const { first, closes } = connect();
  const watched = { point: { id: 'apple' } };
  const answers = [
    await post(op.PointDocument, { id: 'apple' }),
    await first(op.PointDocument, { id: 'apple' }),
    await first(op.NeighborhoodChangedDocument, watched),
    (await (await events(op.NeighborhoodChangedDocument, watched)).next()).value,
    await (await get('/export/model')).json(),
  ];
  for (const answer of answers) expect(answer.errors).toMatchObject([MASKED]);
  expect(JSON.stringify(answers)).not.toContain('private');
  expect(logs.filter(({ err }) => err?.message === 'private detail')).toHaveLength(answers.length);
  expect(closes).toEqual([]);
});

test('a stream that fails midway is masked too, and freed', async () => {
  const { connect, events, engine } = await serve();
  const watch = engine.watch.bind(engine);
  vi.spyOn(engine, 'watch').mockImplementation(async (...args) =>
    Object.assign(await watch(...args), { next: () => Promise.reject(new Error('private detail')) }),
  );
  const watched = { point: { id: 'apple' } };
  expect((await connect().first(op.NeighborhoodChangedDocument, watched)).errors).toMatchObject([MASKED]);
  expect((await (await events(op.NeighborhoodChangedDocument, watched)).next()).value.errors).toMatchObject([MASKED]);
  await eventually(async () => expect((await engine.status()).watches).toBe(0));
});

test('a result that the schema cannot carry counts as our fault', async () => {
  const { post, engine } = await serve();
  vi.spyOn(engine, 'similarities').mockResolvedValue([Number.NaN]);
  expect((await post('{ similarities(pairs: []) }')).errors).toMatchObject([MASKED]);
});
