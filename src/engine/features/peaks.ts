/** Rotations that are worked on side by side, one to each lane of a vector register. */
export const LANES = 16;

/**
 * The plain twin of `native/peaks.h`. For each block of signs (rows × LANES), it flips the vector's coordinates in each
 * lane and applies a Hadamard transform. Each run of `width` rows then gives LANES largest keys and LANES runners-up,
 * where a key is 9 bits of magnitude, 6 of row and 1 of sign.
 */
export function findPeaks(vector: Int16Array, signs: Int16Array, width: number, peaks: Uint16Array): void {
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
}

function hadamard(values: Int16Array): void {
  for (let half = 1; half < values.length; half *= 2) {
    for (let i = 0; i < values.length; i++) {
      if (i & half) continue;
      const other = values[i + half];
      values[i + half] = values[i] - other;
      values[i] += other;
    }
  }
}
