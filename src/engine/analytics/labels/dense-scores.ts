import type { Pacer } from '../../threads/pacer.ts';
import { grown, NONE, NodeQueue, NodeSet } from '../tables/columns.ts';
import { Around, type EdgeTable } from '../tables/edge-table.ts';
import { leakOf, type Seeds, TOLERANCE, type Visit, weightOf } from './propagation.ts';
import { Batch, ONE, type Relax } from './relax.ts';

/** Over-relaxation: a score goes this far past its mark, because the neighbors are about to follow. */
const OVERSHOOT = 1.1;
/** A row whose residuals are within this share of the allowance is left alone, which spares its neighbors. */
const CLOSE_ENOUGH = 0.5;

/** A row for each node, with a score for each label. */
interface Matrix {
  readonly labels: readonly number[];
  scores: Uint16Array;
}

/**
 * The scores of common labels, which reach nearly everywhere. No residuals are kept, only a bound on each node's
 * largest: once that reaches the allowance, the node's row is worked out afresh from those of its neighbors.
 */
export class DenseScores {
  /** The nodes whose row differs from the published one. */
  readonly changed = new NodeSet();
  readonly #edges: EdgeTable;
  readonly #labels: Seeds;
  readonly #pacer: Pacer;
  #matrix: Matrix = { labels: [], scores: new Uint16Array(0) };
  /** The working matrix itself, less the changes that `#undo` holds, unless this step has changed the labels. */
  #published = this.#matrix;
  #undo = new Uint16Array(0);
  #undoRows = new Int32Array(0);
  /** How much further each node's residuals may drift. Infinite for a labelled node. */
  #headrooms = new Float32Array(0);
  readonly #queue = new NodeQueue();
  readonly #relax: Relax;
  readonly #batch = new Batch();
  readonly #around = new Around();

  constructor(edges: EdgeTable, labels: Seeds, relax: Relax, pacer: Pacer) {
    this.#relax = relax;
    this.#edges = edges;
    this.#labels = labels;
    this.#pacer = pacer;
  }

  get labels(): readonly number[] {
    return this.#matrix.labels;
  }

