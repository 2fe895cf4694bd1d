import { type Comparer, nativeRoutines } from '../features/feature-type.ts';
import type { Addon } from '../native/addon.ts';
import type { Subject } from './pair-features.ts';

/** A part that has a routine in C++. `position` is its place in a profile, and `column` that of its missing flag. */
export interface NativeStep extends NonNullable<Comparer['native']> {
  position: number;
  column: number;
  /** In the overall similarity. */
  weight: number;
}

/** Parts that follow each other, and whose columns one call into `native/pair_features.h` fills. */
export class NativeRun {
  readonly length: number;
  readonly #addon: Addon;
  readonly #steps: Float64Array;
  readonly #width: number;
  #starts = new Uint32Array(128);

  constructor(addon: Addon, steps: NativeStep[], width: number) {
    this.length = steps.length;
    this.#addon = addon;
    this.#width = width;
    this.#steps = Float64Array.from(
      steps.flatMap(({ routine, position, column, weight, setting = 0 }) => [
        nativeRoutines.indexOf(routine),
        position,
        column,
        weight,
        setting,
      ]),
    );
  }

  fill(
    { profile, profileAt }: Subject,
    others: readonly Subject[],
    count: number,
    out: Float32Array,
    firstRow: number,
    sums: Float64Array,
  ): void {
    if (this.#starts.length < count) this.#starts = new Uint32Array(2 * count);
    const starts = this.#starts;
    for (let from = 0, to = 0; from < count; from = to) {
      const memory = others[from].profile;
      for (; to < count && others[to].profile === memory; to++) starts[to] = others[to].profileAt;
      // biome-ignore format: one line a group of arguments
      this.#addon.fillPairs(
        this.#steps, profile.u32, profileAt,
        memory.u32, starts, from, to,
        out, firstRow, this.#width, sums,
      );
    }
  }
}
