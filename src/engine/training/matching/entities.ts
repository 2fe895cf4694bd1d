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

  /** New entities, in which two points are together if they are here or in the others. */
  with(others: Entities): Entities {
    const both = new Entities(this.points);
    for (let point = 0; point < this.points; point++) {
      both.join(point, this.of(point));
      both.join(point, others.of(point));
    }
    return both;
  }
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
  const reachable = new Entities(points);
  for (let row = 0; row < pairs.rows; row++) {
    if (scores[row] <= 0.5) continue;
    strong.push(row);
    reachable.join(pairs.a[row], pairs.b[row]);
  }
  // A link is the sum of all the pairs between two entities, and goes by the row of one of them.
  const links: Map<number, number>[] = [];
  const sums = Float64Array.from(scores);
  const counts = new Int32Array(pairs.rows).fill(1);
  for (let row = 0; row < pairs.rows; row++) {
    const [a, b] = [pairs.a[row], pairs.b[row]];
    if (reachable.of(a) !== reachable.of(b)) continue;
    links[a] ??= new Map();
    links[b] ??= new Map();
    links[a].set(b, row);
    links[b].set(a, row);
  }
  for (const { row, similar } of answers) if (!similar) sums[row] = -Infinity;

  function merge(row: number, judged: boolean): void {
    const a = entities.of(pairs.a[row]);
    const b = entities.of(pairs.b[row]);
    const link = a === b ? undefined : links[a].get(b);
    if (link === undefined || sums[link] < 0) return;
    // One good pair must not join two large entities of which nothing else was compared.
    if (!judged && sums[link] <= 0.5 * Math.max(counts[link], Math.min(entities.sizeOf(a), entities.sizeOf(b)))) return;
    const [kept, gone] = a < b ? [a, b] : [b, a];
    entities.join(a, b);
    links[kept].delete(gone);
    links[gone].delete(kept);
    links[gone].forEach((moved, other) => {
      links[other].delete(gone);
      const twin = links[kept].get(other);
      if (twin === undefined) {
        links[kept].set(other, moved);
        links[other].set(kept, moved);
      } else {
        sums[twin] += sums[moved];
        counts[twin] += counts[moved];
      }
    });
    links[gone].clear();
  }

  strong.sort((x, y) => odds[y] - odds[x] || x - y);
  // A second pass takes up the pairs whose entities have since grown closer.
  for (let pass = 0; pass < 2; pass++) for (const row of strong) merge(row, false);
  for (const { row, similar } of answers) if (similar) merge(row, true);
  return entities;
}
