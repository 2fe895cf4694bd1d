import type { EdgeConsumer } from '../../live-graph.ts';
import type { Pacer } from '../../threads/pacer.ts';
import { grown, NONE, NodeSet } from '../tables/columns.ts';
import { Around, type EdgeTable } from '../tables/edge-table.ts';
import { DenseScores } from './dense-scores.ts';
import { disturbanceOf, type Seeds, type Visit } from './propagation.ts';
import { MOST_LABELS, type Relax } from './relax.ts';
import { SparseScores } from './sparse-scores.ts';

/** Smaller graphs are quick enough without columns. */
const LEAST_NODES = 500;
/** A label gets a column once it is on one in this many points, and on one in this many labelled points. */
const POINTS_PER_SEED = 20_000;
const LABELLED_PER_SEED = 2_000;
const LEAST_SEEDS = 5;

/**
 * Propagates labels, by the equation in propagation.ts. Labels do not affect each other's scores, so each is given to
 * whichever of two solvers suits how common it is.
 */
export class Labels implements EdgeConsumer<number>, Seeds {
  seeds = new Int32Array(0);
  /** By number. A label keeps its number until its last score is gone. */
  readonly names: string[] = [];
  readonly #numbers = new Map<string, number>();
  readonly #freeNumbers: number[] = [];
  #counts = new Int32Array(0);
  #labelled = 0;
  #wasReset = false;
  readonly #edges: EdgeTable;
  readonly #pacer: Pacer;
  readonly #dense: DenseScores;
  readonly #sparse: SparseScores;
  /** The nodes whose label, and the labels whose count, this step has changed. */
  readonly #relabelled = new NodeSet();
  readonly #recounted = new NodeSet();
  readonly #around = new Around();

  constructor(edges: EdgeTable, relax: Relax, pacer: Pacer) {
    this.#edges = edges;
    this.#pacer = pacer;
    this.#dense = new DenseScores(edges, this, relax, pacer);
    this.#sparse = new SparseScores(edges, this, pacer);
  }

  grow(nodes: number): void {
    this.seeds = grown(this.seeds, nodes, NONE);
    this.#dense.grow(nodes);
    this.#sparse.grow(nodes);
  }

  reset(): void {
    for (const label of this.#numbers.values()) this.#recounted.add(label);
    this.#wasReset = true;
    this.#sparse.remove(this.#recounted);
    this.#sparse.reset();
    this.seeds.fill(NONE);
    this.#counts.fill(0);
    this.#labelled = 0;
  }

  addEdge(source: number, target: number, score: number): void {
    this.#disturb(source, disturbanceOf(score));
    this.#disturb(target, disturbanceOf(score));
  }

  removeEdge(source: number, target: number, score: number): void {
    this.addEdge(source, target, score);
  }

  setLabel(node: number, name: string | null): void {
    const label = name === null ? NONE : this.#intern(name);
    if (label === this.seeds[node]) return;
    this.#count(this.seeds[node], -1);
    this.#count(label, 1);
    this.seeds[node] = label;
    this.#relabelled.add(node);
  }

  /** Unlike a point that only loses its links, it keeps no trace of a score. */
  removePoint(node: number): void {
    this.setLabel(node, null);
    this.#relabelled.add(node);
  }

  async settle(): Promise<void> {
    await this.#rehouse();
    const relabelled = this.#relabelled;
    for (let i = 0; i < relabelled.size; i++) {
      const label = this.seeds[relabelled.at(i)];
      this.#sparse.plant(relabelled.at(i), this.#dense.labels.includes(label) ? NONE : label);
      this.#dense.plant(relabelled.at(i));
      if (i % 256 === 0 && this.#pacer.due) await this.#pacer.pause();
    }
    for (let i = 0; i < relabelled.size; i++) {
      this.#sparse.disturb(relabelled.at(i), Infinity);
      for (let j = this.#edges.around(relabelled.at(i), this.#around); j-- > 0; ) {
        this.#disturb(this.#around.nodes[j], disturbanceOf(this.#around.scores[j]));
      }
      if (i % 64 === 0 && this.#pacer.due) await this.#pacer.pause();
    }
    relabelled.clear();
    await this.#dense.settle();
    // With under one point in a hundred labelled, all scores are small, and the work saved is spent on reaching further.
    await this.#sparse.settle(Math.min(1, Math.max(0.01, (100 * this.#labelled) / this.#edges.bound)));
  }

  /** Names each node whose new scores may differ from its published ones, and then publishes them. */
  publish(changed: (node: number) => void): void {
    const [dense, sparse] = [this.#dense, this.#sparse];
    for (let i = 0; i < dense.changed.size; i++) changed(dense.changed.at(i));
    for (const node of sparse.changed.view()) if (!dense.changed.has(node)) changed(node);
    dense.publish();
    sparse.publish();
    for (const label of this.#recounted.view()) {
      if (this.#counts[label] > 0) continue;
      this.#numbers.delete(this.names[label]);
      this.#freeNumbers.push(label);
    }
    this.#recounted.clear();
  }

  /** Visits the node's scores, published or new; with `onlyBest`, it may pass over those that are not the highest. */
  read(node: number, published: boolean, onlyBest: boolean, visit: Visit): void {
    this.#dense.read(node, published, onlyBest, visit);
    this.#sparse.read(node, published, visit);
  }

  numberOf(name: string): number {
    return this.#numbers.get(name) ?? NONE;
  }

  #intern(name: string): number {
    let label = this.#numbers.get(name);
    if (label === undefined) {
      label = this.#freeNumbers.pop() ?? this.names.length;
      this.names[label] = name;
      this.#numbers.set(name, label);
      this.#counts = grown(this.#counts, label + 1);
    }
    return label;
  }

  #count(label: number, step: number): void {
    if (label === NONE) return;
    this.#counts[label] += step;
    this.#labelled += step;
    this.#recounted.add(label);
  }

  #disturb(node: number, amount: number): void {
    this.#dense.disturb(node, amount);
    this.#sparse.disturb(node, amount);
  }

  /** Drops the labels that no point has any more, and gives columns to those that have become common. */
  async #rehouse(): Promise<void> {
    const [dense, counts, leaving] = [this.#dense, this.#counts, new NodeSet()];
    if (this.#wasReset) await dense.house([]);
    this.#wasReset = false;
    const least = Math.max(LEAST_SEEDS, this.#edges.bound / POINTS_PER_SEED, this.#labelled / LABELLED_PER_SEED);
    const recounted = [...this.#recounted.view()].filter((label) => !dense.labels.includes(label));
    const kept = dense.labels.filter((label) => counts[label] > 0);
    const promoted = recounted
      .filter((label) => counts[label] >= least && this.#edges.bound >= LEAST_NODES)
      .sort((a, b) => counts[b] - counts[a])
      .slice(0, MOST_LABELS - kept.length);
    for (const label of promoted) leaving.add(label);
    for (let node = 0; promoted.length > 0 && node < this.#edges.bound; node++) {
      if (this.seeds[node] !== NONE && leaving.has(this.seeds[node])) this.#relabelled.add(node);
    }
    for (const label of recounted) if (counts[label] === 0) leaving.add(label);
    this.#sparse.remove(leaving);
    if (promoted.length > 0 || kept.length < dense.labels.length) await dense.house([...kept, ...promoted]);
  }
}
