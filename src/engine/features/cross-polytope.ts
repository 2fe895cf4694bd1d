// Cross-polytope hashing, as the plain twin of `native/cross_polytope.h`. A factor is the largest of `width` random
// projections, and a table's bucket is its factors together. Each table also proposes the buckets that have one factor's
// runner-up, and the vector keeps the proposals that it lies most firmly in, which near vectors are likeliest to share.

/** Rotations that are worked on side by side, one to each lane of a vector register. */
export const LANES = 16;
/** The length that vectors are scaled to. It leaves a 16-bit projection room for 16 standard deviations. */
const LENGTH = 2048;

/** How finely the sphere is cut. A table has (2 × width) ^ factors buckets, and a vector gets `keep` over all tables. */
export interface Granularity {
  tables: number;
  factors: number;
  width: number;
  keep: number;
}

export interface Rotations {
  /** A sign for each coordinate. */
  flips: Int16Array;
  /** A sign for each lane of each row of each block. */
  signs: Int16Array;
  rows: number;
}

/** The codes of a vector's direction, each below tables × (2 × width) ^ factors. */
export function hashVector(vector: Float64Array, rotations: Rotations, granularity: Granularity): number[] {
  const rotated = rotate(vector, rotations);
  if (!rotated) return [];
  const proposals = propose(findPeaks(rotated, rotations.signs, granularity.width), granularity);
  const strongest = new Set(proposals.toSorted((a, b) => b.strength - a.strength).slice(0, granularity.keep));
  return proposals.filter((proposal) => strongest.has(proposal)).map(({ code }) => code);
}

/** Spreads the vector over all rows, so that a sparse one projects as a dense one does, and rounds it. */
function rotate(vector: Float64Array, { flips, rows }: Rotations): Int16Array | null {
  const rotated = new Float64Array(rows);
  let square = 0;
  for (let i = 0; i < vector.length; i++) {
    rotated[i] = vector[i] * flips[i];
    square += vector[i] * vector[i];
  }
  hadamard(rotated);
  const scale = LENGTH / Math.sqrt(square * rows);
  if (!(scale > 0 && scale < Infinity)) return null;
  return Int16Array.from(rotated, (value) => Math.trunc(value * scale + (2 * LENGTH + 0.5)) - 2 * LENGTH);
}

function propose(peaks: Uint16Array, { tables, factors, width }: Granularity) {
  const bits = Math.log2(2 * width);
  const proposals: { code: number; strength: number }[] = [];
  for (let first = 0; first < tables; first += LANES) {
    for (let replaced = -1; replaced < factors; replaced++) {
      for (let lane = 0; lane < LANES; lane++) {
        const proposal = { code: (first + lane) << (bits * factors), strength: 0 };
        for (let factor = 0; factor < factors; factor++) {
          const key = peaks[2 * (first * factors + factor * LANES) + (factor === replaced ? LANES : 0) + lane];
          proposal.code |= (key & 127) << (bits * factor);
          proposal.strength += key >>> 7;
        }
        proposals.push(proposal);
      }
    }
  }
  return proposals;
}

/**
 * For each block of signs (rows × LANES), flips the vector's coordinates in each lane and applies a Hadamard transform.
 * Each run of `width` rows then gives LANES largest keys and LANES runners-up, where a key is 9 bits of magnitude, 6 of
 * row and 1 of sign.
 */
function findPeaks(vector: Int16Array, signs: Int16Array, width: number): Uint16Array {
  const peaks = new Uint16Array((2 * signs.length) / width);
  const rows = vector.length;
  const column = new Int16Array(rows);
  for (let block = 0; block * rows * LANES < signs.length; block++) {
    for (let lane = 0; lane < LANES; lane++) {
      for (let row = 0; row < rows; row++) column[row] = vector[row] * signs[(block * rows + row) * LANES + lane];
      hadamard(column);
      for (let first = 0; first < rows; first += width) {
        let [best, next] = [0, 0];
        for (let row = 0; row < width; row++) {
          const value = column[first + row];
          const key = (Math.min(Math.abs(value) >> 5, 511) << 7) | (row << 1) | (value < 0 ? 1 : 0);
          next = Math.max(next, Math.min(best, key));
          best = Math.max(best, key);
        }
        const at = ((block * rows + first) / width) * 2 * LANES + lane;
        peaks[at] = best;
        peaks[at + LANES] = next;
      }
    }
  }
  return peaks;
}

function hadamard(values: Int16Array | Float64Array): void {
  for (let half = 1; half < values.length; half *= 2) {
    for (let i = 0; i < values.length; i++) {
      if (i & half) continue;
      const other = values[i + half];
      values[i + half] = values[i] - other;
      values[i] += other;
    }
  }
}
