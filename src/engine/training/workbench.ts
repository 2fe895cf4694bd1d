import type { Part } from '../embedding/part.ts';
import type { EpochData } from '../epoch/epoch-data.ts';
import { createGeneration, Generation, type SharedGeneration, type Target } from '../epoch/generation.ts';
import { Matches } from '../index/sparse-index.ts';
import type { Matrix } from '../learners/examples.ts';
import type { Subject } from '../scoring/subjects.ts';
import type { Corpus } from './corpus.ts';
import { type Job, stretchesOf } from './crew.ts';
import type { Report } from './fit-statistics.ts';

/** A point, and those that it is to be compared with. */
export interface Fan {
  anchor: Target;
  others: readonly Target[];
}

interface Search {
  limit: number;
  boosts: readonly number[] | null;
}

const matches = new Matches();

function candidatesOf(corpus: Corpus, generation: Generation, slot: number, { limit, boosts }: Search): number[] {
  const [id, values] = [corpus.table.idOf(slot), corpus.valuesOf(slot)];
  const query = boosts ? generation.embedder.boosted(id, values, boosts) : generation.embedder.embed(id, values);
  generation.retrieve(query, slot, corpus.moment, { limit, least: 1 }, matches);
  return Array.from(matches.slots.subarray(0, matches.count));
}

export const generationIn = (corpus: Corpus, shared: SharedGeneration) =>
  new Generation(shared, corpus.table, corpus.catalog.features);

export const indexing: Job<SharedGeneration, Uint32Array, void> = {
  module: 'training/workbench',
  name: 'indexing',
  open(corpus, shared) {
    const generation = generationIn(corpus, shared);
    return (slots) => {
      for (const slot of slots)
        generation.addEmbedding(slot, generation.embedder.embed(corpus.table.idOf(slot), corpus.valuesOf(slot)));
    };
  },
};

export const searching: Job<Search & { generation: SharedGeneration }, Uint32Array, number[][]> = {
  module: 'training/workbench',
  name: 'searching',
  open(corpus, search) {
    const generation = generationIn(corpus, search.generation);
    return (slots) => Array.from(slots, (slot) => candidatesOf(corpus, generation, slot, search));
  },
};

/** What training asks of an index: candidates, and their pair features. */
export class Workbench {
  readonly corpus: Corpus;
  readonly generation: Generation;
  readonly report: Report;
  /** The indexed points, in the corpus's order. */
  readonly slots: Uint32Array;
  /** The parts that need no labels, and the columns that they give. */
  readonly parts: Part[];
  readonly columns: string[];

  constructor(corpus: Corpus, generation: Generation, report: Report, slots = corpus.slots) {
    this.corpus = corpus;
    this.generation = generation;
    this.report = report;
    this.slots = slots;
    this.parts = generation.parts.filter(({ kind }) => kind !== 'class' && kind !== 'rule' && kind !== 'late');
    const { columns, starts } = generation.pairs;
    this.columns = columns.slice(0, starts[this.parts.length]);
  }

  /** Indexes `slots` under `epoch` for as long as `work` runs. A point is profiled when it is first compared. */
  static with<Result>(
    corpus: Corpus,
    epoch: EpochData,
    slots: Uint32Array,
    report: Report,
    work: (bench: Workbench) => Result,
  ): Result {
    const generation = generationIn(corpus, createGeneration(0, epoch, corpus.kernel));
    try {
      const pieces = stretchesOf(slots.toSorted(), 256);
      corpus.spread(indexing, {
        setup: generation.shared,
        pieces,
        report: (done) => report('indexing a sample', done),
      });
      return work(new Workbench(corpus, generation, report, slots));
    } finally {
      generation.index.destroy();
    }
  }

  /** The same index, with points compared as under another epoch, which must embed them as this one does. */
  under(epoch: EpochData): Workbench {
    const { corpus, generation } = this;
    const shared = createGeneration(0, epoch, corpus.kernel, generation.shared.index, generation.shared.sources);
    return new Workbench(corpus, generationIn(corpus, shared), this.report, this.slots);
  }

  /** Best first. Searching with `boosts` finds what an index with shares so multiplied would, and saves building it. */
  candidates(slot: number, limit: number, boosts: readonly number[] | null = null): number[] {
    return candidatesOf(this.corpus, this.generation, slot, { limit, boosts });
  }

  /** The same for many points, on every core. */
  allCandidates(slots: Uint32Array, limit: number, boosts: readonly number[] | null, stage: string): number[][] {
    const setup = { generation: this.generation.shared, limit, boosts };
    const report = (done: number) => this.report(stage, done);
    return this.corpus.spread(searching, { setup, pieces: stretchesOf(slots, 64), report }).flat();
  }

  /** A row for each pair of each fan, in order. `spare` adds that many columns of zeros. */
  rows(fans: readonly Fan[], spare = 0): Matrix {
    const { generation } = this;
    const served = generation.pairs.columns.length;
    const width = this.columns.length + spare;
    const rows = fans.reduce((sum, { others }) => sum + others.length, 0);
    const values = new Float32Array(rows * width);
    let filled = new Float32Array(0);
    let row = 0;
    for (const { anchor, others } of fans) {
      this.report('comparing pairs', row / rows || 0);
      if (filled.length < others.length * served) filled = new Float32Array(2 * others.length * served);
      const subjects = others.map((other) => this.#subjectOf(other));
      generation.pairs.fill(this.#subjectOf(anchor), subjects, others.length, filled);
      for (let at = 0; at < others.length; at++) {
        values.set(filled.subarray(at * served, at * served + this.columns.length), row++ * width);
      }
    }
    return { rows, width, values };
  }

  #subjectOf(target: Target): Subject {
    if (typeof target === 'number') this.generation.profile(target);
    return this.generation.subjectOf(target);
  }
}
