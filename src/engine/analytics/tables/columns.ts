// Small containers over typed arrays, indexed by node.

type Column = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

export const NONE = -1;

/** The column itself if it has room for `length` values, or else a longer copy padded with `fill`. */
export function grown<Kind extends Column>(column: Kind, length: number, fill = 0): Kind {
  if (length <= column.length) return column;
  const Same = column.constructor as new (length: number) => Kind;
  const longer = new Same(Math.max(length, Math.ceil(column.length * 1.125) + 16));
  longer.set(column);
  if (fill !== 0) longer.fill(fill, column.length);
  return longer;
}

/** A set of small integers that lists them in the order they came, and clears in time proportional to its size. */
export class NodeSet {
  size = 0;
  #items = new Int32Array(0);
  #held = new Uint8Array(0);

  has(node: number): boolean {
    return node < this.#held.length && this.#held[node] === 1;
  }

  /** False if it was there already. */
  add(node: number): boolean {
    if (node >= this.#held.length) this.#held = grown(this.#held, node + 1);
    else if (this.#held[node] === 1) return false;
    if (this.size === this.#items.length) this.#items = grown(this.#items, this.size + 1);
    this.#held[node] = 1;
    this.#items[this.size++] = node;
    return true;
  }

  at(index: number): number {
    return this.#items[index];
  }

  /** Valid until the set next changes. */
  view(): Int32Array {
    return this.#items.subarray(0, this.size);
  }

  clear(): void {
    for (let i = 0; i < this.size; i++) this.#held[this.#items[i]] = 0;
    this.size = 0;
    if (this.#items.length > 2 ** 18) this.#items = new Int32Array(0);
  }
}

/** A work list in which a node waits at most once. It is served in sweeps, each in node order, which suits the cache. */
export class NodeQueue {
  #waiting = new Uint8Array(0);
  #sweep = new Int32Array(0);
  #served = 0;
  #length = 0;
  #later = new Int32Array(0);
  #laterLength = 0;

  push(node: number): void {
    if (node >= this.#waiting.length) this.#waiting = grown(this.#waiting, node + 1);
    else if (this.#waiting[node] === 1) return;
    if (this.#laterLength === this.#later.length) this.#later = grown(this.#later, this.#laterLength + 1);
    this.#waiting[node] = 1;
    this.#later[this.#laterLength++] = node;
  }

  /** NONE when the queue is empty. */
  pop(): number {
    if (this.#served === this.#length) {
      if (this.#laterLength === 0) return NONE;
      this.#startSweep();
    }
    const node = this.#sweep[this.#served++];
    this.#waiting[node] = 0;
    return node;
  }

  #startSweep(): void {
    const [sweep, waiting, length] = [this.#later, this.#waiting, this.#laterLength];
    if (length * 32 < waiting.length) sweep.subarray(0, length).sort();
    else {
      for (let node = 0, i = 0; i < length; node++) {
        sweep[i] = node;
        i += waiting[node];
      }
    }
    this.#later = this.#sweep;
    this.#laterLength = 0;
    this.#sweep = sweep;
    this.#served = 0;
    this.#length = length;
  }
}

/** Sums positive amounts by key. `keys` lists the first `size` keys in use, and `sums` is indexed by key. */
export class Tally {
  size = 0;
  keys = new Int32Array(0);
  sums = new Float64Array(0);

  /** Keys must be below `bound`. */
  reserve(bound: number): void {
    this.keys = grown(this.keys, bound);
    this.sums = grown(this.sums, bound);
  }

  add(key: number, amount: number): void {
    if (amount === 0) return;
    if (this.sums[key] === 0) this.keys[this.size++] = key;
    this.sums[key] += amount;
  }

  clear(): void {
    for (let i = 0; i < this.size; i++) this.sums[this.keys[i]] = 0;
    this.size = 0;
  }
}
