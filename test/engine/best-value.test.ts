import { expect, test } from 'vitest';
import { placeOfBest } from '../../src/engine/evidence/best-value.ts';

test.each([
  ['the commonest', ['Anna Maria Lee', 'Ann Lee', 'Ann Lee'], 'Ann Lee'],
  [
    'spellings vote together, and the commonest is taken',
    ['A. M. Lee', 'ANN LEE', 'Ann Lee', 'Ann Lee', 'A. M. Lee'],
    'Ann Lee',
  ],
  ['then the fullest', ['12 Oak St', '12 Oak Street'], '12 Oak Street'],
  ['then the first', ['Hall', 'Hell'], 'Hall'],
  ['a longer number is no fuller', ['4.5', '4.4999'], '4.5'],
  ['a sign or a point makes another number', ['15', '1.5', '-15', '-15'], '-15'],
  ['a placeholder loses to any value', ['unknown', 'unknown', null, '', 'York'], 'York'],
  ['a placeholder is better than nothing', [null, '1900-01-01'], '1900-01-01'],
  ['zero and false are values', [null, 0, false, 0], 0],
  [
    'lists are equal in any order',
    [
      ['a', 'b', 'c'],
      ['b', 'a'],
      ['a', 'b'],
    ],
    ['b', 'a'],
  ],
  ['nothing', [null, ' '], undefined],
])('the best value: %s', (_, values, best) => {
  expect(values[placeOfBest(values)]).toEqual(best);
});
