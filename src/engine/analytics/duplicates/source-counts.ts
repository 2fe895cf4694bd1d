import { NO_SOURCE } from '../../points/source.ts';
import { grown } from '../tables/columns.ts';

/** How many points of each source there are in sets that only grow. A set has the number of one of its points. */
export class SourceCounts {
  #sources = new Int32Array(0);
  /** Only for the sets of two or more points. */
  readonly #counts = new Map<number, Map<number, number>>();

  /** Puts each point below `size` in a set of its own, with no source. */
  reset(size: number): void {
    this.#sources = grown(this.#sources, size).fill(NO_SOURCE, 0, size);
    this.#counts.clear();
  }

  /** Sources are set before any merge. */
  set(point: number, source: number): void {
    this.#sources[point] = source;
  }

  /** Of the pairs with a point in each set, how many lie within one source. */
  pairsWithin(a: number, b: number): number {
    const [ofA, ofB] = [this.#counts.get(a), this.#counts.get(b)];
    if (!ofA) return this.#count(b, this.#sources[a]);
    if (!ofB) return this.#count(a, this.#sources[b]);
    let pairs = 0;
    for (const [source, count] of ofA) pairs += count * this.#count(b, source);
    return pairs;
  }

  merge(kept: number, gone: number): void {
    const counts = this.#of(kept);
    for (const [source, count] of this.#of(gone)) counts.set(source, (counts.get(source) ?? 0) + count);
    this.#counts.set(kept, counts).delete(gone);
  }

  #of(set: number): Map<number, number> {
    return this.#counts.get(set) ?? new Map([[this.#sources[set], 1]]);
  }

  #count(set: number, source: number): number {
    if (source === NO_SOURCE) return 0;
    const counts = this.#counts.get(set);
    return counts ? (counts.get(source) ?? 0) : Number(this.#sources[set] === source);
  }
}
