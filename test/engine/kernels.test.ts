import { expect, test } from 'vitest';
import { addRowsPlainly } from '../../src/engine/classes/weighted-rows.ts';
import { granularityFor, vectorHasher } from '../../src/engine/features/vector-hasher.ts';
import { loadAddon } from '../../src/engine/native/addon.ts';
import { dice, times } from './world.ts';

test.each(loadAddon().kernels())('%s hashes vectors as the plain twin does', (kernel) => {
  const { random } = dice(1);
  const kinds = [() => random() - 0.5, () => 1, () => 0, () => (random() < 0.02 ? 1e30 : 0), () => 1e-40 * random()];
  for (const dimensions of [1, 3, 128, 129, 700]) {
    for (const points of [10, 3_000, 10_000, 40_000, 100_000, 1e6, 1e7]) {
      const hashers = [kernel, 'typescript'].map((name) => vectorHasher(dimensions, granularityFor(points), 7, name));
      for (const coordinate of kinds) {
        const [vector, found, expected] = [Float64Array.from(times(dimensions, coordinate)), [], []];
        hashers[0](vector, found);
        hashers[1](vector, expected);
        expect(found).toEqual(expected);
        expect(new Set(found).size).toBe(vector.some(Boolean) ? 64 : 0);
      }
    }
  }
});

test('weighted rows add up to the same bits as in the plain twin', () => {
  const { random } = dice(2);
  const numbers = (length) => Float64Array.from(times(length, () => random() - 0.5));
  for (const width of [1, 2, 7, 45, 64]) {
    const [matrix, factors, found] = [numbers(50 * width), numbers(24), numbers(width)];
    const starts = Uint32Array.from(times(24, () => width * Math.floor(50 * random())));
    const expected = found.slice();
    loadAddon().addRows(matrix, starts, factors, 24, found);
    addRowsPlainly(matrix, starts, factors, 24, expected);
    expect(found).toEqual(expected);
  }
});
