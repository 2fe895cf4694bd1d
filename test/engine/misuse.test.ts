import { expect, test } from 'vitest';
import { parseConfig } from '../../src/engine/config.ts';
import { openEngine } from '../../src/engine/open.ts';
import { everyType, open, times } from './world.ts';

const good = times(3, (i) => ({ id: `p${i}`, features: { title: 'new' } }));
const nested = (depth) => times(depth, () => 0).reduce((inner) => [inner], 1);

test.each(
  [
    [{ vector: [1, 2, 3, 4, 5] }, 'points[3].features.vector: expected 6 numbers, got 5'],
    [
      { vector: [1, 2, 1e40, 4, 5, 6] },
      'points[3].features.vector: expected finite float32 numbers, got 1e+40 at index 2',
    ],
    [{ vector: [1, 2, '3', 4, 5, 6] }, 'got "3" at index 2'],
    [{ vector: Buffer.alloc(20).toString('base64') }, 'points[3].features.vector: expected 6 numbers, got 5'],
    [{ vector: Buffer.alloc(24, 255).toString('base64') }, 'got NaN at index 0'],
    [{ vector: 'not base64!' }, 'expected 6 numbers or their base64'],
    [{ titel: 'x' }, 'points[3].features.titel: unknown feature "titel"; did you mean "title"?'],
    [{ title: ['x'] }, 'points[3].features.title: expected a string, got a list of 1'],
    [{ tags: ['a', {}] }, 'points[3].features.tags[1]: expected a string or a number'],
    [{ links: [2 ** 53 + 2] }, 'points[3].features.links[0]: 9007199254740994 is too large'],
    [{ kind: [] }, 'points[3].features.kind: expected a string, a number or a boolean'],
    [{ price: '12' }, 'points[3].features.price: expected a finite number, got "12"'],
    [{ price: Infinity }, 'expected a finite number'],
    [{ seen: '2023-02-29' }, 'points[3].features.seen: expected an ISO 8601 time'],
    [{ seen: '03/04/2025' }, 'expected an ISO 8601 time'],
    [{ place: { lat: 91, lon: 0 } }, 'points[3].features.place.lat: expected degrees from -90 to 90, got 91'],
    [{ place: { lat: 1, lng: 0 } }, 'points[3].features.place.lng: a place has only lat and lon'],
    [{ extra: { a: [NaN] } }, 'points[3].features.extra.a[0]: expected a JSON value'],
    [[], 'points[3].features: expected an object'],
    [{ extra: nested(100_000) }, 'points[3].features.extra: is nested deeper than limits.pointDepth', 'LIMIT_EXCEEDED'],
    [
      { body: 'x'.repeat(2 ** 20) },
      'points[3].features.body: takes the point past limits.pointBytes',
      'LIMIT_EXCEEDED',
    ],
  ].map(([features, message, code = 'BAD_USER_INPUT']) => ({ features, message, code })),
)('a bad value refuses the whole batch by path: $message', async ({ features, message, code }) => {
  const engine = await open({ config: { features: everyType } });
  await engine.upsertPoints([{ id: 'p0', features: { title: 'old' } }]);
  const refused = engine.upsertPoints([...good, { id: 'bad', features }]);
  await expect(refused).rejects.toMatchObject({ code, message: expect.stringContaining(message) });
  expect(await engine.status()).toMatchObject({ size: 1, revision: 1 });
  expect((await engine.getPoints(['p0', 'p1'])).map((point) => point?.features)).toEqual([{ title: 'old' }, undefined]);
  expect(await engine.neighbors({ features: { title: 'new' } })).toEqual([]);
});

test('a refused write leaves the others of its group alone, and reports every bad entry', async () => {
  const engine = await open();
  const [first, second, third] = await Promise.allSettled([
    engine.upsertPoints([{ id: 'a', features: { n: 1 } }]),
    engine.upsertPoints([
      { id: 'a', features: { n: 2, fresh: 'x' } },
      { id: '', features: {} },
      { id: 'c', features: { n: 'two' } },
    ]),
    engine.updatePoints([{ id: 'a', features: { m: 5 } }]),
  ]);
  expect([first.value.revision, third.value.revision]).toEqual([1, 2]);
  expect(second.reason.faults.map(({ path }) => path.join())).toEqual(['points,1,id', 'points,2,features,n']);
  expect((await engine.getPoints(['a']))[0].features).toEqual({ n: 1, m: 5 });
  expect((await engine.status()).features.map(({ name }) => name)).toEqual(['n', 'm']);
});

