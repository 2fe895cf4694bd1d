import type { Part } from '../embedding/part.ts';
import { nativeRoutines } from '../features/feature-type.ts';
import { type Addon, loadAddon } from '../native/addon.ts';
import type { Kernel } from '../options.ts';
import type { Others, Subject } from './subjects.ts';

/** What `native/pair_features.h` does for one part. */
export interface Step extends NonNullable<Part['comparer']['native']> {
  part: Part;
  /** The part's place in a profile. */
  position: number;
  /** That of its missing flag, and that of its source's. Either is -1 where there is none. */
  column: number;
  source: number;
  /** In the overall similarity. */
  weight: number;
}

const SETTINGS = 6;
const NO_SEGMENTS: Uint32Array[] = [];

/** Runs some steps on pairs, in C++. */
export class NativePairs {
  readonly #run: Addon['fillPairs'];
  readonly #kernel: number;
  readonly #steps: Float64Array;
  readonly #width: number;
  readonly #readsRecords: boolean;
  /** For subjects that are given one by one: the numbers from 0, and the addresses of their profiles and records. */
  #rows = new Uint32Array(0);
  #profiles = new Uint32Array(0);
  #records = new Uint32Array(0);

  constructor(work: 'fillPairs' | 'boundPairs', kernel: Kernel, steps: Step[], width: number) {
    this.#run = loadAddon()[work];
    this.#kernel = loadAddon().kernels().indexOf(kernel);
    this.#width = width;
    this.#readsRecords = steps.some(({ part }) => part.comparer.readsRecord);
    this.#steps = Float64Array.from(
      steps.flatMap(({ routine, position, column, weight, part, source, settings = [] }) => [
        ...[nativeRoutines.indexOf(routine), position, column, weight, part.feature?.number ?? -1, source],
        ...Array.from({ length: SETTINGS }, (_, i) => settings[i] ?? 0),
      ]),
    );
  }

  run(anchor: Subject, others: Others, count: number, out: Float32Array, firstRow: number): void {
    if (!('store' in others)) {
      this.#runOnSubjects(anchor, others, count, out, firstRow);
      return;
    }
    const { slots, store } = others;
    let highest = 0;
    for (let i = 0; i < count; i++) if (slots[i] > highest) highest = slots[i];
    // biome-ignore format: one line a group of arguments
    this.#run(
      this.#kernel, this.#steps,
      anchor.profile.u32, anchor.profileAt, anchor.record.u32, anchor.recordAt,
      slots, count,
      store.profiles.addresses.covering(highest + 1), store.profiles.heap.segments(),
      store.records.addresses.covering(highest + 1), this.#readsRecords ? store.records.heap.segments() : NO_SEGMENTS,
      out, firstRow, this.#width,
    );
  }

  /** Each stretch of subjects that share their memories passes for a heap of one segment. */
  #runOnSubjects(anchor: Subject, others: readonly Subject[], count: number, out: Float32Array, firstRow: number) {
    if (this.#rows.length < count) {
      this.#rows = new Uint32Array(2 * count).map((_, row) => row);
      [this.#profiles, this.#records] = [this.#rows.slice(), this.#rows.slice()];
    }
    for (let from = 0, to = 0; from < count; from = to) {
      const { profile, record } = others[from];
      for (; to < count && others[to].profile === profile && others[to].record === record; to++) {
        this.#profiles[to - from] = others[to].profileAt >>> 2;
        this.#records[to - from] = others[to].recordAt >>> 2;
      }
      // biome-ignore format: one line a group of arguments
      this.#run(
        this.#kernel, this.#steps,
        anchor.profile.u32, anchor.profileAt, anchor.record.u32, anchor.recordAt,
        this.#rows, to - from,
        this.#profiles, [profile.u32],
        this.#records, this.#readsRecords ? [record.u32] : NO_SEGMENTS,
        out, firstRow + from, this.#width,
      );
    }
  }
}
