import { type Addon, loadedAddon } from '../native/addon.ts';

/** The plain twin of `native/add_rows.h`. Four rows at a time make a quarter as many passes over the sums. */
export const addRowsPlainly: Addon['addRows'] = (matrix, starts, factors, count, sums) => {
  for (let i = 0; i < count; i += 4) {
    const [a, b, c, d] = starts.subarray(i, i + 4);
    const [p, q, r, s] = factors.subarray(i, i + 4);
    for (let j = 0; j < sums.length; j++) {
      sums[j] += matrix[a + j] * p + matrix[b + j] * q + (matrix[c + j] * r + matrix[d + j] * s);
    }
  }
};

/** Gathers rows of a matrix, each with a factor, and adds them up in one call. */
export class WeightedRows {
  #starts = new Uint32Array(64);
  #factors = new Float64Array(64);
  #count = 0;

  /** `start` is where the row begins in the matrix. */
  push(start: number, factor: number): void {
    if (this.#count === this.#starts.length) {
      this.#starts = Uint32Array.from([...this.#starts, ...this.#starts]);
      this.#factors = Float64Array.from([...this.#factors, ...this.#factors]);
    }
    this.#starts[this.#count] = start;
    this.#factors[this.#count++] = factor;
  }

  /** Adds the gathered rows to the sums, whose length is that of a row, and forgets them. */
  addTo(sums: Float64Array, matrix: Float64Array): void {
    while (this.#count % 4 !== 0) this.push(0, 0);
    (loadedAddon()?.addRows ?? addRowsPlainly)(matrix, this.#starts, this.#factors, this.#count, sums);
    this.#count = 0;
  }
}
