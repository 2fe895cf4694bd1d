import type { Config } from '../../config.ts';
import { Pacer } from '../../threads/pacer.ts';
import type { GraphDelta, Neighborhoods } from '../delta.ts';
import type { ClusterKind } from '../live-graph.ts';
import { ClusterTable } from './cluster-table.ts';
import { NONE, NodeSet } from './columns.ts';
import { Communities } from './communities.ts';
import { Duplicates } from './duplicates.ts';
import { EdgeFeed } from './edge-feed.ts';
import { EdgeTable } from './edge-table.ts';
import { Labels } from './labels.ts';
import { Nodes } from './nodes.ts';
import { PredictionTable } from './prediction-table.ts';
import { relaxNatively, relaxPlainly } from './relax.ts';

/** `native` says whether to use the addon. */
export type GraphSetup = Config['graph'] & { native: boolean };

/**
 * The edges and everything that follows from them. A step changes the edge table, lets each consumer work on its own
 * state while queries go on reading the tables of clusters and predictions, and then publishes to those in one go.
 */
export class GraphState {
  readonly nodes = new Nodes();
  readonly edgeFeed: EdgeFeed;
  readonly clusters: Record<ClusterKind, ClusterTable>;
  readonly predictions: PredictionTable;
  /** Of the published clusters and predictions. */
  revision = 0;
  readonly #pacer = new Pacer();
  readonly #edges: EdgeTable;
  readonly #duplicates: Duplicates;
  readonly #communities: Communities;
  readonly #labels: Labels;
  /** Nodes that left their slot in this step, and those of them and the rest that were then given a neighborhood. */
  readonly #left = new NodeSet();
  readonly #restated = new NodeSet();
  readonly #wanted = new NodeSet();
  #started = false;

