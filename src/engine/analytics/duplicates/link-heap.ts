import { grown } from '../tables/columns.ts';

/** A binary heap of links: the closest first, then the lowest rank. An entry is three numbers in a row. */
export class LinkHeap {
  size = 0;
  #entries = new Float64Array(0);

  get topCloseness(): number {
    return this.#entries[0];
  }

  push(link: number, closeness: number, rank: number): void {
    if (3 * this.size + 3 > this.#entries.length) this.#entries = grown(this.#entries, 6 * this.size + 3);
    this.#raise(this.size++, closeness, rank, link);
  }

  pop(): number {
    const entries = this.#entries;
    const link = entries[2];
    const last = --this.size;
    let hole = 0;
    for (let child = 1; child < last; child = 2 * hole + 1) {
      if (child + 1 < last && this.#beats(entries[3 * child + 3], entries[3 * child + 4], child)) child++;
      this.#copy(child, hole);
      hole = child;
    }
    this.#raise(hole, entries[3 * last], entries[3 * last + 1], entries[3 * last + 2]);
    return link;
  }

  #raise(from: number, closeness: number, rank: number, link: number): void {
    let hole = from;
    for (; hole > 0 && this.#beats(closeness, rank, (hole - 1) >> 1); hole = (hole - 1) >> 1) {
      this.#copy((hole - 1) >> 1, hole);
    }
    this.#entries[3 * hole] = closeness;
    this.#entries[3 * hole + 1] = rank;
    this.#entries[3 * hole + 2] = link;
  }

  #beats(closeness: number, rank: number, entry: number): boolean {
    const other = this.#entries[3 * entry];
    return closeness > other || (closeness === other && rank < this.#entries[3 * entry + 1]);
  }

  #copy(from: number, to: number): void {
    for (let i = 0; i < 3; i++) this.#entries[3 * to + i] = this.#entries[3 * from + i];
  }
}
