import { expect, test } from 'vitest';
import { inferFeatures } from '../../src/engine/features/infer.ts';

function infer(values, name = 'x', idOf = (i) => `p${i}`) {
  const points = values.map((value, i) => ({ id: idOf(i), features: { [name]: value } }));
  const [feature] = inferFeatures(points, new Set());
  return feature && [feature.type, feature.dimensions].join(' ').trim();
}

const repeat = (values, count) => Array.from({ length: count }, (_, i) => values[i % values.length]);
const packed = (...numbers) => Buffer.from(Float32Array.from(numbers).buffer).toString('base64');

test.each([
  ['text', ['red']],
  ['text', ['red', 'red', 'blue', 'red']],
  ['text', ['12', '13']],
  ['text', [12, 'twelve']],
  ['text', repeat(['01', '02'], 100)],
  ['text', ['Internationalize', 'd41d8cd98f00b204e9800998ecf8427e']],
  ['text', [Buffer.from('some words, in base64...').toString('base64')]],
  ['category', repeat(['red', 'blue'], 100)],
  ['text', repeat(['red', 'RED', 'blue'], 100)],
  ['category', [true]],
  ['number', [1, null, 2.5]],
  ['time', ['2025-04-03', '2025-04-03T10:00:00Z']],
  ['geo', [{ lat: 1, lon: 2 }]],
  ['vector 3', [[1, 0, 0]]],
  [
    'vector 2',
    [
      [0.5, 1],
      [1, 2],
      [1, 2, 3],
    ],
  ],
  ['vector 3', [packed(1, 0, 0), packed(0.1, -2, 30)]],
  ['set', [['a'], []]],
  ['set', [[1, 2], [3]]],
  ['links', [['p1', 'p9'], ['p0']]],
  ['payload', [{ a: 1 }]],
  ['payload', [[[1]]]],
  [undefined, [null, []]],
])('%s from %j', (type, values) => expect(infer(values)).toBe(type));

test('a name can say that digits are a code, or that a list holds links', () => {
  expect([infer([10115], 'postalCode'), infer([10115], 'paid'), infer([['b']], 'links')]).toEqual([
    'text',
    'number',
    'links',
  ]);
});

test('whole numbers are codes where their values show it, or their values and their name together', () => {
  const series = (first, step) => Array.from({ length: 30 }, (_, i) => first + step * i);
  for (const [type, values, name] of [
    ['text', [4155550123, 2065550188]],
    ['text', series(40_012_345, 977)],
    ['text', [52_001, 52_002], 'invoice_no'],
    ['text', [75_011], 'zip5'],
    ['number', [3, 12], 'track_number'],
    ['number', series(41_237, 977)],
    ['number', series(12_000_000, 50_000)],
    ['number', series(1_700_000_123, 977)],
    ['number', series(1_700_000_123_456, 977)],
    ['number', series(20_240_101, 1)],
    ['number', [8_336_817, 1_411_778_724, 331_449_281]],
  ]) {
    expect(infer(values, name), `${name} ${values}`).toBe(type);
  }
});

test('lists of whole numbers that never repeat an element are sets, given enough evidence', () => {
  const pairs = (step) => Array.from({ length: 400 }, (_, i) => [i % 9, (i + step(i)) % 9]);
  const [distinct, independent] = [pairs((i) => 1 + (i % 8)), pairs((i) => i % 8)];
  expect([infer(distinct), infer(independent), infer(distinct.slice(0, 3))]).toEqual(['set', 'vector 2', 'vector 2']);
  expect([infer([[340, 112]]), infer([[3, 1]], 'tag_ids'), infer([[255, 128, 0]], 'rgb')]).toEqual([
    'set',
    'set',
    'vector 3',
  ]);
});

test('small numbers are links only where the points name each other', () => {
  const ring = Array.from({ length: 50 }, (_, i) => [String((i + 1) % 50), String((i + 49) % 50)]);
  const words = Array.from({ length: 50 }, (_, i) => [String((i + 7) % 50), String((i + 11) % 50)]);
  expect([infer(ring, 'x', String), infer(words, 'x', String)]).toEqual(['links', 'set']);
});

test('known features are left alone, and one that only the last of many points has is found', () => {
  const points = Array.from({ length: 20_000 }, (_, i) => ({ id: `p${i}`, features: { a: i } }));
  points.push({ id: 'z', features: { a: 1, b: 'late' } });
  expect(inferFeatures(points, new Set(['a']))).toEqual([{ name: 'b', type: 'text' }]);
});
