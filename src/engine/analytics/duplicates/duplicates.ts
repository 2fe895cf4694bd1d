import { hashText } from '../../hash.ts';
import type { DuplicateSurvey, EdgeConsumer } from '../../live-graph.ts';
import type { Pacer } from '../../threads/pacer.ts';
import type { ClusterTable, Grouping } from '../tables/cluster-table.ts';
import { grown, NONE, NodeSet } from '../tables/columns.ts';
import { Around, type EdgeTable } from '../tables/edge-table.ts';
import { Judgements } from './judgements.ts';
import { Linkage, type LinkRule, UNIT, wholeThreshold } from './linkage.ts';
import { surveyDuplicates } from './survey.ts';

/** An edge is strong from the threshold up, and counts for nothing below this share of it. */
export const FAINT = 0.5;
/** How often a change may be handed on to the next cores out before its region is made to grow round it. */
const HANDOVERS = 6;

/**
 * Groups the points that are the same thing, exactly as one run of `Linkage` over the whole graph would.
 *
 * Whether two clusters merge depends on those two alone. So a partition is the result of the whole run if and only if a
 * run on any two adjacent clusters gives those two back, and a change needs a run only on the clusters that it alters
 * and the ones next to them.
 *
 * A border point is an unjudged point with k strong edges and none coming back, such as all but k + 1 of many copies. It
 * takes no part in the linkage. A cluster of the other points is a core, and a border point joins the core nearest to it.
 * Where a group may have only one point of each source, there are no border points.
 */
export class Duplicates implements EdgeConsumer<number>, Grouping {
  groups = new Int32Array(0);
  readonly moved = new NodeSet();
  readonly #edges: EdgeTable;
  readonly #ids: readonly string[];
  readonly #threshold: number;
  readonly #pacer: Pacer;
  readonly #link: LinkRule | undefined;
  #sources = new Int32Array(0);
  readonly #judgements = new Judgements();
  #strongIn = new Int32Array(0);
  #strongOut = new Int32Array(0);
  /** Whether the node was a border point when last settled. */
  #isBorder = new Uint8Array(0);
  /** Each core is a ring of nodes, and its group is one of them. NONE for a node that is alone or a border point. */
  #rings = new Int32Array(0);
  /** Nodes whose own edges or judgements changed. */
  readonly #changed = new NodeSet();
  /** Nodes that may have become border points, or ceased to be. */
  readonly #recounted = new NodeSet();
  /** 1 for every node of a core that has to be run again. */
  #stale = new Uint8Array(0);
  readonly #borders = new NodeSet();
  /** Whole cores, which are run together, and each node's index among them. */
  readonly #region = new NodeSet();
  #places = new Int32Array(0);
  /** The nodes of the region whose adjacent cores are in it too. */
  readonly #inner = new NodeSet();
  /** The roots, in the last run, of the clusters that are not an old core. */
  readonly #altered = new NodeSet();
  readonly #around = new Around();

  /** `edges` are the duplicate edges, without those that count for nothing. */
  constructor(edges: EdgeTable, ids: readonly string[], threshold: number, pacer: Pacer, link?: LinkRule) {
    this.#link = link;
    this.#edges = edges;
    this.#ids = ids;
    this.#threshold = threshold;
    this.#pacer = pacer;
  }

