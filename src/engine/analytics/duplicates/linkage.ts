import { grown, NONE } from '../tables/columns.ts';
import { ConstrainedSets } from './constraints.ts';
import { LinkHeap } from './link-heap.ts';
import { SourceCounts } from './source-counts.ts';

/** Scores count in whole parts of this, so that their sums are exact in any order. */
export const UNIT = 2 ** 20;

/** The closeness to exceed, in whole parts. Perfect scores exceed even a threshold of 1. */
export function wholeThreshold(threshold: number): number {
  return Math.min(Math.round(threshold * UNIT), UNIT - 1);
}

/** For a graph that links tables: whether a group may have several points of one source. */
export interface LinkRule {
  many: boolean;
}

/**
 * A row cannot match the members of its group that lack its fields. So past a point's second edge, this share may be
 * absent. That holds only for a few stray points, since a wrong merge of two large parts costs far more.
 */
const EXCUSED = 1 / 4;
const MOST_STRAYS = 4;

/** Flags of a link. It is strong if any pair of points between its two parts is. */
const STRONG = 1;
const MERGED_AWAY = 2;

/**
 * Average linkage on a top-k graph: merges the two closest parts until none are closer than the threshold. Absent edges
 * count 0, but a point is expected to have only k edges into a part. Two parts need a strong pair to merge.
 *
 * A cluster is one part, or several that must-links hold together. Closeness is measured between parts, so a must-link
 * does not dilute any average. Cannot-links are checked between whole clusters.
 *
 * Between tables, points of one source have no edges, so their pairs are left out of an average. Where a cluster may have
 * only one point of each source it cannot chain far, and two parts are as close as their best pair.
 *
 * A link has two ends, numbered `2 * link` and `2 * link + 1`. One instance is reused, so that small runs allocate nothing.
 */
export class Linkage {
  /** Takes the constraints after `begin`, and holds the result once `advance` has finished. */
  readonly clusters: ConstrainedSets;
  readonly #oneOfEach: boolean;
  /** By part, where a cluster may have many points of a source. */
  readonly #sources: SourceCounts | null;
  readonly #k: number;
  readonly #threshold: number;
  // By part, which has the number of one of its points.
  #sizes = new Int32Array(0);
  #firstEnds = new Int32Array(0);
  #endCounts = new Int32Array(0);
  // By end.
  #owners = new Int32Array(0);
  #nextEnds = new Int32Array(0);
  // By link.
  #links = 0;
  #offered = 0;
  #weights = new Float64Array(0);
  #ranks = new Float64Array(0);
  #flags = new Uint8Array(0);
  // A chained hash table from a pair of parts to their link.
  #buckets = new Int32Array(0);
  #chains = new Int32Array(0);
  #mask = 0;
  readonly #heap = new LinkHeap();

