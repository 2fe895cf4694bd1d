import type { Pacer } from '../../threads/pacer.ts';
import type { EdgeConsumer, Prediction } from '../live-graph.ts';
import { grown, NONE, NodeQueue, NodeSet, Tally } from './columns.ts';
import { Around, type EdgeTable } from './edge-table.ts';
import { leakOf, TOLERANCE, weightOf } from './propagation.ts';
import { Rows } from './rows.ts';

/** The share of its allowance that a node may spend on leaving small scores out. */
const DROPPED = 0.5;

export class Labels implements EdgeConsumer<number> {
  readonly changed = new NodeSet();
  readonly #edges: EdgeTable;
  readonly #pacer: Pacer;
  readonly #names: string[] = [];
  readonly #numbers = new Map<string, number>();
  #seeds = new Int32Array(0);
  readonly #rows = new Rows();
  readonly #before = new Rows();
  #headroom = new Float32Array(0);
  readonly #queue = new NodeQueue();
  readonly #tally = new Tally();
  readonly #around = new Around();

  constructor(edges: EdgeTable, pacer: Pacer) {
    this.#edges = edges;
    this.#pacer = pacer;
  }

  grow(nodes: number): void {
    this.#seeds = grown(this.#seeds, nodes, NONE);
    this.#headroom = grown(this.#headroom, nodes);
    this.#rows.grow(nodes);
    this.#before.grow(nodes);
  }

  reset(): void {
    this.#seeds.fill(NONE);
    this.#headroom.fill(0);
    for (let node = 0; node < this.#seeds.length; node++) if (this.#rows.length(node) > 0) this.#rewrite(node, 0);
  }

  addEdge(source: number, target: number, score: number): void {
    if (this.#names.length === 0) return;
    this.#disturb(source, 2 * weightOf(score));
    this.#disturb(target, 2 * weightOf(score));
  }

  removeEdge(source: number, target: number, score: number): void {
    this.addEdge(source, target, score);
  }

  setLabel(node: number, name: string | null): void {
    if (name !== null && !this.#numbers.has(name)) this.#numbers.set(name, this.#names.push(name) - 1);
    const label = name === null ? NONE : (this.#numbers.get(name) as number);
    if (label === this.#seeds[node]) return;
    this.#seeds[node] = label;
    this.#tally.reserve(this.#names.length);
    const at = this.#rewrite(node, label === NONE ? 0 : 1);
    if (label === NONE) this.#queue.push(node);
    else {
      this.#rows.keys[at] = label;
      this.#rows.values[at + 1] = 1;
    }
    for (let i = this.#edges.around(node, this.#around); i-- > 0; ) {
      this.#disturb(this.#around.nodes[i], 2 * weightOf(this.#around.scores[i]));
    }
  }

  async settle(): Promise<void> {
    for (let node = this.#queue.pop(), turn = 1; node !== NONE; node = this.#queue.pop(), turn++) {
      if (this.#seeds[node] === NONE) this.#pull(node);
      if (turn % 128 === 0 && this.#pacer.due) await this.#pacer.pause();
    }
  }

  publish(): void {
    this.#before.clear(this.changed.view());
    this.changed.clear();
  }

  /** Best first. */
  predictions(node: number, published = true): Prediction[] {
    const rows = published && this.changed.has(node) ? this.#before : this.#rows;
    const predictions: Prediction[] = [];
    for (let i = 0, at = rows.start(node); i < rows.length(node); i++, at += 2) {
      predictions.push({ label: this.#names[rows.keys[at]], score: rows.values[at + 1] });
    }
    return predictions.sort((a, b) => b.score - a.score || (a.label < b.label ? -1 : 1));
  }

  #disturb(node: number, amount: number): void {
    this.#headroom[node] -= amount;
    if (this.#headroom[node] < 0) this.#queue.push(node);
  }

  #rewrite(node: number, length: number): number {
    const [rows, before] = [this.#rows, this.#before];
    if (this.changed.add(node)) {
      const [from, to] = [rows.start(node), before.resize(node, rows.length(node))];
      for (let i = 2 * rows.length(node); i-- > 0; ) before.keys[to + i] = rows.keys[from + i];
    }
    return rows.resize(node, length);
  }

  #pull(node: number): void {
    const [rows, tally] = [this.#rows, this.#tally];
    const count = this.#edges.around(node, this.#around);
    const { nodes, scores } = this.#around;
    let [total, anchored] = [0, 0];
    for (let i = 0; i < count; i++) {
      const weight = weightOf(scores[i]);
      total += weight;
      if (this.#seeds[nodes[i]] !== NONE) anchored += weight;
      for (let at = rows.start(nodes[i]), end = at + 2 * rows.length(nodes[i]); at < end; at += 2) {
        tally.add(rows.keys[at], weight * rows.values[at + 1]);
      }
    }
    const leak = leakOf(total);
    const allowance = TOLERANCE * (leak + anchored);
    const { keys, sums } = tally;
    const least = DROPPED * allowance;
    const scoreOf = (label: number) => (sums[label] > least ? sums[label] / (total + leak) : 0);
    let change = 0;
    const old = new Map<number, number>();
    for (let at = rows.start(node), end = at + 2 * rows.length(node); at < end; at += 2) {
      old.set(rows.keys[at], rows.values[at + 1]);
      change = Math.max(change, Math.abs(scoreOf(rows.keys[at]) - rows.values[at + 1]));
    }
    let [kept, dropped, best] = [0, 0, 0];
    for (let i = 0; i < tally.size; i++) {
      const score = scoreOf(keys[i]);
      if (score === 0) dropped = Math.max(dropped, sums[keys[i]]);
      else kept++;
      if (!old.has(keys[i])) change = Math.max(change, score);
      best = Math.max(best, score);
    }
    for (let i = 0, at = this.#rewrite(node, kept); i < tally.size; i++) {
      if (scoreOf(keys[i]) === 0) continue;
      rows.keys[at++] = keys[i];
      rows.values[at++] = scoreOf(keys[i]);
    }
    tally.clear();
    this.#headroom[node] = Math.min(allowance - dropped, best > 0 ? 0.5 * leak * best : Infinity);
    if (change > 0) for (let i = 0; i < count; i++) this.#disturb(nodes[i], weightOf(scores[i]) * change);
  }
}