test.each([
  ['NOT_FOUND', 'no point has the id "nobody"', (e) => e.neighbors({ id: 'nobody' })],
  ['NOT_FOUND', 'points[0].id: no point', (e) => e.updatePoints([{ id: 'nobody', features: {} }])],
  ['NOT_FOUND', 'labels[0].id: no point', (e) => e.setLabels([{ id: 'nobody', label: 'x' }])],
  ['NOT_FOUND', 'pairs[0].b: no point', (e) => e.judgePairs([{ a: 'a', b: 'nobody', similar: true }])],
  [
    'BAD_USER_INPUT',
    'pairs[0]: expected two different points',
    (e) => e.judgePairs([{ a: 'a', b: 'a', similar: true }]),
  ],
  ['BAD_USER_INPUT', 'k: expected a whole number of 1 or more, got -1', (e) => e.neighbors({ id: 'a' }, { k: -1 })],
  ['BAD_USER_INPUT', 'point: expected either an id or features', (e) => e.neighbors({ id: 'a', features: {} })],
  ['BAD_USER_INPUT', 'point.features.price: expected a finite', (e) => e.watch({ features: { price: 'x' } })],
  [
    'BAD_USER_INPUT',
    'pairs[0].b.features.prize: unknown',
    (e) => e.similarities([{ a: { id: 'a' }, b: { features: { prize: 1 } } }]),
  ],
  [
    'BAD_USER_INPUT',
    'where[0].feature: unknown feature',
    (e) => e.neighbors({ id: 'a' }, { where: [{ feature: 'knd' }] }),
  ],
  [
    'BAD_USER_INPUT',
    'points[0].id: holds half of a surrogate pair',
    (e) => e.upsertPoints([{ id: '\ud800', features: {} }]),
  ],
  [
    'BAD_USER_INPUT',
    'points[0].id: expected a non-empty string, got 7',
    (e) => e.upsertPoints([{ id: 7, features: {} }]),
  ],
  ['LIMIT_EXCEEDED', 'k: expected at most 1000, got 1001', (e) => e.neighbors({ id: 'a' }, { k: 1001 })],
  ['LIMIT_EXCEEDED', 'candidates: expected at most 10000', (e) => e.neighbors({ id: 'a' }, { candidates: 10_001 })],
  ['LIMIT_EXCEEDED', 'ids: expected at most 50000 entries', (e) => e.deletePoints(times(50_001, String))],
  ['UNAVAILABLE', 'the engine is closed', (e) => e.close().then(() => e.deletePoints(['a']))],
  ['UNAVAILABLE', 'the engine is closed', (e) => e.close().then(() => e.neighbors({ id: 'a' }))],
])('a bad request is refused with %s: %s', async (code, message, request) => {
  const engine = await open({ config: { features: everyType } });
  await engine.upsertPoints([{ id: 'a', features: {} }]);
  await expect(request(engine)).rejects.toMatchObject({ code, message: expect.stringContaining(message) });
});

test.each([
  [{ feature: {} }, 'unknown key "feature"; did you mean "features"?'],
  [{ features: { a: { type: 'txet' } } }, 'did you mean "text"?'],
  [{ features: { a: { type: 'vector' } } }, 'features.a.dimensions: a vector needs its number of dimensions'],
  [{ features: { a: { type: 'text', metric: 'cosine' } } }, 'features.a.metric: only a vector has this'],
  [{ embedding: { filterPercent: 101 } }, 'embedding.filterPercent'],
  [{ graph: { k: 2000 } }, 'graph.k: expected at most limits.k'],
])('the configuration %j is refused', (config, message) => {
  expect(() => parseConfig(config)).toThrow(message);
});

test('an unknown kernel is refused', async () => {
  await expect(openEngine({ kernel: 'avx3' })).rejects.toThrow('did you mean "avx2"?');
});
