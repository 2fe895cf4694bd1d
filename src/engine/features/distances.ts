import { type Addon, loadedAddon } from '../native/addon.ts';

/** The plain twin of `native/distances.h`. Both keep eight sums and add them up in one order, so their bits agree. */
export const squareDistancesPlainly: Addon['squareDistances'] = (anchor, values, starts, factors, from, to) => {
  const sums = new Float64Array(8);
  for (let row = from; row < to; row++) {
    sums.fill(0);
    for (let i = 0; i < anchor.length; i++) {
      const difference = anchor[i] - values[starts[row] + i] * factors[row];
      sums[i & 7] += difference * difference;
    }
    factors[row] = sums.reduce((total, sum) => total + sum);
  }
};

/** The squared distances from one vector to many, each multiplied by its factor, worked out together. */
export class Distances {
  readonly anchor: Float64Array;
  #values: Float32Array = new Float32Array(0);
  #starts = new Uint32Array(128);
  /** A row's factor, until its distance takes the place. */
  #rows = new Float64Array(128);
  #count = 0;
  #measured = 0;
  #taken = 0;

  constructor(dimensions: number) {
    this.anchor = new Float64Array(dimensions);
  }

  /** Sets the anchor, and forgets the others. */
  reset(values: Float32Array, at: number, factor: number): void {
    const { anchor } = this;
    for (let i = 0; i < anchor.length; i++) anchor[i] = values[at + i] * factor;
    this.#count = 0;
    this.#measured = 0;
    this.#taken = 0;
  }

  push(values: Float32Array, at: number, factor: number): void {
    if (values !== this.#values) {
      this.#measure();
      this.#values = values;
    }
    if (this.#count === this.#starts.length) {
      this.#starts = Uint32Array.from([...this.#starts, ...this.#starts]);
      this.#rows = Float64Array.from([...this.#rows, ...this.#rows]);
    }
    this.#starts[this.#count] = at;
    this.#rows[this.#count++] = factor;
  }

  /** The distances come in the order in which their vectors were pushed. */
  next(): number {
    this.#measure();
    return this.#rows[this.#taken++];
  }

  #measure(): void {
    if (this.#measured === this.#count) return;
    const measure = loadedAddon()?.squareDistances ?? squareDistancesPlainly;
    measure(this.anchor, this.#values, this.#starts, this.#rows, this.#measured, this.#count);
    this.#measured = this.#count;
  }
}
