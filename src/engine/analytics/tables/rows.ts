import { grown } from './columns.ts';

/**
 * A list of (integer key, float value) entries for each node, packed in one buffer. Entry `i` of a row has its key at
 * `keys[start + 2 * i]` and its value at `values[start + 2 * i + 1]`. Any `resize` may move every row.
 */
export class Rows {
  keys = new Int32Array(0);
  values = new Float32Array(this.keys.buffer);
  /** For each node: its start, its length and its room. They lie together so that a row costs one cache miss to find. */
  #heads = new Int32Array(0);
  #used = 0;

  grow(nodes: number): void {
    this.#heads = grown(this.#heads, 3 * nodes);
  }

  start(node: number): number {
    return this.#heads[3 * node];
  }

  length(node: number): number {
    return this.#heads[3 * node + 1];
  }

  /** Keeps the entries that fit, and returns the row's start. */
  resize(node: number, length: number): number {
    const heads = this.#heads;
    const head = 3 * node;
    if (length > heads[head + 2]) {
      const room = length + (length >> 1) + 1;
      if (this.#used + 2 * room > this.keys.length) this.#compact(room);
      this.keys.copyWithin(this.#used, heads[head], heads[head] + 2 * heads[head + 1]);
      heads[head] = this.#used;
      heads[head + 2] = room;
      this.#used += 2 * room;
    }
    heads[head + 1] = length;
    return heads[head];
  }

  /** Empties every row, given the nodes of all that were ever resized. */
  clear(nodes?: Int32Array): void {
    if (nodes) for (const node of nodes) this.#heads.fill(0, 3 * node, 3 * node + 3);
    else this.#heads.fill(0);
    this.#used = 0;
    if (this.keys.length > 2 ** 22) this.#adopt(new Int32Array(0));
  }

  #compact(extra: number): void {
    const [heads, old] = [this.#heads, this.keys];
    const roomFor = (length: number) => length + ((length + 3) >> 2);
    let needed = extra;
    for (let head = 0; head + 2 < heads.length; head += 3) needed += roomFor(heads[head + 1]);
    // The spare space pays for this pass over the heads as well as for the copy.
    const keys = new Int32Array(2 * Math.ceil(needed * 1.3 + heads.length / 12));
    let used = 0;
    for (let head = 0; head + 2 < heads.length; head += 3) {
      const from = heads[head];
      for (let i = 2 * heads[head + 1] - 1; i >= 0; i--) keys[used + i] = old[from + i];
      heads[head] = used;
      heads[head + 2] = roomFor(heads[head + 1]);
      used += 2 * heads[head + 2];
    }
    this.#used = used;
    this.#adopt(keys);
  }

  #adopt(keys: Int32Array<ArrayBuffer>): void {
    this.keys = keys;
    this.values = new Float32Array(keys.buffer);
  }
}