  constructor(k: number, threshold: number, link?: LinkRule) {
    this.#oneOfEach = link?.many === false;
    this.#sources = link?.many ? new SourceCounts() : null;
    this.clusters = new ConstrainedSets(this.#oneOfEach);
    this.#k = k;
    this.#threshold = wholeThreshold(threshold);
  }

  /** Starts a run on the points below `size`, which will have at most `pairs` pairs added. */
  begin(size: number, pairs: number): void {
    this.clusters.reset(size);
    this.#sources?.reset(size);
    this.#sizes = grown(this.#sizes, size).fill(1, 0, size);
    this.#firstEnds = grown(this.#firstEnds, size).fill(NONE, 0, size);
    this.#endCounts = grown(this.#endCounts, size).fill(0, 0, size);
    this.#owners = grown(this.#owners, 2 * pairs);
    this.#nextEnds = grown(this.#nextEnds, 2 * pairs);
    this.#weights = grown(this.#weights, pairs);
    this.#ranks = grown(this.#ranks, pairs);
    this.#flags = grown(this.#flags, pairs);
    this.#chains = grown(this.#chains, pairs);
    this.#mask = 2 ** (32 - Math.clz32(pairs)) - 1;
    this.#buckets = grown(this.#buckets, this.#mask + 1).fill(NONE, 0, this.#mask + 1);
    this.#links = this.#offered = 0;
  }

  /** Sources are set between `begin` and `advance`. */
  setSource(point: number, source: number): void {
    this.clusters.sources?.set(point, source);
    this.#sources?.set(point, source);
  }

  /** A pair that is added again keeps its larger weight. Of equally close parts, those with the lowest rank merge. */
  addPair(a: number, b: number, weight: number, strong: boolean, rank: number): void {
    let link = this.#find(a, b);
    if (link === NONE) {
      link = this.#links++;
      this.#weights[link] = this.#flags[link] = 0;
      this.#ranks[link] = rank;
      this.#attach(2 * link, a);
      this.#attach(2 * link + 1, b);
      this.#index(link);
    }
    this.#weights[link] = Math.max(this.#weights[link], weight);
    if (strong) this.#flags[link] = STRONG;
  }

  /** Makes about this many moves, and says whether there are more to make. */
  advance(moves: number): boolean {
    const heap = this.#heap;
    let left = moves;
    this.clusters.joinMustLinks();
    for (; this.#offered < this.#links && left > 0; left--) this.#offer(this.#offered++);
    for (; heap.size > 0 && left > 0; left--) {
      const promised = heap.topCloseness;
      const link = heap.pop();
      // Growth only lowers the closeness of the links that it does not add to, so they are corrected as they surface.
      const closeness = this.#closeness(link);
      if (closeness < promised) this.#offer(link);
      else if (closeness === promised && this.clusters.join(this.#owners[2 * link], this.#owners[2 * link + 1])) {
        this.#merge(link);
      }
    }
    return left === 0;
  }

  #closeness(link: number): number {
    if (this.#flags[link] !== STRONG) return 0;
    if (this.#oneOfEach) return this.#weights[link];
    const a = this.#sizes[this.#owners[2 * link]];
    const b = this.#sizes[this.#owners[2 * link + 1]];
    const within = this.#sources?.pairsWithin(this.#owners[2 * link], this.#owners[2 * link + 1]) ?? 0;
    const smaller = Math.min(a, b);
    const expected = Math.min(a * b - within, smaller * this.#k);
    const excused = smaller <= MOST_STRAYS ? EXCUSED * Math.max(0, expected - 2 * smaller) : 0;
    return this.#weights[link] / (expected - excused);
  }

  #offer(link: number): void {
    const closeness = this.#closeness(link);
    if (closeness > this.#threshold) this.#heap.push(link, closeness, this.#ranks[link]);
  }

  #merge(joining: number): void {
    const side = this.#endCounts[this.#owners[2 * joining]] < this.#endCounts[this.#owners[2 * joining + 1]] ? 1 : 0;
    const kept = this.#owners[2 * joining + side];
    const gone = this.#owners[2 * joining + 1 - side];
    this.#unindex(joining);
    this.#flags[joining] = MERGED_AWAY;
    this.#sizes[kept] += this.#sizes[gone];
    this.#sources?.merge(kept, gone);
    for (let end = this.#firstEnds[gone], next = NONE; end !== NONE; end = next) {
      next = this.#nextEnds[end];
      const link = end >> 1;
      if (this.#flags[link] === MERGED_AWAY) continue;
      this.#unindex(link);
      const twin = this.#find(kept, this.#owners[end ^ 1]);
      if (twin === NONE) {
        this.#attach(end, kept);
        this.#index(link);
        continue;
      }
      if (this.#oneOfEach) this.#weights[twin] = Math.max(this.#weights[twin], this.#weights[link]);
      else this.#weights[twin] += this.#weights[link];
      this.#flags[twin] |= this.#flags[link];
      this.#ranks[twin] = Math.min(this.#ranks[twin], this.#ranks[link]);
      this.#flags[link] = MERGED_AWAY;
      this.#offer(twin);
    }
  }

  #attach(end: number, part: number): void {
    this.#owners[end] = part;
    this.#nextEnds[end] = this.#firstEnds[part];
    this.#firstEnds[part] = end;
    this.#endCounts[part]++;
  }

  #bucketOf(a: number, b: number): number {
    const mixed = Math.imul(Math.min(a, b), 0x9e3779b1) + Math.imul(Math.max(a, b), 0x85ebca6b);
    return (mixed ^ (mixed >>> 15)) & this.#mask;
  }

  #find(a: number, b: number): number {
    let link = this.#buckets[this.#bucketOf(a, b)];
    for (; link !== NONE; link = this.#chains[link]) {
      const x = this.#owners[2 * link];
      const y = this.#owners[2 * link + 1];
      if ((x === a && y === b) || (x === b && y === a)) break;
    }
    return link;
  }

  #index(link: number): void {
    const bucket = this.#bucketOf(this.#owners[2 * link], this.#owners[2 * link + 1]);
    this.#chains[link] = this.#buckets[bucket];
    this.#buckets[bucket] = link;
  }

  #unindex(link: number): void {
    const bucket = this.#bucketOf(this.#owners[2 * link], this.#owners[2 * link + 1]);
    let before = this.#buckets[bucket];
    if (before === link) this.#buckets[bucket] = this.#chains[link];
    else {
      while (this.#chains[before] !== link) before = this.#chains[before];
      this.#chains[before] = this.#chains[link];
    }
  }
}