  grow(nodes: number): void {
    this.#headrooms = grown(this.#headrooms, nodes);
    this.#undoRows = grown(this.#undoRows, nodes);
    for (const matrix of [this.#matrix, this.#published]) {
      matrix.scores = grown(matrix.scores, nodes * matrix.labels.length);
    }
  }

  /** Sets which labels are kept, before any row changes in this step. Those that stay keep their scores. */
  async house(labels: readonly number[]): Promise<void> {
    const old = this.#matrix;
    if (labels.length === 0 && old.labels.length === 0) return;
    const scores = new Uint16Array(labels.length * this.#headrooms.length);
    const sources = labels.map((label) => old.labels.indexOf(label));
    this.#matrix = { labels, scores };
    for (let node = 0; node < this.#edges.bound; node++) {
      for (let i = 0; i < labels.length; i++) {
        if (sources[i] !== NONE) scores[node * labels.length + i] = old.scores[node * old.labels.length + sources[i]];
      }
      if (old.labels.length === 0) this.#headrooms[node] = 0;
      this.changed.add(node);
      if (node % 1024 === 0 && this.#pacer.due) await this.#pacer.pause();
    }
  }

  disturb(node: number, amount: number): void {
    if (this.#matrix.labels.length === 0) return;
    this.#headrooms[node] -= amount;
    if (this.#headrooms[node] < 0) this.#queue.push(node);
  }

  /** Brings a node's row in line with its own label, or lack of one. The caller disturbs its neighbors. */
  plant(node: number): void {
    const [{ labels, scores }, seed] = [this.#matrix, this.#labels.seeds[node]];
    if (labels.length === 0) return;
    this.#save(node, scores, node * labels.length);
    for (let i = 0; i < labels.length; i++) scores[node * labels.length + i] = labels[i] === seed ? ONE : 0;
    this.#queue.push(node);
  }

  async settle(): Promise<void> {
    while (this.#gather()) {
      this.#relax(this.#matrix.scores, this.#matrix.labels.length, OVERSHOOT, this.#batch);
      this.#spread();
      if (this.#pacer.due) await this.#pacer.pause();
    }
  }

  publish(): void {
    this.#published = this.#matrix;
    this.changed.clear();
    if (this.#undo.length > 2 ** 24) this.#undo = new Uint16Array(0);
  }

  /** Visits the node's scores, published or new; with `onlyBest`, it may pass over those that are not the highest. */
  read(node: number, published: boolean, onlyBest: boolean, visit: Visit): void {
    const matrix = published ? this.#published : this.#matrix;
    const { labels } = matrix;
    const undone = published && matrix === this.#matrix && this.changed.has(node);
    const scores = undone ? this.#undo : matrix.scores;
    const start = (undone ? this.#undoRows[node] : node) * labels.length;
    let least = 1;
    for (let i = 0; onlyBest && i < labels.length; i++) least = Math.max(least, scores[start + i]);
    for (let i = 0; i < labels.length; i++) if (scores[start + i] >= least) visit(labels[i], scores[start + i] / ONE);
  }

  /** Keeps a node's published row, which is at `start` in `scores`, if this is its first change. */
  #save(node: number, scores: Uint16Array, start: number): void {
    if (!this.changed.add(node)) return;
    const width = this.#matrix.labels.length;
    const row = this.changed.size - 1;
    this.#undoRows[node] = row;
    if ((row + 1) * width > this.#undo.length)
      this.#undo = grown(this.#undo, Math.min(2 * row + 2, this.#edges.bound) * width);
    for (let i = 0, undo = this.#undo; i < width; i++) undo[row * width + i] = scores[start + i];
  }

  /** Fills the batch from the queue, and gives its nodes their whole allowance back. False if there are none. */
  #gather(): boolean {
    const batch = this.#batch;
    const { seeds } = this.#labels;
    batch.count = 0;
    for (let link = 0; batch.count < batch.nodes.length; ) {
      const node = this.#queue.pop();
      if (node === NONE) break;
      this.#headrooms[node] = Infinity;
      if (seeds[node] !== NONE || this.#matrix.labels.length === 0) continue;
      const count = this.#edges.around(node, this.#around);
      batch.reserve(link + count);
      const { others, weights } = batch;
      const { nodes, scores } = this.#around;
      let total = 0;
      let anchored = 0;
      for (let i = 0; i < count; i++, link++) {
        const weight = weightOf(scores[i]);
        others[link] = nodes[i];
        weights[link] = weight;
        total += weight;
        anchored += weight * +(seeds[nodes[i]] !== NONE);
      }
      this.#headrooms[node] = TOLERANCE * (leakOf(total) + anchored);
      batch.nodes[batch.count] = node;
      batch.ends[batch.count] = link;
      batch.denominators[batch.count] = total + leakOf(total);
      batch.limits[batch.count++] = CLOSE_ENOUGH * this.#headrooms[node] * ONE;
    }
    return batch.count > 0;
  }

  /** Charges each node of the batch with the residual it has left, and its neighbors with how far it moved. */
  #spread(): void {
    const { count, nodes, ends, others, weights, denominators, limits, largest, previous } = this.#batch;
    const headrooms = this.#headrooms;
    for (let i = 0; i < count; i++) {
      if (largest[i] <= limits[i]) {
        this.disturb(nodes[i], largest[i] / ONE);
        continue;
      }
      this.#save(nodes[i], previous, i * this.#matrix.labels.length);
      this.disturb(nodes[i], ((OVERSHOOT - 1) * largest[i] + 0.5 * denominators[i]) / ONE);
      const change = ((OVERSHOOT * largest[i]) / denominators[i] + 0.5) / ONE;
      for (let link = i === 0 ? 0 : ends[i - 1], end = ends[i]; link < end; link++) {
        const before = headrooms[others[link]];
        const after = Math.fround(before - weights[link] * change);
        headrooms[others[link]] = after;
        // A node that was below 0 already is in the queue. One test of both signs is seldom true, so it is well predicted.
        if (+(after < 0) > +(before < 0)) this.#queue.push(others[link]);
      }
    }
  }
}
