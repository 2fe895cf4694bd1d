import { expect, onTestFinished, test, vi } from 'vitest';
import { Generation } from '../../src/engine/epoch/generation.ts';
import { allNeighborhoods, everyType, idsOf, open, scratchFolder, times } from './world.ts';

const pointOf = async (engine, id) => (await engine.getPoints([id]))[0]?.toJSON() ?? null;

test('values and ids come back as they were written, after a restart too', async () => {
  const data = scratchFolder();
  const features = {
    vector: [0.1, -2.5, 0, 1e-7, 3, 4],
    place: { lat: -33.9, lon: 151.2 },
    title: 'Ünï 東京 \u0000 \ud800',
    tags: ['a', 7, 'a'],
    links: ['007'],
    kind: false,
    price: 1e300,
    seen: '2024-02-29T23:59:59.5+05:30',
    own: [],
    extra: JSON.parse('{"__proto__": {"deep": [1, null]}}'),
  };
  const ids = ['007', '7', '9007199254740993', '__proto__', '😀', 'x'.repeat(4000)];
  const engine = await open({ config: { features: everyType }, data });
  await engine.upsertPoints(ids.map((id) => ({ id, features: { ...features, body: null }, label: id })));
  await engine.close();
  const again = await open({ config: { features: everyType }, data });
  for (const id of ids)
    expect(JSON.parse(JSON.stringify(await pointOf(again, id)))).toEqual({ id, label: id, features });
});

test('a vector may be sent as base64', async () => {
  const engine = await open({ config: { features: everyType } });
  const vector = [1, -2, 0.5, 0, 3, 4];
  await engine.upsertPoints([
    { id: 'a', features: { vector: Buffer.from(Float32Array.from(vector).buffer).toString('base64') } },
  ]);
  expect((await pointOf(engine, 'a')).features).toEqual({ vector });
});

test('an upsert replaces, an update merges, and a delete takes the label and the judgements', async () => {
  const data = scratchFolder();
  const engine = await open({ data });
  await engine.upsertPoints(['a', 'b', 'c'].map((id) => ({ id, features: { x: 1, y: 2 }, label: 'old' })));
  await engine.judgePairs([
    { a: 'b', b: 'a', similar: true },
    { a: 'b', b: 'c', similar: false },
  ]);
  await engine.upsertPoints([
    { id: 'a', features: { x: 5 } },
    { id: 'b', features: { x: 1, y: 2 }, label: null },
  ]);
  await engine.updatePoints([{ id: 'b', features: { x: null, z: 3 } }]);
  expect(await engine.deletePoints(['c', 'c', 'nobody'])).toEqual({ revision: 5, count: 1 });
  await engine.upsertPoints([{ id: 'c', features: {} }]);
  const check = async (graph) => {
    expect(await Promise.all(['a', 'b', 'c'].map((id) => pointOf(graph, id)))).toEqual([
      { id: 'a', label: 'old', features: { x: 5 } },
      { id: 'b', label: null, features: { y: 2, z: 3 } },
      { id: 'c', label: null, features: {} },
    ]);
    expect(await graph.listJudgements()).toEqual([{ a: 'a', b: 'b', similar: true }]);
    await graph.close();
  };
  await check(engine);
  await check(await open({ data }));
});

test('of two entries with one id the later wins, and the id counts once', async () => {
  const engine = await open();
  const twice = [
    { id: 'a', features: { x: 1 }, label: 'first' },
    { id: 'a', features: { x: 2 } },
  ];
  expect((await engine.upsertPoints(twice)).count).toBe(1);
  expect(await pointOf(engine, 'a')).toEqual({ id: 'a', label: 'first', features: { x: 2 } });
});

test('a request id is applied once, also when its retry is in the same group', async () => {
  const engine = await open();
  const write = (features) => engine.upsertPoints([{ id: 'a', features }], { requestId: 'r' });
  const results = [...(await Promise.all([write({ x: 1, y: 2 }), write({ x: 1, y: 2 })])), await write({ y: 2, x: 1 })];
  expect(results).toEqual(times(3, () => ({ revision: 1, count: 1 })));
  expect((await pointOf(engine, 'a')).features).toEqual({ x: 1, y: 2 });
});

