import type { Config } from '../config.ts';
import type { Kernel } from '../options.ts';
import { Catalog, type NumberedFeature } from '../points/catalog.ts';
import { type Moment, PointTable, type SharedPointTable } from '../points/point-table.ts';
import { readValues, type Values } from '../points/record.ts';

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
  /** Every point, by the hash of its id. */
  readonly slots: Uint32Array;
  /** From slot to label, in the order of `slots`. */
  readonly labels = new Map<number, string>();
  readonly judgements: JudgedPair[];
  /** How many points the graph has. */
  readonly size: number;

  constructor(shared: SharedCorpus) {
    this.config = shared.config;
    this.kernel = shared.kernel;
    this.table = new PointTable(shared.table);
    this.catalog = new Catalog(shared.features);
    this.moment = shared.moment;
    this.judgements = shared.judgements;
    const hashes = this.table.hashes.covering(shared.moment.slots);
    this.slots = this.table.visibleSlots(shared.moment).sort((a, b) => hashes[a] - hashes[b]);
    this.size = shared.size ?? this.slots.length;
    const labels = new Map(shared.labelled.labels.map((label, i) => [shared.labelled.slots[i], label]));
    for (const slot of labels.size > 0 ? this.slots : []) {
      const label = labels.get(slot);
      if (label !== undefined) this.labels.set(slot, label);
    }
  }

  valuesOf(slot: number): Values {
    return readValues(this.table.memoryOf(slot), this.table.startOf(slot), this.catalog);
  }
}
