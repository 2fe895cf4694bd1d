import type { Pacer } from '../../threads/pacer.ts';
import { grown, NONE, NodeQueue, NodeSet, Tally } from '../tables/columns.ts';
import { Around, type EdgeTable } from '../tables/edge-table.ts';
import { Rows } from '../tables/rows.ts';
import { leakOf, type Seeds, TOLERANCE, type Visit, weightOf } from './propagation.ts';

/** The share of its allowance that a node may spend on leaving small scores out. */
const DROPPED = 0.5;

/**
 * The scores of rare labels, of which there may be any number. A node's row holds only the labels that matter there. No
 * residuals are kept, only a bound on the largest: once that reaches the allowance, the row is worked out afresh.
 */
export class SparseScores {
  /** The nodes whose row differs from the published one. */
  readonly changed = new NodeSet();
  readonly #edges: EdgeTable;
  readonly #labels: Seeds;
  readonly #pacer: Pacer;
  readonly #rows = new Rows();
  /** The published rows of the nodes that this step has changed. */
  readonly #before = new Rows();
  #entries = 0;
  /** How much further each node's residuals may drift. */
  #headrooms = new Float32Array(0);
  readonly #queue = new NodeQueue();
  readonly #inflows = new Tally();
  /** By label: one row's scores, while it is compared with another. */
  #scratch = new Float32Array(0);
  readonly #around = new Around();

  constructor(edges: EdgeTable, labels: Seeds, pacer: Pacer) {
    this.#edges = edges;
    this.#labels = labels;
    this.#pacer = pacer;
  }

  grow(nodes: number): void {
    this.#headrooms = grown(this.#headrooms, nodes);
    this.#rows.grow(nodes);
    this.#before.grow(nodes);
  }

  /** Forgets every allowance, as the links that it was measured on are gone. */
  reset(): void {
    this.#headrooms.fill(0);
  }

  /** With no scores anywhere there are no residuals, whatever happens to the links. */
  disturb(node: number, amount: number): void {
    if (this.#entries > 0) this.#drift(node, amount);
    else this.#headrooms[node] = 0;
  }

  /** Makes a node's row that of a point with this label, or empty for NONE. The caller disturbs it and its neighbors. */
  plant(node: number, label: number): void {
    if (label === NONE && this.#rows.length(node) === 0) return;
    const at = this.#rewrite(node, label === NONE ? 0 : 1);
    if (label === NONE) return;
    this.#rows.keys[at] = label;
    this.#rows.values[at + 1] = 1;
    this.#inflows.reserve(label + 1);
    this.#scratch = grown(this.#scratch, label + 1);
  }

  /** Drops every score of these labels, which does nothing to the others. */
  remove(labels: NodeSet): void {
    const rows = this.#rows;
    for (let node = 0; labels.size > 0 && this.#entries > 0 && node < this.#edges.bound; node++) {
      for (let i = rows.length(node) - 1; i >= 0; i--) {
        if (!labels.has(rows.keys[rows.start(node) + 2 * i])) continue;
        const start = this.#rewrite(node, rows.length(node) - 1);
        const last = start + 2 * rows.length(node);
        rows.keys.copyWithin(start + 2 * i, last, last + 2);
      }
    }
  }

  /** `precision`, at most 1, narrows the allowance of the nodes that are worked out. */
  async settle(precision: number): Promise<void> {
    for (let node = this.#queue.pop(), turn = 1; node !== NONE; node = this.#queue.pop(), turn++) {
      if (this.#labels.seeds[node] === NONE) this.#pull(node, precision);
      if (turn % 64 === 0 && this.#pacer.due) await this.#pacer.pause();
    }
  }

  publish(): void {
    this.#before.clear(this.changed.view());
    this.changed.clear();
  }

  /** Visits the node's scores, published or new. */
  read(node: number, published: boolean, visit: Visit): void {
    const rows = published && this.changed.has(node) ? this.#before : this.#rows;
    for (let at = rows.start(node), end = at + 2 * rows.length(node); at < end; at += 2) {
      visit(rows.keys[at], rows.values[at + 1]);
    }
  }

  #drift(node: number, amount: number): void {
    this.#headrooms[node] -= amount;
    if (this.#headrooms[node] < 0) this.#queue.push(node);
  }

  #rewrite(node: number, length: number): number {
    const [rows, before] = [this.#rows, this.#before];
    if (this.changed.add(node)) {
      const [from, to] = [rows.start(node), before.resize(node, rows.length(node))];
      for (let i = 2 * rows.length(node); i-- > 0; ) before.keys[to + i] = rows.keys[from + i];
    }
    this.#entries += length - rows.length(node);
    return rows.resize(node, length);
  }

  #pull(node: number, precision: number): void {
    const [rows, inflows, scratch, { seeds }] = [this.#rows, this.#inflows, this.#scratch, this.#labels];
    const count = this.#edges.around(node, this.#around);
    const { nodes, scores } = this.#around;
    let [total, anchored] = [0, 0];
    for (let i = 0, { keys, values } = rows; i < count; i++) {
      const weight = weightOf(scores[i]);
      total += weight;
      if (seeds[nodes[i]] !== NONE) anchored += weight;
      for (let at = rows.start(nodes[i]), end = at + 2 * rows.length(nodes[i]); at < end; at += 2) {
        inflows.add(keys[at], weight * values[at + 1]);
      }
    }
    const leak = leakOf(total);
    const allowance = precision * TOLERANCE * (leak + anchored);
    const { keys: labels, sums } = inflows;
    const least = DROPPED * allowance;
    let [change, kept, dropped, best] = [0, 0, 0, 0];
    for (let at = rows.start(node), end = at + 2 * rows.length(node); at < end; at += 2) {
      if (sums[rows.keys[at]] > least) scratch[rows.keys[at]] = rows.values[at + 1];
      else change = Math.max(change, rows.values[at + 1]);
    }
    for (let i = 0; i < inflows.size; i++) {
      if (sums[labels[i]] > least) labels[kept++] = labels[i];
      else {
        dropped = Math.max(dropped, sums[labels[i]]);
        sums[labels[i]] = 0;
      }
    }
    inflows.size = kept;
    for (let i = 0, at = kept + change > 0 ? this.#rewrite(node, kept) : 0; i < kept; i++, at += 2) {
      const score = Math.fround(sums[labels[i]] / (total + leak));
      rows.keys[at] = labels[i];
      rows.values[at + 1] = score;
      change = Math.max(change, Math.abs(score - scratch[labels[i]]));
      best = Math.max(best, score);
      scratch[labels[i]] = 0;
    }
    inflows.clear();
    // Where no label is left to feed them, the best score has a residual of leak · score, so they all drain away.
    this.#headrooms[node] = Math.min(allowance - dropped, best > 0 ? 0.5 * leak * best : Infinity);
    if (change > 0) for (let i = 0; i < count; i++) this.#drift(nodes[i], weightOf(scores[i]) * change);
  }
}
