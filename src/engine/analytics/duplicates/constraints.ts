import { grown, NONE } from '../tables/columns.ts';
import { SourceCounts } from './source-counts.ts';

/** Disjoint sets of points under must-link and cannot-link constraints. One instance is reused from run to run. */
export class ConstrainedSets {
  /** By root, when only a must-link can put two points of one source in a set. */
  readonly sources: SourceCounts | null;
  #parents = new Int32Array(0);
  #sizes = new Int32Array(0);
  /** By root: the points that some member of the set must stay apart from. */
  readonly #forbidden = new Map<number, number[]>();
  #mustLinks: { a: number; b: number; rank: number }[] = [];

  constructor(oneOfEachSource = false) {
    this.sources = oneOfEachSource ? new SourceCounts() : null;
  }

  /** Puts each point below `size` in a set of its own, with no constraints. */
  reset(size: number): void {
    this.#parents = grown(this.#parents, size).fill(NONE, 0, size);
    this.#sizes = grown(this.#sizes, size).fill(1, 0, size);
    this.#forbidden.clear();
    this.sources?.reset(size);
    this.#mustLinks = [];
  }

  /** Constraints are added before any join. */
  cannotLink(a: number, b: number): void {
    this.#forbid(a, [b]);
    this.#forbid(b, [a]);
  }

  mustLink(a: number, b: number, rank: number): void {
    this.#mustLinks.push({ a, b, rank });
  }

  /** Joins the pairs that must link. Where a cannot-link leaves room for only some, those of lower rank win. */
  joinMustLinks(): void {
    for (const { a, b } of this.#mustLinks.splice(0).sort((x, y) => x.rank - y.rank)) this.join(a, b, true);
  }

  /** Puts two points in one set, unless a constraint forbids it. Returns whether they are now together. */
  join(a: number, b: number, must = false): boolean {
    let [kept, gone] = [this.rootOf(a), this.rootOf(b)];
    if (kept === gone) return true;
    if (this.#conflict(kept, gone) || (!must && this.sources?.pairsWithin(kept, gone))) return false;
    if (this.#sizes[kept] < this.#sizes[gone]) [kept, gone] = [gone, kept];
    this.#parents[gone] = kept;
    this.#sizes[kept] += this.#sizes[gone];
    this.sources?.merge(kept, gone);
    const inherited = this.#forbidden.get(gone);
    if (inherited) this.#forbid(kept, inherited);
    return true;
  }

  /** The point that stands for this point's set. */
  rootOf(point: number): number {
    let root = point;
    while (this.#parents[root] !== NONE) root = this.#parents[root];
    if (root !== point) this.#parents[point] = root;
    return root;
  }

  sizeOf(root: number): number {
    return this.#sizes[root];
  }

  #conflict(a: number, b: number): boolean {
    const [ofA, ofB] = [this.#forbidden.get(a), this.#forbidden.get(b)];
    if (!ofA || !ofB) return false;
    const [shorter, other] = ofA.length < ofB.length ? [ofA, b] : [ofB, a];
    return shorter.some((point) => this.rootOf(point) === other);
  }

  #forbid(root: number, points: number[]): void {
    const known = this.#forbidden.get(root);
    if (!known) this.#forbidden.set(root, points);
    else for (const point of points) known.push(point);
  }
}