  constructor({ k, duplicateThreshold, native }: GraphSetup) {
    const { ids } = this.nodes;
    this.#edges = new EdgeTable(k);
    this.#duplicates = new Duplicates(this.#edges, ids, duplicateThreshold, this.#pacer);
    this.#communities = new Communities(this.#edges, ids, this.#pacer);
    this.#labels = new Labels(this.#edges, native ? relaxNatively : relaxPlainly, this.#pacer);
    this.edgeFeed = new EdgeFeed(this.nodes, this.#edges);
    this.clusters = {
      DUPLICATES: new ClusterTable('DUPLICATES', ids),
      COMMUNITIES: new ClusterTable('COMMUNITIES', ids),
    };
    this.predictions = new PredictionTable(this.#labels, ids);
  }

  /** Takes clusters from an earlier run, before the first step. */
  restore(kind: ClusterKind, nextNumber: number, ids: string[], numbers: number[]): void {
    const [table, nodes] = [this.clusters[kind], ids.map((id) => this.nodes.intern(id))];
    table.grow(this.nodes.bound);
    table.nextNumber = Math.max(table.nextNumber, nextNumber);
    for (const [i, node] of nodes.entries()) table.restore(node, numbers[i]);
  }

  /** The first half of a step, after which edge readers can go on. */
  async takeIn(deltas: GraphDelta[]): Promise<void> {
    const [{ reset }, { revision }] = [deltas[0], deltas[deltas.length - 1]];
    this.edgeFeed.beginStep(reset);
    this.#grow();
    if (reset) this.#reset();
    for (const delta of deltas) {
      for (const slot of delta.left) this.#leave(this.nodes.leave(slot));
      for (const [i, id] of delta.joined.ids.entries()) {
        this.nodes.join(delta.joined.slots[i], id);
        if (i % 256 === 0 && this.#pacer.due) await this.#pacer.pause();
      }
      this.#grow();
      for (let i = 0; i < delta.neighborhoods.sources.length; i++) {
        this.#restate(delta.neighborhoods, i, reset);
        if (i % 64 === 0 && this.#pacer.due) await this.#pacer.pause();
      }
    }
    for (const node of this.#left.view()) this.#finishLeaving(node);
    this.#left.clear();
    this.#restated.clear();
    this.edgeFeed.endStep(revision);
  }

  /** The second half. */
  async settle(deltas: GraphDelta[]): Promise<void> {
    for (const delta of deltas) await this.#annotate(delta);
    await this.#duplicates.settle();
    await this.#communities.settle();
    await this.#labels.settle();
    const publishers = [
      await this.clusters.DUPLICATES.prepare(this.#duplicates, this.#pacer),
      await this.clusters.COMMUNITIES.prepare(this.#communities, this.#pacer),
    ];
    for (const publish of publishers) publish();
    this.predictions.publish();
    this.revision = deltas[deltas.length - 1].revision;
    if (deltas[0].reset) for (let node = 0; node < this.nodes.bound; node++) this.nodes.release(node);
    this.edgeFeed.trim();
  }

  #grow(): void {
    const parts = [this.#edges, this.edgeFeed.journal, this.#duplicates, this.#communities, this.#labels];
    for (const part of [...parts, ...Object.values(this.clusters)]) part.grow(this.nodes.bound);
  }

  #reset(): void {
    if (!this.#started) this.#communities.groups.set(this.clusters.COMMUNITIES.groups.subarray(0, this.nodes.bound));
    this.#started = true;
    this.nodes.leaveAll();
    this.#edges.clear();
    for (const consumer of [this.#duplicates, this.#communities, this.#labels]) consumer.reset();
  }

  #leave(node: number): void {
    if (node !== NONE) this.#left.add(node);
  }

  #finishLeaving(node: number): void {
    const alive = this.nodes.isAlive(node);
    if (alive && this.#restated.has(node)) return;
    this.edgeFeed.journal.save(node);
    while (this.#edges.degrees[node] > 0) this.#removeEdge(node, node * this.#edges.k);
    if (alive) return;
    this.#duplicates.removePoint(node);
    this.#labels.removePoint(node);
  }

  /** Makes a node's edges those of one neighborhood, leaving alone the ones that it has already. */
  #restate({ sources, ends, targets, scores, duplicateScores }: Neighborhoods, index: number, reset: boolean): void {
    const [edges, wanted, source] = [this.#edges, this.#wanted, this.nodes.inSlot(sources[index])];
    if (source === NONE) return;
    const start = index === 0 ? 0 : ends[index - 1];
    if (ends[index] - start > edges.k) throw new Error(`${this.nodes.ids[source]} was given more than k edges`);
    if (!reset) this.edgeFeed.journal.save(source);
    this.#restated.add(source);
    for (let i = start; i < ends[index]; i++) {
      const edge = edges.find(source, this.nodes.inSlot(targets[i]));
      if (edge !== NONE && edges.scores[edge] === scores[i] && edges.duplicateScores[edge] === duplicateScores[i]) {
        wanted.add(edges.targets[edge]);
      }
    }
    for (let first = source * edges.k, edge = first + edges.degrees[source] - 1; edge >= first; edge--) {
      if (!wanted.has(edges.targets[edge])) this.#removeEdge(source, edge);
    }
    for (let i = start; i < ends[index]; i++) {
      const target = this.nodes.inSlot(targets[i]);
      if (target === NONE || target === source || !wanted.add(target)) continue;
      edges.add(source, target, scores[i], duplicateScores[i]);
      this.#duplicates.addEdge(source, target, duplicateScores[i]);
      this.#communities.addEdge(source, target, scores[i]);
      this.#labels.addEdge(source, target, scores[i]);
    }
    wanted.clear();
  }

  #removeEdge(source: number, edge: number): void {
    const { targets, scores, duplicateScores } = this.#edges;
    this.#duplicates.removeEdge(source, targets[edge], duplicateScores[edge]);
    this.#communities.removeEdge(source, targets[edge], scores[edge]);
    this.#labels.removeEdge(source, targets[edge], scores[edge]);
    this.#edges.remove(source, edge);
  }

  async #annotate({ labels, judgements }: GraphDelta): Promise<void> {
    const { nodes } = this;
    for (const { id, label } of labels) {
      if (nodes.isAlive(nodes.find(id))) this.#labels.setLabel(nodes.find(id), label);
      if (this.#pacer.due) await this.#pacer.pause();
    }
    for (const { a, b, similar } of judgements) {
      const [x, y] = [nodes.find(a), nodes.find(b)];
      if (x !== y && nodes.isAlive(x) && nodes.isAlive(y)) this.#duplicates.judge(x, y, similar);
      if (this.#pacer.due) await this.#pacer.pause();
    }
  }
}
