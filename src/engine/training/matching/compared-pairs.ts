import type { EpochData } from '../../epoch/epoch-data.ts';
import { bindParts } from '../../epoch/parts.ts';
import type { Verdicts } from '../../evidence/weights.ts';
import { Heap, type SharedHeap, wordOf } from '../../memory/heap.ts';
import { PairFeatures } from '../../scoring/pair-features.ts';
import type { Subject } from '../../scoring/subjects.ts';
import type { Corpus } from '../corpus.ts';
import type { Job } from '../crew.ts';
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

/** What threads share while they compare a sample's points. A point's profile is made when it is first compared. */
interface Comparison {
  epoch: EpochData;
  slots: Uint32Array;
  profiles: SharedHeap;
  addresses: Uint32Array;
}

interface Fans {
  firstRow: number;
  fans: { anchor: number; others: number[] }[];
}

const ROWS_A_PIECE = 2_000;

function fieldFeatures(corpus: Corpus, epoch: EpochData): PairFeatures {
  const all = bindParts({ ...epoch, classes: null }, corpus.catalog, corpus.kernel);
  const parts = all.filter((part) => part.kind === 'field' || all.some(({ source }) => source === part));
  return new PairFeatures(parts, epoch.termRarities, corpus.kernel);
}

export const comparing: Job<Comparison, Fans, Verdicts & { firstRow: number }> = {
  module: 'training/matching/compared-pairs',
  name: 'comparing',
  open(corpus, { epoch, slots, addresses, profiles: shared }) {
    const [{ table }, features, profiles] = [corpus, fieldFeatures(corpus, epoch), new Heap(shared)];
    const [columns, width] = [features.levelColumns, features.columns.length];
    function subjectOf(point: number): Subject {
      const slot = slots[point];
      // Two threads may both make a profile. They are equal, and either will do.
      const address =
        Atomics.load(addresses, point) ||
        Atomics.store(addresses, point, profiles.store(features.profile(table.idOf(slot), corpus.valuesOf(slot))));
      return {
        record: table.memoryOf(slot),
        recordAt: table.startOf(slot),
        profile: profiles.memoryOf(address),
        profileAt: wordOf(address),
      };
    }
    return ({ firstRow, fans }) => {
      const rows = fans.reduce((sum, { others }) => sum + others.length, 0);
      const filled = new Float32Array(rows * width);
      let row = 0;
      for (const { anchor, others } of fans) {
        features.fill(subjectOf(anchor), others.map(subjectOf), others.length, filled, row);
        row += others.length;
      }
      const [levels, rarities] = [new Uint8Array(rows * columns.length), new Float32Array(rows * columns.length)];
      for (let at = 0, to = 0; at < filled.length; at += width) {
        for (let field = 0; field < columns.length; field++, to++) {
          levels[to] = filled[at + columns[field]];
          rarities[to] = filled[at + columns[field] + 1];
        }
      }
      return { firstRow, levels, rarities };
    };
  },
};

/** Compares the points of a sample on their fields alone, which is several times quicker than on all their features. */
export class FieldComparer {
  readonly #corpus: Corpus;
  readonly #report: Report;
  readonly #setup: Comparison;
  readonly #fields: number;

  constructor(corpus: Corpus, slots: Uint32Array, epoch: EpochData, report: Report) {
    const addresses = new Uint32Array(new SharedArrayBuffer(4 * slots.length));
    this.#corpus = corpus;
    this.#report = report;
    this.#setup = { epoch, slots: slots.slice(), profiles: new Heap().shared, addresses };
    this.#fields = fieldFeatures(corpus, epoch).levelColumns.length;
  }

  /** The rows that `known` has are kept as they are. */
  compare(pairs: PairList, known?: Verdicts): Verdicts {
    const fields = this.#fields;
    const [levels, rarities] = [new Uint8Array(pairs.rows * fields), new Float32Array(pairs.rows * fields)];
    levels.set(known?.levels ?? []);
    rarities.set(known?.rarities ?? []);
    const pieces: Fans[] = [];
    pairs.forEachFan(
      (anchor, others, firstRow) => {
        if (firstRow >= (pieces.at(-1)?.firstRow ?? -Infinity) + ROWS_A_PIECE) pieces.push({ firstRow, fans: [] });
        pieces[pieces.length - 1].fans.push({ anchor, others });
      },
      (known?.levels.length ?? 0) / fields,
    );
    const report = (done: number) => this.#report('comparing pairs', done);
    this.#corpus.spread(comparing, { setup: this.#setup, pieces, report }, (found) => {
      levels.set(found.levels, found.firstRow * fields);
      rarities.set(found.rarities, found.firstRow * fields);
    });
    return { levels, rarities };
  }
}
