import { scramble, seededRandom } from '../hash.ts';
import { loadAddon } from '../index/addon.ts';
import type { Kernel } from '../options.ts';
import { findPeaks, LANES } from './peaks.ts';

/** How finely the sphere is cut. A table has (2 × width) ^ factors buckets, and a vector gets `keep` over all tables. */
export interface Granularity {
  tables: number;
  factors: number;
  width: number;
  keep: number;
}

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

/** The length that vectors are scaled to. It leaves a 16-bit projection room for 16 standard deviations. */
const LENGTH = 2048;

/**
 * Cross-polytope hashing. A factor is the largest of `width` random projections, and a table's bucket is its factors
 * together. Each table also proposes the buckets that have one factor's runner-up, and the vector keeps the proposals
 * that it lies most firmly in, which near vectors are the likeliest to share.
 */
export class VectorHasher {
  readonly #granularity: Granularity;
  readonly #base: number;
  readonly #flips: Int8Array;
  readonly #signs: Int16Array;
  readonly #rotated: Float64Array;
  readonly #rounded: Int16Array;
  readonly #peaks: Uint16Array;
  readonly #codes: Int32Array;
  readonly #strengths: Uint16Array;
  readonly #counts: Uint16Array;
  readonly #findPeaks: typeof findPeaks;

  constructor(dimensions: number, granularity: Granularity, seed: number, kernel: Kernel) {
    const { tables, factors, width } = granularity;
    const rows = Math.max(128, 2 ** Math.ceil(Math.log2(dimensions)));
    const blocks = Math.ceil((tables * factors * width) / (rows * LANES));
    const random = seededRandom(seed);
    const sign = () => (random() < 0.5 ? -1 : 1);
    this.#granularity = granularity;
    this.#base = (scramble(seed) >>> 8) * 2 ** 29;
    this.#flips = Int8Array.from({ length: dimensions }, sign);
    this.#signs = Int16Array.from({ length: blocks * rows * LANES }, sign);
    this.#rotated = new Float64Array(rows);
    this.#rounded = new Int16Array(rows);
    this.#peaks = new Uint16Array((2 * this.#signs.length) / width);
    this.#codes = new Int32Array(tables * (factors + 1));
    this.#strengths = new Uint16Array(this.#codes.length);
    this.#counts = new Uint16Array(512 * factors);
    const addon = kernel === 'typescript' ? null : loadAddon();
    const native = addon?.kernels().indexOf(kernel) ?? -1;
    this.#findPeaks = addon ? (...args) => addon.findPeaks(native, ...args) : findPeaks;
  }

  /** Appends the buckets of a vector's direction. */
  buckets(vector: Float64Array, out: number[]): void {
    if (!this.#rotate(vector)) return;
    this.#findPeaks(this.#rounded, this.#signs, this.#granularity.width, this.#peaks);
    this.#propose();
    const [codes, strengths, counts] = [this.#codes, this.#strengths, this.#counts.fill(0)];
    let cut = 0;
    for (let i = 0; i < strengths.length; i++) {
      counts[strengths[i]]++;
      cut = Math.max(cut, strengths[i]);
    }
    let atCut = this.#granularity.keep;
    while (cut > 0 && counts[cut] < atCut) atCut -= counts[cut--];
    for (let i = 0; i < codes.length; i++) {
      if (strengths[i] > cut || (strengths[i] === cut && atCut-- > 0)) out.push(this.#base + codes[i]);
    }
  }

  /** Spreads the vector over all rows, so that a sparse one projects as a dense one does, and rounds it. */
  #rotate(vector: Float64Array): boolean {
    const [rotated, rounded, flips] = [this.#rotated.fill(0), this.#rounded, this.#flips];
    let square = 0;
    for (let i = 0; i < vector.length; i++) {
      rotated[i] = vector[i] * flips[i];
      square += vector[i] * vector[i];
    }
    for (let half = 1; half < rotated.length; half *= 2) {
      for (let start = 0; start < rotated.length; start += 2 * half) {
        for (let i = start; i < start + half; i++) {
          const other = rotated[i + half];
          rotated[i + half] = rotated[i] - other;
          rotated[i] += other;
        }
      }
    }
    const scale = LENGTH / Math.sqrt(square * rotated.length);
    for (let i = 0; i < rotated.length; i++) rounded[i] = Math.floor(rotated[i] * scale + 0.5);
    return square > 0;
  }

  #propose(): void {
    const { tables, factors } = this.#granularity;
    const [peaks, codes, strengths] = [this.#peaks, this.#codes, this.#strengths];
    for (let table = 0, out = 0; table < tables; table++) {
      const first = (table - (table % LANES)) * factors * 2 + (table % LANES);
      let code = table << 21;
      let strength = 0;
      for (let factor = 0; factor < factors; factor++) {
        const best = peaks[first + factor * 2 * LANES];
        code |= (best & 127) << (7 * factor);
        strength += best >>> 7;
      }
      codes[out] = code;
      strengths[out++] = strength;
      for (let factor = 0; factor < factors; factor++) {
        const best = peaks[first + factor * 2 * LANES];
        const next = peaks[first + factor * 2 * LANES + LANES];
        codes[out] = code ^ (((best ^ next) & 127) << (7 * factor));
        strengths[out++] = strength - (best >>> 7) + (next >>> 7);
      }
    }
  }
}
