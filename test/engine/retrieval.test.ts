import { describe, expect, test } from 'vitest';
import { dice, idsOf, open, plain, times } from './world.ts';

const own = { own: { type: 'buckets' } };

test("deleting a point's 1,000 nearest still leaves k results", async () => {
  const engine = await open({ config: { features: own } });
  const near = times(1000, (i) => ({ id: `near${i}`, features: { own: ['a', 'b'] } }));
  const far = times(10, (i) => ({ id: `far${i}`, features: { own: ['a', `c${i}`] } }));
  await engine.upsertPoints([{ id: 'q', features: { own: ['a', 'b'] } }, ...near, ...far]);
  const nearest = idsOf(await engine.neighbors({ id: 'q' }, { k: 1000 }));
  expect(nearest.every((id) => id.startsWith('near'))).toBe(true);
  await engine.deletePoints(nearest);
  expect(idsOf(await engine.neighbors({ id: 'q' })).sort()).toEqual(far.map(({ id }) => id));
});

test('a filter that passes 0.1% of points returns all it should, up to k', async () => {
  const engine = await open({ config: { features: { ...own, n: { type: 'payload' } } } });
  // The points that pass overlap the query least, so they come after all the others.
  await engine.upsertPoints(
    times(8000, (i) => ({ id: `p${i}`, features: { own: i % 1000 ? ['a', 'b'] : ['a'], n: i % 1000 } })),
  );
  const ask = (k) =>
    engine.neighbors({ features: { own: ['a', 'b'] } }, { k, where: [{ feature: 'n', anyOf: ['0'] }] });
  expect(idsOf(await ask(10))).toEqual(times(8, (i) => `p${i * 1000}`));
  expect(await ask(3)).toHaveLength(3);
});

test.each([
  [{ feature: 'x', anyOf: ['7'] }, ['list', 'number', 'text']],
  [{ feature: 'x', anyOf: ['true', 'b'] }, ['flag', 'list']],
  [{ feature: 'x', anyOf: [] }, []],
  [{ feature: 'x', noneOf: ['7'] }, ['flag', 'missing', 'object']],
  [{ feature: 'x', min: 7, max: 7 }, ['list', 'number']],
  [{ feature: 'x', min: 7.5 }, []],
  [{ feature: 'at', min: Date.UTC(2024, 0, 1, 22), max: Date.UTC(2024, 0, 1, 22) }, ['number', 'text']],
])('the condition %j passes %j', async (condition, expected) => {
  const engine = await open({ config: { features: { x: { type: 'payload' }, at: { type: 'time' } } } });
  const values = { number: 7, text: '7', list: ['b', 7], flag: true, object: { a: 7 }, missing: null };
  const at = { number: Date.UTC(2024, 0, 1, 22), text: '2024-01-02T00:00:00+02:00', list: '2024-01-02' };
  await engine.upsertPoints(Object.entries(values).map(([id, x]) => ({ id, features: { x, at: at[id] } })));
  const { items } = await engine.listPoints({ first: 10, where: [condition] });
  expect(items.map(({ id }) => id).sort()).toEqual(expected);
});

test('pages list each lasting point once, whatever is written in between', async () => {
  const engine = await open({ config: { features: own } });
  const lasting = times(300, (i) => `keep${i}`);
  await engine.upsertPoints(lasting.map((id) => ({ id, features: {} })));
  const listed = [];
  for (let round = 0, more = true; more; round++) {
    const { items, hasNextPage } = await engine.listPoints({ first: 40, after: listed.at(-1) });
    listed.push(...items.map(({ id }) => id));
    more = hasNextPage;
    await engine.deletePoints(times(100, (i) => `passing${round - 1}.${i}`));
    await engine.upsertPoints(
      [...times(100, (i) => `passing${round}.${i}`), ...lasting].map((id) => ({ id, features: {} })),
    );
  }
  expect(listed.filter((id) => id.startsWith('keep')).sort()).toEqual(lasting.toSorted());
});

