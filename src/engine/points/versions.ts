import { hashWords } from '../hash.ts';
import { Column } from '../memory/column.ts';
import type { PointTable } from './point-table.ts';

/** In place of a new slot, for a point that is no longer there. */
export const GONE = 2 ** 32 - 1;

/** For each slot, the hash of its id and a digest of its record. The digest is 0 for a slot that does not count. */
export interface SavedVersions {
  hashes: Float64Array;
  digests: Float64Array;
}

/**
 * Which version of which point each slot stands for. Slots are given out afresh at every start, so a stored index or
 * live graph finds its points again by content, and needs no log of the writes that it missed.
 */
export class Versions {
  readonly #table: PointTable;
  readonly #digests = new Column(Float64Array);
  #bound = 0;

  constructor(table: PointTable, slots: Uint32Array) {
    this.#table = table;
    this.change([], slots);
  }

  change(left: Iterable<number>, joined: Iterable<number>): void {
    const table = this.#table;
    for (const slot of left) this.#digests.set(slot, 0);
    for (const slot of joined) {
      const [{ u32 }, at] = [table.memoryOf(slot), table.startOf(slot)];
      this.#digests.set(slot, 1 + hashWords(u32, at, at + u32[at]));
      this.#bound = Math.max(this.#bound, slot + 1);
    }
  }

  get saved(): SavedVersions {
    const head = (column: Column<Float64Array>) => column.covering(this.#bound).subarray(0, this.#bound);
    return { hashes: head(this.#table.hashes), digests: head(this.#digests) };
  }

  /** The slot that each saved one has now, or GONE; the slots whose versions are new; and how many versions are gone. */
  match(old: SavedVersions): { slotOf: Uint32Array; added: Uint32Array; gone: number } {
    const { hashes, digests } = this.saved;
    // Open addressing by digest. An entry is a slot plus one.
    const places = new Uint32Array(2 ** Math.ceil(Math.log2(2 * digests.length + 2)));
    const mask = places.length - 1;
    const unmatched = new Uint8Array(digests.length);
    for (let slot = 0; slot < digests.length; slot++) {
      if (digests[slot] === 0) continue;
      let place = digests[slot] & mask;
      while (places[place] !== 0) place = (place + 1) & mask;
      places[place] = slot + 1;
      unmatched[slot] = 1;
    }
    const slotOf = new Uint32Array(old.digests.length).fill(GONE);
    let gone = 0;
    for (let before = 0; before < slotOf.length; before++) {
      const digest = old.digests[before];
      if (digest === 0) continue;
      for (let place = digest & mask; places[place] !== 0 && slotOf[before] === GONE; place = (place + 1) & mask) {
        const slot = places[place] - 1;
        if (digests[slot] === digest && hashes[slot] === old.hashes[before]) slotOf[before] = slot;
      }
      if (slotOf[before] === GONE) gone++;
      else unmatched[slotOf[before]] = 0;
    }
    const added: number[] = [];
    for (let slot = 0; slot < unmatched.length; slot++) if (unmatched[slot] === 1) added.push(slot);
    return { slotOf, added: Uint32Array.from(added), gone };
  }
}
