import { Column } from '../memory/column.ts';

export interface SharedFloors {
  capped: SharedArrayBuffer;
  bars: SharedArrayBuffer;
  owners: number;
}

const [UNREACHABLE, CLOSED, ANY_HASH] = [0xffff, 2 ** 32 - 1, 2 ** 32 - 1];
/** The bits of an id's hash that a bar leaves out. */
const HASH_STEP = 2 ** 20;

/**
 * For each owner of a candidate list, the least dot product that can matter to it. One thread writes them. Others may
 * read them while they only rise, and then at worst take a point for wanted that no longer is.
 */
export class Floors {
  /** Capped to 16 bits, as the index takes them. */
  capped: Uint16Array = new Uint16Array(0);
  readonly #cappedColumn: Column<Uint16Array>;
  /** Two numbers an owner: its floor in full, and the high bits of the last hash that can get in just at the floor. */
  readonly #barColumn: Column<Uint32Array>;
  #bars: Uint32Array = new Uint32Array(0);

  constructor(shared?: SharedFloors) {
    this.#cappedColumn = new Column(Uint16Array, shared?.capped);
    this.#barColumn = new Column(Uint32Array, shared?.bars, 2);
    if (!shared) return;
    this.capped = this.#cappedColumn.covering(shared.owners).subarray(0, shared.owners);
    this.#bars = this.#barColumn.covering(shared.owners);
  }

  get shared(): SharedFloors {
    return { capped: this.#cappedColumn.buffer, bars: this.#barColumn.buffer, owners: this.capped.length };
  }

  set(owner: number, floor: number): void {
    const known = this.capped.length;
    if (owner >= known) {
      this.capped = this.#cappedColumn.covering(owner + 1).fill(UNREACHABLE, known);
      this.#bars = this.#barColumn.covering(owner + 1).fill(CLOSED, 2 * known);
    }
    // No reader may find the new floor with the hash of the old one.
    if (this.#bars[2 * owner + 1] !== ANY_HASH) Atomics.store(this.#bars, 2 * owner + 1, ANY_HASH);
    this.#bars[2 * owner] = floor;
    this.capped[owner] = Math.min(floor, UNREACHABLE);
  }

  close(owner: number): void {
    this.set(owner, CLOSED);
  }

  /** Until the floor is next set, a point just at it needs a hash below this one. */
  setLastHash(owner: number, hash: number): void {
    Atomics.store(this.#bars, 2 * owner + 1, hash / HASH_STEP);
  }

  /** Undefined when only the list itself can tell. */
  admits(owner: number, hash: number, dot: number): boolean | undefined {
    const floor = this.#bars[2 * owner];
    if (dot !== floor) return dot > floor;
    return Math.floor(hash / HASH_STEP) > Atomics.load(this.#bars, 2 * owner + 1) ? false : undefined;
  }
}
