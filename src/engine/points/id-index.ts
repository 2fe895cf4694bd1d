import { compareIds, HASH_RANGE, hashText } from '../hash.ts';
import { Column } from '../memory/column.ts';
import type { PointTable } from './point-table.ts';

/**
 * From id to slot, for the writer's thread. Every version of a point is chained in the cell given by the high bits of
 * its id's hash, so walking the cells also lists the points in an order that depends on nothing but their ids.
 */
export class IdIndex {
  readonly #table: PointTable;
  /** Links are slots plus one, so that 0 ends a chain. */
  #heads = new Uint32Array(64);
  readonly #next = new Column(Uint32Array);
  #count = 0;

  constructor(table: PointTable) {
    this.#table = table;
  }

  /** The slot that has this id at this revision, or -1. */
  find(id: string, revision: number): number {
    const table = this.#table;
    const hash = hashText(id);
    for (let link = this.#heads[this.#cellOf(hash)]; link !== 0; link = this.#next.get(link - 1)) {
      const slot = link - 1;
      if (table.hashes.get(slot) === hash && table.isVisible(slot, revision) && table.idOf(slot) === id) return slot;
    }
    return -1;
  }

  add(slot: number): void {
    if (++this.#count > this.#heads.length) this.#grow();
    this.#link(slot);
  }

  delete(slot: number): void {
    this.#count--;
    const cell = this.#cellOf(this.#table.hashes.get(slot));
    let link = this.#heads[cell];
    if (link === slot + 1) {
      this.#heads[cell] = this.#next.get(slot);
      return;
    }
    while (this.#next.get(link - 1) !== slot + 1) link = this.#next.get(link - 1);
    this.#next.set(link - 1, this.#next.get(slot));
  }

  /** The slots visible at a revision, by hash and then id, from just after an id. Writes may go on meanwhile. */
  *inOrder(revision: number, after: string | null): Generator<number> {
    const table = this.#table;
    const start = after === null ? -1 : hashText(after);
    for (let from = Math.max(0, start); from < HASH_RANGE; ) {
      const cell = this.#cellOf(from);
      const slots: number[] = [];
      for (let link = this.#heads[cell]; link !== 0; link = this.#next.get(link - 1)) {
        if (!table.isVisible(link - 1, revision)) continue;
        const order = table.hashes.get(link - 1) - start || compareIds(table.idOf(link - 1), after ?? '');
        if (order > 0) slots.push(link - 1);
      }
      from = (cell + 1) * (HASH_RANGE / this.#heads.length);
      yield* slots.sort((a, b) => table.hashes.get(a) - table.hashes.get(b) || table.compareIds(a, b));
    }
  }

  #cellOf(hash: number): number {
    return Math.floor(hash * (this.#heads.length / HASH_RANGE));
  }

  #link(slot: number): void {
    const cell = this.#cellOf(this.#table.hashes.get(slot));
    this.#next.set(slot, this.#heads[cell]);
    this.#heads[cell] = slot + 1;
  }

  #grow(): void {
    const old = this.#heads;
    this.#heads = new Uint32Array(old.length * 2);
    for (let link of old) {
      while (link !== 0) {
        const slot = link - 1;
        link = this.#next.get(slot);
        this.#link(slot);
      }
    }
  }
}
