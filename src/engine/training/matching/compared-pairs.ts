import type { EpochData } from '../../epoch/epoch-data.ts';
import { bindParts } from '../../epoch/parts.ts';
import type { Verdicts } from '../../evidence/weights.ts';
import { Heap, wordOf } from '../../memory/heap.ts';
import { PairFeatures } from '../../scoring/pair-features.ts';
import type { Subject } from '../../scoring/subjects.ts';
import type { Corpus } from '../corpus.ts';
import type { Report } from '../fit-statistics.ts';

/** Pairs of points, each once. Points go by their place in a sample, which does not depend on history as slots do. */
export class PairList {
  readonly a: number[] = [];
  readonly b: number[] = [];
  readonly #rows = new Map<number, number>();

  get rows(): number {
    return this.a.length;
  }

  /** Returns the pair's row. */
  add(a: number, b: number): number {
    let row = this.find(a, b);
    if (row === undefined) {
      row = this.a.push(a) - 1;
      this.b.push(b);
      this.#rows.set(keyOf(a, b), row);
    }
    return row;
  }

  find(a: number, b: number): number | undefined {
    return this.#rows.get(keyOf(a, b));
  }

  /** Calls `visit` for each run of rows that have the same first point. */
  forEachFan(visit: (anchor: number, others: number[], firstRow: number) => void, from = 0): void {
    for (let [start, end] = [from, from]; start < this.rows; start = end) {
      while (this.a[end] === this.a[start]) end++;
      visit(this.a[start], this.b.slice(start, end), start);
    }
  }
}

export const keyOf = (a: number, b: number) => Math.min(a, b) * 2 ** 24 + Math.max(a, b);

/** The pairs that a model is estimated from. */
export interface Study {
  fields: number;
  /** The fields that can tell what a row is. */
  distinctive: number[];
  /** The points whose candidates were all compared are the first this many of the sample. */
  anchors: number;
  candidates: PairList;
  verdicts: Verdicts;
  /** Pairs drawn at random, which stand for all those that are not candidates. */
  random: PairList;
  randomVerdicts: Verdicts;
  /** For each point, the large crowd of near copies that it is in or beside, or -1. */
  fringes?: Int32Array;
  /** Some points, each paired with itself. */
  selves: Verdicts & { rows: number };
}

/** Compares the points of a sample on their fields alone, which is several times quicker than on all their features. */
export class FieldComparer {
  readonly #corpus: Corpus;
  readonly #slots: Uint32Array;
  readonly #report: Report;
  readonly #features: PairFeatures;
  readonly #columns: number[];
  readonly #profiles = new Heap();
  readonly #subjects: Subject[] = [];

  constructor(corpus: Corpus, slots: Uint32Array, epoch: EpochData, report: Report) {
    const all = bindParts({ ...epoch, classes: null }, corpus.catalog, corpus.kernel);
    const parts = all.filter((part) => part.kind === 'field' || all.some(({ source }) => source === part));
    this.#corpus = corpus;
    this.#slots = slots;
    this.#report = report;
    this.#features = new PairFeatures(parts, epoch.termRarities, corpus.kernel);
    this.#columns = this.#features.levelColumns;
  }

  /** The rows that `known` has are kept as they are. */
  compare(pairs: PairList, known?: Verdicts): Verdicts {
    const columns = this.#columns;
    const width = this.#features.columns.length;
    const levels = new Uint8Array(pairs.rows * columns.length);
    const rarities = new Float32Array(levels.length);
    levels.set(known?.levels ?? []);
    rarities.set(known?.rarities ?? []);
    let filled = new Float32Array(0);
    pairs.forEachFan(
      (anchor, others, firstRow) => {
        this.#report('comparing pairs', firstRow / pairs.rows);
        if (filled.length < others.length * width) filled = new Float32Array(2 * others.length * width);
        this.#features.fill(
          this.#subjectOf(anchor),
          others.map((other) => this.#subjectOf(other)),
          others.length,
          filled,
        );
        for (let row = 0, to = firstRow * columns.length; row < others.length; row++) {
          for (let field = 0; field < columns.length; field++, to++) {
            levels[to] = filled[row * width + columns[field]];
            rarities[to] = filled[row * width + columns[field] + 1];
          }
        }
      },
      (known?.levels.length ?? 0) / columns.length,
    );
    return { levels, rarities };
  }

  #subjectOf(point: number): Subject {
    if (this.#subjects[point]) return this.#subjects[point];
    const { table } = this.#corpus;
    const slot = this.#slots[point];
    const address = this.#profiles.store(this.#features.profile(table.idOf(slot), this.#corpus.valuesOf(slot)));
    const [profile, profileAt] = [this.#profiles.memoryOf(address), wordOf(address)];
    this.#subjects[point] = { record: table.memoryOf(slot), recordAt: table.startOf(slot), profile, profileAt };
    return this.#subjects[point];
  }
}