test('a request id that is reused for a different write is refused, in the same group and after a restart', async () => {
  const data = scratchFolder();
  const options = { requestId: 'r' };
  const point = (x) => [{ id: 'a', features: { x } }];
  const refused = { code: 'BAD_USER_INPUT', message: expect.stringContaining('requestId: "r" was already used') };
  const first = await open({ data });
  const [, second] = await Promise.allSettled([1, 2].map((x) => first.upsertPoints(point(x), options)));
  expect(second.reason).toMatchObject(refused);
  await first.close();

  const engine = await open({ data });
  await expect(engine.upsertPoints(point(3), options)).rejects.toMatchObject(refused);
  await expect(engine.updatePoints(point(1), options)).rejects.toMatchObject(refused);
  await expect(engine.deletePoints(['a'], options)).rejects.toMatchObject(refused);
  expect(await engine.upsertPoints(point(1), options)).toEqual({ revision: 1, count: 1 });
  expect([(await pointOf(engine, 'a')).features, (await engine.status()).revision]).toEqual([{ x: 1 }, 1]);
});

test('a small write is indexed on a reader, so the serving thread never waits for the index', async () => {
  const engine = await open({ threads: 1 });
  const add = vi.spyOn(Generation.prototype, 'add');
  onTestFinished(() => add.mockRestore());
  for (const id of ['a', 'b']) await engine.upsertPoints([{ id, features: { name: 'oak' } }]);
  expect(idsOf(await engine.neighbors({ id: 'a' }))).toEqual(['b']);
  expect(add).not.toHaveBeenCalled();
});

test('an inferred graph compares on a new feature at once, and no other answer changes', async () => {
  const engine = await open({ threads: 2 });
  await engine.upsertPoints(times(5, (i) => ({ id: `p${i}`, features: { name: `oak table ${i}` } })));
  await engine.refresh();
  const before = await allNeighborhoods(engine, ['p0', 'p1']);
  await engine.upsertPoints(['x', 'y'].map((id) => ({ id, features: JSON.parse('{"__proto__": ["red", "tin"]}') })));
  const neighbors = await engine.neighbors({ id: 'x' });
  expect([idsOf(neighbors), Object.keys(neighbors[0].point.features)]).toEqual([['y'], ['__proto__']]);
  expect(neighbors[0].score).toBeGreaterThan(0.5);
  expect(await allNeighborhoods(engine, ['p0', 'p1'])).toEqual(before);
});

test('auto refresh fits a new epoch once a fifth of the points have changed, and not before', async () => {
  const engine = await open({ config: { refresh: 'auto' } });
  const write = (count) => engine.upsertPoints(times(count, (i) => ({ id: `p${i}`, features: { name: `n${i}` } })));
  const epoch = async () => (await engine.status()).epoch;
  await write(50);
  await expect.poll(epoch, { timeout: 60_000 }).toMatchObject({ number: 1, points: 50 });
  await write(9);
  await new Promise((resolve) => setTimeout(resolve, 1500));
  expect((await epoch()).number).toBe(1);
  await write(1);
  await expect.poll(epoch, { timeout: 60_000 }).toMatchObject({ number: 2 });
});

test('a first load runs once, and one that fails leaves the store empty', async () => {
  const data = scratchFolder();
  const load = (ids, failure) => async (loader) => {
    await loader.upsertPoints(ids.map((id) => ({ id, features: { name: 'same' } })));
    if (failure) throw failure;
  };
  await expect(open({ data, load: load(['lost'], new Error('bad row')) })).rejects.toThrow('bad row');
  await (await open({ data, load: load(['a', 'b']) })).close();
  const engine = await open({ data, load: load(['c']) });
  expect(idsOf(await engine.neighbors({ features: { name: 'same' } }))).toEqual(['a', 'b']);
});
