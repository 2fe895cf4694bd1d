import type { Config } from '../config.ts';
import type { Kernel } from '../options.ts';
import { Catalog, type NumberedFeature } from '../points/catalog.ts';
import { type Moment, PointTable, type SharedPointTable } from '../points/point-table.ts';
import { readValues, type Values } from '../points/record.ts';
import type { Crew, Job, Run } from './crew.ts';

export interface JudgedPair {
  a: number;
  b: number;
  similar: boolean;
}

/** What is sent to the fitting thread. Points go by slot. */
export interface SharedCorpus {
  config: Config;
  kernel: Kernel;
  table: SharedPointTable;
  features: readonly NumberedFeature[];
  moment: Moment;
  labelled: { slots: Uint32Array; labels: string[] };
  /** Sorted by the two ids. */
  judgements: JudgedPair[];
  /** How many points the graph has, when the table holds only those that fitting reads. */
  size?: number;
}

/**
 * The points, labels and judgements at one revision. Slot numbers depend on history, so nothing fitted may depend on
 * them: go through `slots`, whose order does not, and take a prefix of it for a fair sample.
 */
export class Corpus {
  readonly config: Config;
  readonly kernel: Kernel;
  readonly table: PointTable;
  readonly catalog: Catalog;
  readonly moment: Moment;
  readonly judgements: JudgedPair[];
  readonly #shared: SharedCorpus;
  readonly #crew: Crew | undefined;
  #slots: Uint32Array | undefined;
  #labels: Map<number, string> | undefined;

  constructor(shared: SharedCorpus, crew?: Crew) {
    this.#shared = shared;
    this.#crew = crew;
    this.config = shared.config;
    this.kernel = shared.kernel;
    this.table = new PointTable(shared.table);
    this.catalog = new Catalog(shared.features);
    this.moment = shared.moment;
    this.judgements = shared.judgements;
  }

  /** Every point, by the hash of its id. A member of the crew never asks, and is spared the sorting. */
  get slots(): Uint32Array {
    if (this.#slots) return this.#slots;
    const hashes = this.table.hashes.covering(this.moment.slots);
    this.#slots = this.table.visibleSlots(this.moment).sort((a, b) => hashes[a] - hashes[b]);
    return this.#slots;
  }

  /** How many points the graph has. */
  get size(): number {
    return this.#shared.size ?? this.slots.length;
  }

  /** From slot to label, in the order of `slots`. */
  get labels(): ReadonlyMap<number, string> {
    if (this.#labels) return this.#labels;
    const { labelled } = this.#shared;
    const given = new Map(labelled.labels.map((label, i) => [labelled.slots[i], label]));
    const slots = given.size > 0 ? this.slots.filter((slot) => given.has(slot)) : [];
    this.#labels = new Map(Array.from(slots, (slot) => [slot, given.get(slot) as string]));
    return this.#labels;
  }

  /** Runs a job on every core that fitting has. Without `receive`, it gives the pieces' results in order. */
  spread<Setup, Piece, Result>(
    job: Job<Setup, Piece, Result>,
    run: Run<Setup, Piece>,
    receive?: (result: Result) => void,
  ): Result[] {
    const results: Result[] = [];
    const take = receive ?? ((result: Result, index: number) => (results[index] = result));
    if (this.#crew) this.#crew.run(this, job, run, take);
    else {
      let done = 0;
      const tick = () => run.report(done / run.pieces.length);
      const work = job.open(this, run.setup, tick);
      for (; done < run.pieces.length; done++) {
        tick();
        take(work(run.pieces[done]), done);
      }
    }
    return results;
  }

  valuesOf(slot: number): Values {
    return readValues(this.table.memoryOf(slot), this.table.startOf(slot), this.catalog);
  }
}
