import assert from 'node:assert/strict';
import { grown, NONE } from './columns.ts';
import { Rows } from './rows.ts';

/** Room for the points next to one point, filled by `EdgeTable.around`. */
export class Around {
  nodes = new Int32Array(0);
  scores = new Float32Array(0);
}

/**
 * Every node's edges, readable in both directions. Edge `i` of a node has the number `node * k + i`. In the undirected
 * view two points are linked once, whether one lists the other or both do.
 */
export class EdgeTable {
  readonly k: number;
  /** Every node in the table is below this. */
  bound = 0;
  degrees = new Int32Array(0);
  targets = new Int32Array(0);
  scores = new Float32Array(0);
  /** The sum of each node's scores in the undirected view. */
  strengths = new Float64Array(0);
  /** For each node, the source and score of the edges into it that it does not return. */
  readonly #incoming = new Rows();
  /** Where each edge is in its target's incoming row, so that leaving a hub takes no search. */
  #places = new Int32Array(0);

  constructor(k: number) {
    this.k = k;
  }

  grow(nodes: number): void {
    this.bound = nodes;
    this.degrees = grown(this.degrees, nodes);
    this.strengths = grown(this.strengths, nodes);
    this.targets = grown(this.targets, nodes * this.k);
    this.scores = grown(this.scores, nodes * this.k);
    this.#places = grown(this.#places, nodes * this.k);
    this.#incoming.grow(nodes);
  }

  clear(): void {
    this.degrees.fill(0);
    this.strengths.fill(0);
    this.#incoming.clear();
  }

  /** The number of the edge, or NONE. */
  find(source: number, target: number): number {
    const targets = this.targets;
    for (let edge = source * this.k, end = edge + this.degrees[source]; edge < end; edge++) {
      if (targets[edge] === target) return edge;
    }
    return NONE;
  }

  add(source: number, target: number, score: number): void {
    assert(this.degrees[source] < this.k, 'a node has at most k edges');
    const edge = source * this.k + this.degrees[source]++;
    this.targets[edge] = target;
    this.scores[edge] = score;
    this.strengths[source] += score;
    const back = this.find(target, source);
    if (back === NONE) this.#list(source, edge);
    else this.#unlist(back);
  }

  /** The source's last edge takes the number of the one removed. */
  remove(source: number, edge: number): void {
    const target = this.targets[edge];
    const back = this.find(target, source);
    if (back === NONE) this.#unlist(edge);
    else this.#list(target, back);
    const last = source * this.k + --this.degrees[source];
    this.#weaken(source, this.scores[edge]);
    this.targets[edge] = this.targets[last];
    this.scores[edge] = this.scores[last];
    this.#places[edge] = this.#places[last];
  }

  /** How many points the node is linked to. */
  links(node: number): number {
    return this.degrees[node] + this.#incoming.length(node);
  }

  /** Lists the points that the node is linked to, its own targets first, and returns how many there are. */
  around(node: number, into: Around): number {
    const own = this.degrees[node];
    const count = own + this.#incoming.length(node);
    if (count > into.nodes.length) {
      into.nodes = grown(into.nodes, count);
      into.scores = grown(into.scores, count);
    }
    const { nodes, scores } = into;
    const { targets, scores: ownScores } = this;
    for (let i = 0, edge = node * this.k; i < own; i++, edge++) {
      nodes[i] = targets[edge];
      scores[i] = ownScores[edge];
    }
    const { keys, values } = this.#incoming;
    for (let i = own, at = this.#incoming.start(node); i < count; i++, at += 2) {
      nodes[i] = keys[at];
      scores[i] = values[at + 1];
    }
    return count;
  }

  #list(source: number, edge: number): void {
    const rows = this.#incoming;
    const target = this.targets[edge];
    const place = rows.length(target);
    const at = rows.resize(target, place + 1) + 2 * place;
    rows.keys[at] = source;
    rows.values[at + 1] = this.scores[edge];
    this.#places[edge] = place;
    this.strengths[target] += this.scores[edge];
  }

  #unlist(edge: number): void {
    const rows = this.#incoming;
    const target = this.targets[edge];
    const place = this.#places[edge];
    const last = rows.length(target) - 1;
    const start = rows.resize(target, last);
    const moved = rows.keys[start + 2 * last];
    rows.keys[start + 2 * place] = moved;
    rows.values[start + 2 * place + 1] = rows.values[start + 2 * last + 1];
    this.#places[this.find(moved, target)] = place;
    this.#weaken(target, this.scores[edge]);
  }

  #weaken(node: number, score: number): void {
    this.strengths[node] = this.links(node) === 0 ? 0 : Math.max(0, this.strengths[node] - score);
  }
}
