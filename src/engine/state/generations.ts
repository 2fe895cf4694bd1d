import type { EpochData } from '../epoch/epoch-data.ts';
import { createGeneration, Generation } from '../epoch/generation.ts';
import { collectGarbage } from '../memory/collect.ts';
import type { Kernel } from '../options.ts';
import type { Catalog } from '../points/catalog.ts';
import type { Points } from '../points/points.ts';
import type { Reader } from '../reading/reader.ts';
import type { Pool } from '../threads/pool.ts';

const WORDS_A_PIECE = 12_000;
/** Erased slots are swept out of the indexes once they are this share of all slots. */
const SWEEP_SHARE = 1 / 12;
/** Adding a smaller share of the slots leaves too little room in the index to be worth packing it. */
const PACK_SHARE = 0.05;
const SLOTS_A_SWEEP_PART = 20_000;

/**
 * The generations in use: the one that serves, one being built, and older ones that a reader still has. It keeps them
 * installed in the pool, adds slots to them, and takes erased slots out of them.
 */
export class Generations {
  /** For those that it opens from now on, as in `SharedGeneration`. */
  lean = false;
  readonly #points: Points;
  readonly #pool: Pool<Reader>;
  readonly #kernel: Kernel;
  readonly #onError: (error: unknown) => void;
  readonly #holds = new Map<Generation, number>();
  #catalog: Catalog;
  #lastId = 0;
  #erased: number[] = [];
  #sweeping = false;

  constructor(points: Points, catalog: Catalog, pool: Pool<Reader>, kernel: Kernel, onError: (error: unknown) => void) {
    this.#points = points;
    this.#catalog = catalog;
    this.#pool = pool;
    this.#kernel = kernel;
    this.#onError = onError;
  }

  /** An empty generation, which the caller holds. */
  async open(epoch: EpochData): Promise<Generation> {
    const { features } = this.#catalog;
    const shared = { ...createGeneration(++this.#lastId, epoch, this.#kernel), lean: this.lean };
    const generation = new Generation(shared, this.#points.table, features);
    this.#holds.set(generation, 1);
    await this.#pool.each((reader) => reader.call('install', shared, features));
    return generation;
  }

  hold(generation: Generation): void {
    this.#holds.set(generation, (this.#holds.get(generation) ?? 0) + 1);
  }

  release(generation: Generation): void {
    const holds = (this.#holds.get(generation) ?? 0) - 1;
    if (holds > 0) this.#holds.set(generation, holds);
    if (holds !== 0) return;
    this.#holds.delete(generation);
    const { id, epoch } = generation.shared;
    this.#pool.each((reader) => reader.call('retire', id)).catch(this.#onError);
    // Freeing millions of lists takes long enough to be felt here.
    this.#pool.run((reader) => reader.call('destroy', generation.shared.index)).catch(() => generation.index.destroy());
    collectGarbage(epoch.counts.points);
  }

  setCatalog(catalog: Catalog): void {
    if (catalog === this.#catalog) return;
    this.#catalog = catalog;
    for (const generation of this.#holds.keys()) generation.setFeatures(catalog.features);
    this.#pool.each((reader) => reader.call('setFeatures', catalog.features)).catch(this.#onError);
  }

  /**
   * Indexes slots, always on the readers: adding takes the index's exclusive lock, which waits for every search under
   * way. With `onPiece` it is background work. That hears how many are done, and may throw to stop.
   */
  async add(generation: Generation, slots: Uint32Array, onPiece?: (done: number) => void): Promise<void> {
    const { table } = this.#points;
    const sampled = Math.min(slots.length, 64);
    let words = 0;
    for (let i = 0; i < sampled; i++) words += table.memoryOf(slots[i]).u32[table.startOf(slots[i])];
    await this.#pool.spread(
      slots.length,
      Math.min(64, (WORDS_A_PIECE * sampled) / words),
      async (reader, from, to) => {
        await reader.call('add', generation.shared.id, slots.slice(from, to));
        onPiece?.(to);
      },
      { background: onPiece !== undefined },
    );
  }

  /** Indexes many pinned slots under a generation that does not serve yet. `onProgress` may throw to stop. */
  async fill(generation: Generation, slots: Uint32Array, onProgress: (fraction: number) => void): Promise<void> {
    await this.add(generation, slots, (done) => onProgress(done / slots.length));
    // Packing first takes as much again as it frees, and for a command only the peak counts.
    if (!this.lean && slots.length > this.#points.slots * PACK_SHARE)
      await this.#pool.run((reader) => reader.call('pack', generation.shared.id));
  }

  /** Frees a slot that no reader can see any more. */
  erase(slot: number): void {
    for (const generation of this.#holds.keys()) generation.forget(slot);
    this.#points.erase(slot);
    this.#erased.push(slot);
    if (this.#sweeping || !this.#sweepIsDue()) return;
    this.#sweeping = true;
    // The write that erased this slot may be about to erase many more.
    queueMicrotask(() => this.#sweep().catch(this.#onError));
  }

  /** For when the threads have stopped. */
  destroy(): void {
    for (const generation of this.#holds.keys()) generation.index.destroy();
    this.#holds.clear();
  }

  #sweepIsDue(): boolean {
    return this.#erased.length >= Math.max(16, this.#points.slots * SWEEP_SHARE);
  }

  async #sweep(): Promise<void> {
    while (this.#sweepIsDue()) {
      const slots = Uint32Array.from(this.#erased);
      this.#erased = [];
      const parts = Math.min(256, Math.ceil(this.#points.slots / SLOTS_A_SWEEP_PART));
      const generations = [...this.#holds.keys()];
      for (const generation of generations) this.hold(generation);
      for (const generation of generations) {
        for (let part = 0; part < parts; part++) {
          await this.#pool.run((reader) => reader.call('remove', generation.shared.id, slots, part, parts));
        }
        this.release(generation);
      }
      this.#points.recycle(slots);
    }
    this.#sweeping = false;
  }
}