  grow(nodes: number): void {
    this.groups = grown(this.groups, nodes, NONE);
    this.#rings = grown(this.#rings, nodes, NONE);
    this.#strongIn = grown(this.#strongIn, nodes);
    this.#strongOut = grown(this.#strongOut, nodes);
    this.#isBorder = grown(this.#isBorder, nodes);
    if (this.#link) this.#sources = grown(this.#sources, nodes);
    this.#stale = grown(this.#stale, nodes);
    this.#places = grown(this.#places, nodes);
  }

  reset(): void {
    for (let node = 0; node < this.#edges.bound; node++) this.moved.add(node);
    for (const column of [this.groups, this.#rings]) column.fill(NONE);
    for (const column of [this.#strongIn, this.#strongOut, this.#isBorder]) column.fill(0);
    this.#judgements.clear();
  }

  addEdge(source: number, target: number, score: number): void {
    this.#count(source, target, score, 1);
  }

  removeEdge(source: number, target: number, score: number): void {
    this.#count(source, target, score, -1);
  }

  setSource(node: number, source: number): void {
    if (!this.#link || this.#sources[node] === source) return;
    this.#sources[node] = source;
    this.#changed.add(node);
  }

  judge(a: number, b: number, similar: boolean | null): void {
    this.#judgements.set(a, b, similar);
    for (const node of [a, b]) {
      this.#changed.add(node);
      this.#recounted.add(node);
    }
  }

  removePoint(node: number): void {
    for (const other of [...this.#judgements.of(node).keys()]) this.judge(node, other, null);
  }

  async settle(): Promise<void> {
    const [changed, borders, pacer] = [this.#changed, this.#borders, this.#pacer];
    for (const node of this.#recounted.view()) this.#settleRole(node);
    for (const node of changed.view()) {
      if (this.#isBorder[node]) borders.add(node);
      else if (!this.#stale[node] && (this.groups[node] !== NONE || this.#mayMerge(node))) this.#markStale(node);
    }
    const linkage = new Linkage(this.#edges.k, this.#threshold, this.#link);
    for (let [pass, seeds] = [0, [...changed.view()]]; seeds.length > 0; pass++) {
      const handedOver: number[] = [];
      for (const [i, seed] of seeds.entries()) {
        if (this.#stale[seed]) await this.#regroup(seed, linkage, pass < HANDOVERS ? handedOver : null);
        if (i % 64 === 63 && pacer.due) await pacer.pause();
      }
      seeds = handedOver;
    }
    for (let i = 0; i < borders.size; i++) {
      if (this.#isBorder[borders.at(i)]) this.#assign(borders.at(i), this.#nearestCore(borders.at(i)));
      if (i % 256 === 0 && pacer.due) await pacer.pause();
    }
    for (const set of [changed, borders, this.#recounted]) set.clear();
  }

  /** `clusters` must have the groups as they were last settled. */
  survey(clusters: ClusterTable, first: number): DuplicateSurvey {
    const graph = { edges: this.#edges, judgements: this.#judgements, ids: this.#ids, threshold: this.#threshold };
    return surveyDuplicates({ ...graph, clusters, oneOfEach: this.#link?.many === false }, first);
  }

  /** Marking the source is enough, because its core is run with all those next to it. */
  #count(source: number, target: number, score: number, step: number): void {
    if (score >= this.#threshold) {
      this.#strongOut[source] += step;
      this.#strongIn[target] += step;
      this.#recounted.add(source);
      this.#recounted.add(target);
      this.#changed.add(source);
    } else if (this.#mayMerge(source) && this.#mayMerge(target)) {
      this.#changed.add(source);
    }
  }

  #mayMerge(node: number): boolean {
    return this.#strongOut[node] + this.#strongIn[node] > 0 || this.#judgements.of(node).size > 0;
  }

  #settleRole(node: number): void {
    const isBorder =
      this.#link?.many !== false &&
      this.#strongOut[node] === this.#edges.k &&
      this.#strongIn[node] === 0 &&
      this.#judgements.of(node).size === 0;
    if (isBorder === (this.#isBorder[node] === 1)) return;
    for (const member of this.#coreOf(node)) {
      this.#rings[member] = NONE;
      this.#assign(member, NONE);
      this.#changed.add(member);
      this.#unsettleBorders(member);
    }
    this.#isBorder[node] = isBorder ? 1 : 0;
  }

  #coreOf(node: number): number[] {
    const core = [node];
    for (let next = this.#rings[node]; next !== NONE && next !== node; next = this.#rings[next]) core.push(next);
    return core;
  }

  /**
   * Runs the stale cores that touch the seed's, with their neighbors. If that alters a neighbor, then its own neighbors
   * need a look. It is handed over for a small run later, which is cheap but need not ever end; or else the region
   * doubles until nothing at its rim is altered.
   */
  async #regroup(seed: number, linkage: Linkage, handedOver: number[] | null): Promise<void> {
    const region = this.#region;
    this.#include(seed);
    for (let ran = 0; region.size > ran; ) {
      for (let i = ran; i < region.size; i++) {
        if (this.#stale[region.at(i)] || region.size < 2 * ran) this.#surround(region.at(i));
        if (i % 256 === 255 && this.#pacer.due) await this.#pacer.pause();
      }
      ran = region.size;
      await this.#run(linkage);
      for (let i = 0; i < ran && !handedOver; i++)
        if (this.#altered.has(linkage.clusters.rootOf(i))) this.#surround(region.at(i));
    }
    this.#adopt(linkage);
    for (const node of region.view()) {
      if (this.#inner.has(node) || this.#stale[node] || !this.#altered.has(linkage.clusters.rootOf(this.#places[node])))
        continue;
      this.#markStale(node);
      handedOver?.push(node);
    }
    region.clear();
    this.#inner.clear();
  }

  #markStale(node: number): void {
    for (const member of this.#coreOf(node)) this.#stale[member] = 1;
  }

  #include(node: number): void {
    if (this.#region.has(node)) return;
    for (const member of this.#coreOf(node)) {
      this.#places[member] = this.#region.size;
      this.#region.add(member);
    }
  }

  /** Includes every core that the node could bring about a merge with. */
  #surround(node: number): void {
    if (!this.#inner.add(node) || !this.#mayMerge(node)) return;
    const edges = this.#edges;
    for (let edge = node * edges.k, end = edge + edges.degrees[node]; edge < end; edge++) {
      if (edges.scores[edge] >= this.#threshold) this.#include(edges.targets[edge]);
    }
    for (let i = this.#strongIn[node] > 0 ? edges.around(node, this.#around) : 0; i-- > 0; ) {
      const other = this.#around.nodes[i];
      if (this.#isBorder[other] || this.#strongOut[other] === 0 || this.#region.has(other)) continue;
      const edge = edges.find(other, node);
      if (edge !== NONE && edges.scores[edge] >= this.#threshold) this.#include(other);
    }
    for (const [other, similar] of this.#judgements.of(node)) if (similar) this.#include(other);
  }

  async #run(linkage: Linkage): Promise<void> {
    const [region, places, edges, groups] = [this.#region, this.#places, this.#edges, this.groups];
    const hashes = new Float64Array(region.size).map((_, i) => hashText(this.#ids[region.at(i)]));
    let pairs = 0;
    for (const node of region.view()) pairs += edges.degrees[node];
    linkage.begin(region.size, pairs);
    for (let i = 0; i < region.size; i++) {
      const node = region.at(i);
      if (this.#link) linkage.setSource(i, this.#sources[node]);
      for (let edge = node * edges.k, end = edge + edges.degrees[node]; edge < end; edge++) {
        if (!region.has(edges.targets[edge])) continue;
        const [j, score] = [places[edges.targets[edge]], edges.scores[edge]];
        linkage.addPair(i, j, Math.round(score * UNIT), score >= this.#threshold, hashes[i] + hashes[j]);
      }
      for (const [other, similar] of this.#judgements.of(node)) {
        if (other < node || !region.has(other)) continue;
        if (similar) linkage.clusters.mustLink(i, places[other], hashes[i] + hashes[places[other]]);
        else linkage.clusters.cannotLink(i, places[other]);
      }
      if (i % 256 === 255 && this.#pacer.due) await this.#pacer.pause();
    }
    while (linkage.advance(1024)) if (this.#pacer.due) await this.#pacer.pause();
    this.#altered.clear();
    for (let i = 0; i < region.size; i++) {
      const node = region.at(i);
      const root = linkage.clusters.rootOf(i);
      const intact =
        groups[node] === NONE
          ? linkage.clusters.sizeOf(root) === 1
          : groups[node] === groups[region.at(root)] && linkage.clusters.rootOf(places[this.#rings[node]]) === root;
      if (!intact) this.#altered.add(root);
    }
  }

  #adopt(linkage: Linkage): void {
    const [region, rings] = [this.#region, this.#rings];
    for (const root of this.#altered.view())
      rings[region.at(root)] = linkage.clusters.sizeOf(root) > 1 ? region.at(root) : NONE;
    for (let i = 0; i < region.size; i++) {
      const node = region.at(i);
      const root = linkage.clusters.rootOf(i);
      this.#stale[node] = 0;
      if (!this.#altered.has(root)) continue;
      const head = region.at(root);
      if (node !== head) [rings[node], rings[head]] = [rings[head], node];
      this.#assign(node, rings[head] === NONE ? NONE : head);
      this.#unsettleBorders(node);
    }
  }

  #unsettleBorders(node: number): void {
    for (let i = this.#strongIn[node] > 0 ? this.#edges.around(node, this.#around) : 0; i-- > 0; ) {
      if (this.#isBorder[this.#around.nodes[i]]) this.#borders.add(this.#around.nodes[i]);
    }
  }

  /** The core of two or more to which the border point's edges average above the threshold. Ties fall by a target's id. */
  #nearestCore(border: number): number {
    const { k, targets, scores } = this.#edges;
    const [groups, start] = [this.groups, border * k];
    let [best, most] = [NONE, k * wholeThreshold(this.#threshold)];
    for (let edge = start; edge < start + k; edge++) {
      const target = targets[edge];
      if (groups[target] === NONE) continue;
      if (best !== NONE && groups[target] === groups[best]) {
        if (this.#ids[target] < this.#ids[best]) best = target;
        continue;
      }
      let weight = 0;
      for (let other = start; other < start + k; other++) {
        if (groups[targets[other]] === groups[target]) weight += Math.round(scores[other] * UNIT);
      }
      if (weight > most || (weight === most && best !== NONE && this.#ids[target] < this.#ids[best])) {
        [best, most] = [target, weight];
      }
    }
    return best === NONE ? NONE : groups[best];
  }

  #assign(node: number, group: number): void {
    if (this.groups[node] === group) return;
    this.groups[node] = group;
    this.moved.add(node);
  }
}
