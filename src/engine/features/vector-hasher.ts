import { scramble, seededRandom } from '../hash.ts';
import { loadAddon } from '../native/addon.ts';
import type { Kernel } from '../options.ts';
import { type Granularity, hashVector, LANES } from './cross-polytope.ts';
import type { BucketRange } from './feature-type.ts';

/** Finer for more points, so that a bucket holds about as many whatever the size of the graph. */
export function granularityFor(points: number): Granularity {
  const steps = [
    [1_000, 1, 16],
    [4_000, 2, 8],
    [16_000, 2, 16],
    [50_000, 2, 32],
    [400_000, 2, 64],
    [1_200_000, 3, 16],
    [Infinity, 3, 32],
  ];
  const [, factors, width] = steps.find(([below]) => points < below) ?? steps[0];
  return { tables: 64, factors, width, keep: 64 };
}

export function rangeOf({ tables, factors, width }: Granularity, seed: number): BucketRange {
  return { first: (scramble(seed) >>> 8) * 2 ** 29, size: tables * (2 * width) ** factors };
}

/** A function that appends the buckets of a vector's direction. */
export function vectorHasher(dimensions: number, granularity: Granularity, seed: number, kernel: Kernel) {
  const { tables, factors, width, keep } = granularity;
  const rows = Math.max(128, 2 ** Math.ceil(Math.log2(dimensions)));
  const blocks = Math.ceil((tables * factors * width) / (rows * LANES));
  const random = seededRandom(seed);
  const sign = () => (random() < 0.5 ? -1 : 1);
  const flips = Int16Array.from({ length: dimensions }, sign);
  const signs = Int16Array.from({ length: blocks * rows * LANES }, sign);
  const base = rangeOf(granularity, seed).first;
  if (kernel === 'typescript') {
    return (vector: Float64Array, out: number[]) => {
      for (const code of hashVector(vector, { flips, signs, rows }, granularity)) out.push(base + code);
    };
  }
  const addon = loadAddon();
  const position = addon.kernels().indexOf(kernel);
  const codes = new Uint32Array(tables * (factors + 1));
  return (vector: Float64Array, out: number[]) => {
    const count = addon.hashVector(position, vector, flips, signs, rows, tables, factors, width, keep, codes);
    for (let i = 0; i < count; i++) out.push(base + codes[i]);
  };
}
