import { expect, test } from 'vitest';
import { idsOf, times } from '../engine/world.ts';
import { grouped, personTypes, registry } from './people.ts';
import { fitted, pairsOf } from './worlds.ts';

const types = { ...personTypes, device: { type: 'category', ifSame: 0.9 }, tax: { type: 'text', ifDifferent: 0.1 } };
const make = registry();
const crowd = times(150, () => make.person());
const having = (id, { entity, features }, more) => ({ id, entity, features: { ...features, ...more } });

test('an equal value lifts a pair, a different one caps it, and the cap wins', async () => {
  const [anna, boris, carla] = times(3, () => make.person());
  const { engine } = await fitted(types, [
    ...crowd,
    having('anna', anna, { device: 'd1', tax: '111-222' }),
    having('copy', anna, { tax: '111 222' }),
    having('other tax', anna, { tax: '999-222' }),
    having('no tax', anna, { tax: 'n/a' }),
    having('stranger', boris, { device: 'd1' }),
    having('both', carla, { device: 'd1', tax: '555-000' }),
  ]);
  const others = ['copy', 'no tax', 'stranger', 'other tax', 'both'];
  const scores = await engine.similarities(pairsOf(others.map((other) => ['anna', other])));
  expect(Math.min(...scores.slice(0, 2))).toBeGreaterThan(0.9);
  expect(scores.slice(2).map((score) => score.toFixed(6))).toEqual(['0.900000', '0.100000', '0.100000']);
  expect(idsOf(await engine.neighbors({ id: 'stranger' }, { minScore: 0.9 })).sort()).toEqual(['anna', 'both']);
});

test('a value that far more than k strangers share makes them one group', async () => {
  const ring = times(120, (i) => ({ ...having(`ring${i}`, make.person(), { device: 'd1' }), entity: 'ring' }));
  expect(await grouped([...crowd, ...ring], types)).toMatchObject({ wrong: 0, missed: 0 });
});

test('a rule holds for points that are written after the epoch was fitted', async () => {
  const { engine } = await fitted(types, crowd);
  await engine.upsertPoints(['a', 'b'].map((id) => ({ id, features: { ...make.person().features, device: 'new' } })));
  expect(idsOf(await engine.neighbors({ id: 'a' }, { minScore: 0.9 }))).toEqual(['b']);
});

const PITCH = 'you have been chosen to win a free gift card so open the link in my profile to claim it today'.split(
  ' ',
);
const signUps = times(30, (i) => {
  const about = `${PITCH.with(i % PITCH.length, `word${i}`).join(' ')} code${i}`;
  return having(`ring${i}`, make.person(), { about });
});

test.each([
  ['with no labels', {}, {}, 0],
  ['under ifNear', { ifNear: 0.8 }, {}, 29],
  ['once one of them has a label', {}, { labelOf: ({ id }) => (id === 'ring7' ? 'abuse' : null) }, 29],
  [
    'with a verdict each way',
    {},
    { labelOf: ({ id }, at) => (/^ring[78]$/.test(id) ? 'abuse' : at ? null : 'ok') },
    29,
  ],
  ['under seed labels', {}, { config: { labels: 'seed' } }, 29],
  ['under seed labels with the rule off', { ifNear: 0 }, { config: { labels: 'seed' } }, 0],
])('strangers who wrote near copies of one pitch are tied or not %s', async (_, rule, options, tied) => {
  const greeting = { about: 'you have been chosen' };
  const points = [...crowd, ...signUps, having('short', make.person(), greeting)];
  const { engine } = await fitted({ ...personTypes, about: { type: 'text', ...rule } }, points, options);
  const found = idsOf(await engine.neighbors({ id: 'ring0' }, { k: 50, minScore: 0.5 }));
  expect(found.sort()).toEqual(
    signUps
      .slice(1, 1 + tied)
      .map(({ id }) => id)
      .sort(),
  );
});

test('a graph that has a rule and labels, and compares nothing, is fitted', async () => {
  const points = times(12, (i) => ({ id: `${i}`, features: { device: `d${i >> 1}` }, label: i % 4 ? null : 'fraud' }));
  const { engine } = await fitted({ device: { type: 'payload', ifSame: 0.9 } }, points);
  expect(await engine.neighbors({ id: '0' })).toMatchObject([{ point: { id: '1' }, score: expect.closeTo(0.9) }]);
});
