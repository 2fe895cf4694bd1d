import type { Generation } from '../../engine/epoch/generation.ts';
import { createIndex, openIndex } from '../../engine/index/indexes.ts';
import { Matches, type SparseIndex } from '../../engine/index/sparse-index.ts';
import { memoryFor, readValues } from '../../engine/points/record.ts';
import { idOf } from '../records.ts';

const UNREACHABLE = 0xffff;

/** The embeddings of watched points under one epoch, in which a written point finds the watches that it may affect. */
export class WatchIndex<Watch> {
  readonly #generation: Generation;
  readonly #index: SparseIndex;
  readonly #matches = new Matches();
  readonly #watches: (Watch | undefined)[] = [];
  readonly #numbers = new Map<Watch, number>();
  #floors = new Uint16Array(0);
  /** Numbers that are out of use: still in the index, and out of it. */
  #stale: number[] = [];
  #free: number[] = [];

  constructor(generation: Generation) {
    this.#generation = generation;
    this.#index = openIndex(createIndex(generation.shared.kernel));
  }

  /** `floor` is the least dot product with the record that can make a point a candidate. */
  set(watch: Watch, record: Uint32Array, floor: number): void {
    this.delete(watch);
    const number = this.#free.pop() ?? this.#watches.length;
    if (number >= this.#floors.length) {
      const floors = new Uint16Array(2 * number + 64).fill(UNREACHABLE);
      floors.set(this.#floors);
      this.#floors = floors;
    }
    this.#watches[number] = watch;
    this.#numbers.set(watch, number);
    this.#floors[number] = Math.min(floor, UNREACHABLE);
    this.#index.add(number, this.#embed(record));
  }

  delete(watch: Watch): void {
    const number = this.#numbers.get(watch);
    if (number === undefined) return;
    this.#numbers.delete(watch);
    this.#watches[number] = undefined;
    this.#floors[number] = UNREACHABLE;
    if (this.#stale.push(number) < 16 + this.#numbers.size / 4) return;
    this.#index.remove(Uint32Array.from(this.#stale));
    this.#free = this.#free.concat(this.#stale);
    this.#stale = [];
  }

  /** The watches that have this point as a candidate, or would have. It takes no account of their filters. */
  reachedBy(record: Uint32Array): Watch[] {
    this.#index.reach(this.#embed(record), this.#floors, this.#matches);
    const numbers = this.#matches.slots.subarray(0, this.#matches.count);
    return Array.from(numbers, (number) => this.#watches[number]).filter((watch) => watch !== undefined);
  }

  destroy(): void {
    this.#index.destroy();
  }

  #embed(record: Uint32Array) {
    const { embedder, catalog } = this.#generation;
    return embedder.embed(idOf(record), readValues(memoryFor(record), 0, catalog));
  }
}
