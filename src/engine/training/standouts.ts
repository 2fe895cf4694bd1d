import { seededRandom } from '../hash.ts';
import { type Examples, type Matrix, range, selectRows } from './examples.ts';

/** A point's duplicates are looked for among this many of its nearest, and judged against the next few. */
const [MOST_DUPLICATES, BACKGROUND] = [14, 10];
/** How many candidates to take for a point, and the fewest that can be judged. */
export const [CANDIDATES, FEWEST_CANDIDATES] = [MOST_DUPLICATES + 2 * BACKGROUND, 2 * BACKGROUND];

/**
 * How many of a point's candidates stand apart from the rest, given their similarities in falling order: those before
 * the last drop that is larger than the whole fall over the next few, plus a tenth of what the next lacks of being equal.
 * Unrelated points thin out smoothly and leave no such drop.
 */
export function countStandouts(falling: readonly number[]): number {
  for (let count = Math.min(MOST_DUPLICATES, falling.length - BACKGROUND - 1); count > 0; count--) {
    const next = falling[count];
    if (falling[count - 1] - next > next - falling[count + BACKGROUND] + (1 - next) / 10) return count;
  }
  return 0;
}

/**
 * Examples in which the candidates that stand out are similar and the others are not. `sizes` splits the rows by point.
 * Rows past those are near copies, and come last among the examples too.
 */
export function standoutExamples(matrix: Matrix, sizes: readonly number[], similarities: Float32Array): Examples {
  const random = seededRandom(1);
  const targets = new Float32Array(matrix.rows).fill(1);
  const weights = new Float32Array(matrix.rows).fill(1);
  let start = 0;
  for (const size of sizes) {
    const order = range(size)
      .map((at) => start + at)
      .sort((a, b) => similarities[b] - similarities[a]);
    const count = countStandouts(order.map((row) => similarities[row]));
    for (const [behind, row] of order.slice(count).entries()) {
      // Many copies of one record hide each other, so equal points are never taken as dissimilar.
      const chance = matrix.values[row * matrix.width] > 0.9999 ? 0 : Math.min(1, 2 / (1 + behind)) ** 1.5;
      targets[row] = 0;
      weights[row] = random() < chance ? 1 / chance : 0;
    }
    start += size;
  }
  return selectRows(
    { ...matrix, targets, weights },
    range(matrix.rows).filter((row) => weights[row] > 0),
  );
}
