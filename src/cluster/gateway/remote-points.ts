import { hashText } from '../../engine/hash.ts';
import { PointTable } from '../../engine/points/point-table.ts';
import { bareRecord, idOf } from '../records.ts';

/** Slots for the points of any shard that a worker's lists name. Lists need only their ids, which break ties. */
export class RemotePoints {
  readonly table = new PointTable();
  readonly #slots = new Map<number, number>();
  readonly #handles: number[] = [];
  readonly #free: number[] = [];

  get size(): number {
    return this.#slots.size;
  }

  /** -1 for a point that it does not have. */
  slotOf(handle: number): number {
    return this.#slots.get(handle) ?? -1;
  }

  handleOf(slot: number): number {
    return this.#handles[slot];
  }

  /** Returns the point's slot, which stays the same when its record is replaced. */
  set(handle: number, record: Uint32Array): number {
    const known = this.#slots.get(handle);
    if (known !== undefined) this.delete(known);
    const slot = this.#free.pop() ?? this.#handles.length;
    this.#slots.set(handle, slot);
    this.#handles[slot] = handle;
    this.table.hashes.set(slot, hashText(idOf(record)));
    this.table.addresses.set(slot, this.table.heap.store(record));
    return slot;
  }

  dropFeatures(slot: number): void {
    this.set(this.#handles[slot], bareRecord(this.table.idOf(slot)));
  }

  delete(slot: number): void {
    this.table.heap.free(this.table.addresses.get(slot), this.table.recordOf(slot).length);
    this.#slots.delete(this.#handles[slot]);
    this.#free.push(slot);
  }
}