test.each(['cosine', 'euclidean'])('a zero or missing %s vector is never a match, and never NaN', async (metric) => {
  const engine = await open({ config: { features: { v: { type: 'vector', dimensions: 3, metric } } } });
  const vectors = {
    zero: [0, 0, 0],
    zero2: [0, 0, 0],
    none: null,
    a: [1, 2, 3],
    b: [1, 2, 3],
    huge: [3e38, -3e38, 1e-44],
  };
  await engine.upsertPoints(Object.entries(vectors).map(([id, v]) => ({ id, features: { v } })));
  for (const _ of ['unfitted', 'fitted']) {
    for (const id of ['zero', 'none']) expect(await engine.neighbors({ id })).toEqual([]);
    expect(idsOf(await engine.neighbors({ id: 'a' })).filter((id) => id !== 'huge')).toEqual(['b']);
    const scores = await engine.similarities(
      ['zero2', 'none', 'a', 'huge'].map((id) => ({ a: { id: 'zero' }, b: { id } })),
    );
    for (const score of scores) expect(score).toBeLessThan(0.1);
    await engine.refresh();
  }
});

describe.each([
  ['vector', [0.3, -1, 2], [2, 1, -0.5]],
  ['text', 'Crème brûlée', 'walnut shelf'],
  ['text', '東京タワー', 'กรุงเทพ'],
  ['set', ['a', 'b'], ['c']],
  ['links', ['u', 'v'], ['w']],
  ['category', 'x', 'y'],
  ['number', 12.5, -4000],
  ['time', '2024-05-01T10:00:00Z', '1999-01-01'],
  ['geo', { lat: 48.1, lon: 11.5 }, { lat: -33, lon: 151 }],
  ['buckets', [1, 2], [3]],
])('a graph of %s values that starts empty', (type, value, other) => {
  test('finds an identical point from its second point on, before and after each refresh', async () => {
    const engine = await open({ config: { features: { x: type === 'vector' ? { type, dimensions: 3 } : { type } } } });
    await engine.upsertPoints([{ id: 'a', features: { x: value } }]);
    for (const [id, x] of [
      ['b', value],
      ['c', other],
    ]) {
      await engine.upsertPoints([{ id, features: { x } }]);
      for (const _ of ['before', 'after']) {
        const [[first, score], ...rest] = plain(await engine.neighbors({ id: 'a' }));
        expect([first, score > 0.5, rest.every(([, low]) => low < 0.5)]).toEqual(['b', true, true]);
        await engine.refresh();
      }
    }
  });
});

test.each([
  ['text', 'CAFÉ  Zürich!', 'cafe\u0301 zurich'],
  ['text', 'Sony PS-LX350H', 'pslx350h'],
  ['text', '北京大学图书馆', '我在北京'],
  ['set', ['caf\u00e9', 7], ['cafe\u0301', '7']],
  ['geo', { lat: 10, lon: 179.9999 }, { lat: 10, lon: -179.9999 }],
  ['geo', { lat: 90, lon: 0 }, { lat: 89.9999, lon: 140 }],
  ['time', '2024-03-01T01:00:00+01:00', Date.UTC(2024, 2, 1)],
  ['links', ['b'], null],
])('%s values %j and %j meet', async (type, a, b) => {
  const engine = await open({ config: { features: { x: { type } } } });
  await engine.upsertPoints([
    { id: 'a', features: { x: a } },
    { id: 'b', features: { x: b } },
  ]);
  expect(idsOf(await engine.neighbors({ id: 'a' }))).toEqual(['b']);
});

describe('the embedding', () => {
  // Of 400 points, all have "all", 40 have "some", and pairs have a bucket to themselves.
  async function overlapsWith(embedding) {
    const engine = await open({ config: { features: own, embedding: { normalize: false, ...embedding } } });
    const buckets = (i) => ['all', `pair${i >> 1}`, ...(i < 40 ? ['some'] : [])];
    await engine.upsertPoints(times(400, (i) => ({ id: `p${i}`, features: { own: buckets(i) } })));
    await engine.refresh();
    await engine.upsertPoints([{ id: 'late', features: { own: ['new'] } }]);
    const overlapOf = async (bucket) => (await engine.neighbors({ features: { own: [bucket] } }))[0]?.overlap ?? 0;
    return (await Promise.all(['all', 'some', 'pair0', 'new'].map(overlapOf))).map((overlap) =>
      Math.round(Math.sqrt(overlap) * 16),
    );
  }
  const idf = (count) => Math.round(16 * Math.log(400 / count));

  test.each([
    [
      'weighs by IDF on both sides, floors it, and takes an unseen bucket as seen once',
      {},
      [2, idf(40), idf(2), idf(1)],
    ],
    ['has unit weights without IDF', { idf: false }, [16, 16, 16, 16]],
    [
      'under IDF-S gives common buckets the last listed weight',
      { idfTableSize: 201 },
      [idf(40), idf(40), idf(2), idf(1)],
    ],
    ['under Filter-P drops that share of the distinct buckets', { filterPercent: 1 }, [0, 0, idf(2), idf(1)]],
    [
      'can drop buckets that too many points have, but not small ones',
      { maxBucketPercent: 5 },
      [0, idf(40), idf(2), idf(1)],
    ],
  ])('%s', async (_, embedding, expected) => {
    expect(await overlapsWith(embedding)).toEqual(expected);
  });

  test('gives each feature its share, however long the feature is', async () => {
    const features = { short: { type: 'buckets', share: 3 }, long: { type: 'buckets', share: 1 } };
    const engine = await open({ config: { features } });
    const long = times(50, (i) => i);
    await engine.upsertPoints([{ id: 'a', features: { short: [1], long } }]);
    expect((await engine.neighbors({ features: { short: [1] } }))[0].overlap).toBeCloseTo(0.75, 1);
    expect((await engine.neighbors({ features: { long } }))[0].overlap).toBeCloseTo(0.25, 1);
  });
});

