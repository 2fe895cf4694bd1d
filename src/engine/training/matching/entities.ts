import { sigmoid } from '../../learners/examples.ts';
import type { PairList } from './compared-pairs.ts';
import { TEMPERING } from './label-free-model.ts';

/** A judged pair, by its row in a list of pairs. */
export interface Answer {
  row: number;
  similar: boolean;
}

/** The points of a sample, grouped into the things that they are presumed to be. */
export class Entities {
  readonly #parents: Int32Array;
  readonly #sizes: Int32Array;
  count: number;

  constructor(points: number) {
    this.#parents = Int32Array.from({ length: points }, (_, point) => point);
    this.#sizes = new Int32Array(points).fill(1);
    this.count = points;
  }

  get points(): number {
    return this.#parents.length;
  }

  /** The first point of the entity, which stands for it. */
  of(point: number): number {
    const parents = this.#parents;
    let root = point;
    for (; parents[root] !== root; root = parents[root]) parents[root] = parents[parents[root]];
    return root;
  }

  sizeOf(point: number): number {
    return this.#sizes[this.of(point)];
  }

  join(a: number, b: number): void {
    const [x, y] = [this.of(a), this.of(b)];
    if (x === y) return;
    this.#parents[Math.max(x, y)] = Math.min(x, y);
    this.#sizes[Math.min(x, y)] += this.#sizes[Math.max(x, y)];
    this.count--;
  }
}

interface Link {
  sum: number;
  pairs: number;
  forbidden: boolean;
}

/**
 * Average linkage over the pairs that were compared, best pair first. Unlike the live graph's, it sees the low scores
 * too, and only has to be good enough to count by. `odds` are the pairs' log odds.
 */
export function presumeEntities(
  points: number,
  pairs: PairList,
  odds: Float32Array,
  answers: readonly Answer[],
): Entities {
  const entities = new Entities(points);
  const scores = odds.map((weight) => sigmoid(TEMPERING * weight));
  for (const { row, similar } of answers) scores[row] = Number(similar);
  const strong: number[] = [];
  const links: Map<number, Link>[] = [];
  for (let row = 0; row < pairs.rows; row++) {
    if (scores[row] <= 0.5) continue;
    strong.push(row);
    links[pairs.a[row]] ??= new Map();
    links[pairs.b[row]] ??= new Map();
  }
  for (let row = 0; row < pairs.rows; row++) {
    const [a, b] = [pairs.a[row], pairs.b[row]];
    if (!links[a] || !links[b]) continue;
    const link = { sum: scores[row], pairs: 1, forbidden: false };
    links[a].set(b, link);
    links[b].set(a, link);
  }
  for (const { row, similar } of answers) {
    const link = links[pairs.a[row]]?.get(pairs.b[row]);
    if (link && !similar) link.forbidden = true;
  }

  function merge(row: number, judged: boolean): void {
    const [a, b] = [entities.of(pairs.a[row]), entities.of(pairs.b[row])];
    const [kept, gone] = a < b ? [a, b] : [b, a];
    const link = links[kept].get(gone);
    if (!link || link.forbidden) return;
    // One good pair must not join two large entities of which nothing else was compared.
    if (!judged && link.sum <= 0.5 * Math.max(link.pairs, Math.min(entities.sizeOf(a), entities.sizeOf(b)))) return;
    entities.join(a, b);
    links[kept].delete(gone);
    for (const [other, moved] of links[gone]) {
      if (other === kept) continue;
      links[other].delete(gone);
      const twin = links[kept].get(other);
      if (twin) {
        twin.sum += moved.sum;
        twin.pairs += moved.pairs;
        twin.forbidden ||= moved.forbidden;
      } else {
        links[kept].set(other, moved);
        links[other].set(kept, moved);
      }
    }
    links[gone].clear();
  }

  strong.sort((x, y) => odds[y] - odds[x] || x - y);
  // A second pass takes up the pairs whose entities have since grown closer.
  for (let pass = 0; pass < 2; pass++) for (const row of strong) merge(row, false);
  for (const { row, similar } of answers) if (similar) merge(row, true);
  return entities;
}
