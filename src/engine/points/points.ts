import type { Copying, Features, Point } from '../engine.ts';
import { KithError } from '../errors.ts';
import { hashText } from '../hash.ts';
import { Column, MAX_SLOTS } from '../memory/column.ts';
import { Memory } from '../memory/heap.ts';
import type { Catalog } from './catalog.ts';
import { IdIndex } from './id-index.ts';
import { Labels } from './labels.ts';
import { PointTable } from './point-table.ts';
import { memoryFor, readFeatures, readId } from './record.ts';

/** Copies of points share slabs of this size, since a buffer for each would cost more than the copying. */
const SLAB_BYTES = 16_384;

/** The writer's side of the point table: it gives out slots, and knows each one's store key and label. */
export class Points {
  readonly table = new PointTable();
  readonly ids = new IdIndex(this.table);
  readonly keys = new Column(Float64Array);
  readonly labels = new Labels();
  #slots = 0;
  #free: number[] = [];
  #copies = new Memory(new ArrayBuffer(0));
  #copied = 0;
  /** The readers of a record that is larger than a slab share one copy, for as long as any of them keeps it. */
  readonly #largeCopies = new Map<number, WeakRef<Memory>>();

  /** One more than the highest slot ever used. */
  get slots(): number {
    return this.#slots;
  }

  /** Copies a record into a new slot, which is visible from revision `born` on. */
  add(id: string, record: Uint32Array, key: number, born: number): number {
    if (this.#free.length === 0 && this.slots === MAX_SLOTS) {
      throw new KithError('LIMIT_EXCEEDED', `the graph holds its limit of ${MAX_SLOTS} points`);
    }
    const { table } = this;
    const address = table.heap.store(record);
    const slot = this.#free.pop() ?? this.#slots++;
    table.addresses.set(slot, address);
    table.hashes.set(slot, hashText(id));
    const lifetimes = table.lifetimes.covering(slot + 1);
    lifetimes[2 * slot] = born;
    lifetimes[2 * slot + 1] = Infinity;
    this.keys.set(slot, key);
    this.labels.set(slot, null);
    this.ids.add(slot);
    return slot;
  }

  bornAt(slot: number): number {
    return this.table.lifetimes.covering(slot + 1)[2 * slot];
  }

  /** Hides the slot from this revision on. */
  setDeath(slot: number, revision: number): void {
    this.table.lifetimes.covering(slot + 1)[2 * slot + 1] = revision;
  }

  isErased(slot: number): boolean {
    return this.table.lifetimes.covering(slot + 1)[2 * slot + 1] === 0;
  }

  /** Frees the record of a slot that no reader can see any more. */
  erase(slot: number): void {
    this.setDeath(slot, 0);
    this.ids.delete(slot);
    this.#largeCopies.delete(slot);
    this.labels.set(slot, null);
    this.table.heap.free(this.table.addresses.get(slot), this.table.recordOf(slot).length);
  }

  /** Lets erased slots be used again, once no index has them. Rising order keeps posting lists nearly sorted. */
  recycle(slots: Uint32Array): void {
    const free = new Uint32Array(this.#free.length + slots.length);
    free.set(slots);
    free.set(this.#free, slots.length);
    this.#free = Array.from(free.sort().reverse());
  }

  /** With the label that it has at a pinned revision, or by default its latest. */
  copyOf(slot: number, catalog: Catalog, revision?: number, copying?: Copying): Point {
    const label = this.labels.at(slot, revision);
    if (copying?.features === false) return barePoint(this.table.idOf(slot), label, copying);
    const { u32 } = this.table.memoryOf(slot);
    const from = this.table.startOf(slot);
    const words = u32[from];
    copying?.charge(4 * words);
    if (4 * words > SLAB_BYTES) return new CopiedPoint(this.#largeCopyOf(slot), 0, label, catalog);
    if (this.#copied + words > this.#copies.u32.length) {
      this.#copies = new Memory(new ArrayBuffer(SLAB_BYTES));
      this.#copied = 0;
    }
    const [copies, at] = [this.#copies, this.#copied];
    for (let i = 0, to = copies.u32; i < words; i++) to[at + i] = u32[from + i];
    this.#copied += words;
    return new CopiedPoint(copies, at, label, catalog);
  }

  #largeCopyOf(slot: number): Memory {
    const copy = this.#largeCopies.get(slot)?.deref() ?? memoryFor(this.table.recordOf(slot));
    this.#largeCopies.set(slot, new WeakRef(copy));
    return copy;
  }
}

/** A point for a reader that has said that it needs no features. */
export function barePoint(id: string, label: string | null, copying: Copying): Point {
  copying.charge(id.length);
  return new BarePoint(id, label);
}

class BarePoint implements Point {
  readonly id: string;
  readonly label: string | null;

  constructor(id: string, label: string | null) {
    this.id = id;
    this.label = label;
  }

  get features(): Features {
    throw new Error('the point was read without its features');
  }
}

/** A point over a record that nothing else changes. */
export class CopiedPoint implements Point {
  readonly id: string;
  readonly label: string | null;
  readonly #memory: Memory;
  readonly #at: number;
  readonly #catalog: Catalog;
  #features: Features | undefined;

  constructor(memory: Memory, at: number, label: string | null, catalog: Catalog) {
    this.id = readId(memory, at);
    this.label = label;
    this.#memory = memory;
    this.#at = at;
    this.#catalog = catalog;
  }

  get features(): Features {
    this.#features ??= readFeatures(this.#memory, this.#at, this.#catalog);
    return this.#features;
  }

  toJSON(): Point {
    return { id: this.id, label: this.label, features: this.features };
  }

  [Symbol.for('nodejs.util.inspect.custom')](): Point {
    return this.toJSON();
  }
}