const roll = dice(11);
const gaussian = (dimensions) => () => times(dimensions, () => 3 + roll.normal());
const nudge = (by) => (vector) => vector.map((x) => x + by * roll.normal());
const word = () => times(3 + roll.int(5), () => roll.pick([...'abcdefghiklmnoprstu'])).join('');
const elements = () => times(8, () => `e${roll.int(3000)}`);
const swapTwo = (list) => [...list.slice(2), ...elements().slice(0, 2)];

test.each([
  ['cosine vectors', { type: 'vector', dimensions: 48 }, gaussian(48), (v) => nudge(0.4)(v).map((x) => x * 5)],
  ['euclidean vectors', { type: 'vector', dimensions: 48, metric: 'euclidean' }, gaussian(48), nudge(0.4)],
  ['cosine vectors of 3 dimensions', { type: 'vector', dimensions: 3 }, gaussian(3), nudge(0.003)],
  [
    'euclidean vectors of 2 dimensions',
    { type: 'vector', dimensions: 2, metric: 'euclidean' },
    gaussian(2),
    nudge(0.005),
  ],
  ['short text', { type: 'text' }, () => `${word()} ${word()}`, (text) => `${text.slice(0, 2)}x${text.slice(3)}`],
  ['long text', { type: 'text' }, () => times(14, word).join(' '), (text) => `${word()} ${text.slice(25)}`],
  [
    'unspaced text',
    { type: 'text' },
    () => times(14, () => String.fromCharCode(0x4e00 + roll.int(500))).join(''),
    (t) => t.slice(3),
  ],
  ['sets', { type: 'set' }, elements, swapTwo],
  ['links', { type: 'links' }, elements, swapTwo],
  ['buckets', { type: 'buckets' }, elements, swapTwo],
  ['categories', { type: 'category' }, () => `c${roll.int(5000)}`, (value) => value],
  ['numbers', { type: 'number' }, () => Math.exp(3 * roll.normal()), (x) => x * (1 + 3e-4 * roll.normal())],
  ['times', { type: 'time' }, () => 1.7e12 + roll.int(3e10), (at) => new Date(at + roll.int(2e6)).toISOString()],
  [
    'places',
    { type: 'geo' },
    () => ({ lat: 40 + roll.random(), lon: 179.99 - roll.random() }),
    ({ lat, lon }) => ({ lat: lat + 0.002 * roll.normal(), lon: lon + 0.002 }),
  ],
])('planted near neighbors are found among 10,000 %s', async (_, feature, make, disturb) => {
  const engine = await open({ config: { features: { x: feature } } });
  const points = times(10_000, (i) => ({ id: `p${i}`, features: { x: make() } }));
  await engine.upsertPoints(points);
  const queries = points.slice(0, 200).map(({ features }) => ({ features: { x: disturb(features.x) } }));
  const countFound = async () =>
    (await engine.neighborhoods(queries)).filter((neighbors, i) => idsOf(neighbors).includes(`p${i}`)).length;
  // In a plane, telling points this close apart takes the centre and the scale, which only a fitted epoch has.
  if (feature.dimensions !== 2) expect(await countFound()).toBeGreaterThanOrEqual(190);
  await engine.refresh();
  expect(await countFound()).toBeGreaterThanOrEqual(190);
});
