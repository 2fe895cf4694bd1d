import { classOf, pack, probabilityOf } from './distribution.ts';
import { type Evidence, findKey } from './evidence.ts';

/**
 * What is known of the class at and around each id that links name: the labels spread over the links, the guess from
 * content, and the mean of each over the id's neighbors. Kinds of neighbor matter as well as their number, so a point
 * that links to these ids learns its class even where links join different classes.
 */
export interface LinkTable {
  /** Sorted. */
  keys: Float64Array;
  entries: Uint16Array;
}

export const linkChannels = 5;
const kept = 6;
const maxIds = 250_000;
const spreadRounds = 10;
const restraint = 0.3;

/** Writes each channel's mean over the ids that a point lists, or its own id's when none is known. False if it has neither. */
export function readLinks(table: LinkTable, links: Evidence['links'][number], classes: number, out: Float32Array) {
  let ids = links.targets.map((key) => findKey(table.keys, key)).filter((id) => id >= 0);
  if (ids.length === 0 && links.own !== null) ids = [findKey(table.keys, links.own)].filter((id) => id >= 0);
  out.fill(0);
  for (const id of ids) {
    for (let channel = 0; channel < linkChannels; channel++) {
      const start = (id * linkChannels + channel) * kept;
      for (let at = start; at < start + kept; at++) {
        out[channel * classes + classOf(table.entries[at])] += probabilityOf(table.entries[at]) / ids.length;
      }
    }
  }
  return ids.length > 0;
}

/** The undirected graph of one links feature. */
export class LinkGraph {
  readonly #keys: Float64Array;
  /** The node of each point, or -1. */
  readonly #nodes: Int32Array;
  readonly #starts: Int32Array;
  readonly #neighbors: Int32Array;

  constructor(links: readonly Evidence['links'][number][]) {
    const keys = new Set(links.flatMap((link) => link.own ?? []));
    for (const link of links) {
      for (let at = 0; at < link.targets.length && keys.size < maxIds; at++) keys.add(link.targets[at]);
    }
    this.#keys = Float64Array.from(keys).sort();
    this.#nodes = Int32Array.from(links, (link) => (link.own === null ? -1 : findKey(this.#keys, link.own)));
    const edges: number[] = [];
    for (const [point, link] of links.entries()) {
      const node = this.#nodes[point];
      for (let at = 0; node >= 0 && at < link.targets.length; at++) {
        const target = findKey(this.#keys, link.targets[at]);
        if (target >= 0 && target !== node) edges.push(node * keys.size + target, target * keys.size + node);
      }
    }
    const distinct = Float64Array.from(edges)
      .sort()
      .filter((edge, at, sorted) => at === 0 || edge !== sorted[at - 1]);
    this.#neighbors = Int32Array.from(distinct, (edge) => edge % keys.size);
    this.#starts = new Int32Array(keys.size + 1);
    for (const edge of distinct) this.#starts[Math.floor(edge / keys.size) + 1]++;
    for (let node = 0; node < keys.size; node++) this.#starts[node + 1] += this.#starts[node];
  }

  /** `labels` has a class or -1 for each point, and `guesses` a row of class probabilities. */
  tabulate(labels: Int32Array, guesses: Float32Array, classes: number): LinkTable {
    const size = this.#keys.length;
    const known = new Int32Array(size).fill(-1);
    const content = new Float32Array(size * classes);
    for (const [point, node] of this.#nodes.entries()) {
      if (node < 0) continue;
      known[node] = labels[point];
      content.set(guesses.subarray(point * classes, (point + 1) * classes), node * classes);
    }
    const entries = new Uint16Array(size * linkChannels * kept);
    const store = (channel: number, values: Float32Array) => {
      for (let node = 0; node < size; node++) {
        const start = (node * linkChannels + channel) * kept;
        pack(values.subarray(node * classes, (node + 1) * classes), entries.subarray(start, start + kept));
      }
      return values;
    };
    store(1, this.#means(store(0, this.#spread(known, new Float32Array(content.length), classes)), classes));
    store(3, this.#means(store(2, content), classes));
    store(4, this.#means(this.#spread(known, content, classes), classes));
    return { keys: this.#keys, entries };
  }

  #addNeighbors(node: number, values: Float32Array, sums: Float64Array): number {
    const classes = sums.length;
    for (let edge = this.#starts[node]; edge < this.#starts[node + 1]; edge++) {
      const start = this.#neighbors[edge] * classes;
      for (let label = 0; label < classes; label++) sums[label] += values[start + label];
    }
    return this.#starts[node + 1] - this.#starts[node];
  }

  #means(values: Float32Array, classes: number): Float32Array {
    const means = new Float32Array(values.length);
    const sums = new Float64Array(classes);
    for (let node = 0; node < this.#keys.length; node++) {
      const degree = this.#addNeighbors(node, values, sums.fill(0)) || 1;
      for (let label = 0; label < classes; label++) means[node * classes + label] = sums[label] / degree;
    }
    return means;
  }

  /** Label propagation with the known nodes clamped and the others drawn towards `base`. */
  #spread(known: Int32Array, base: Float32Array, classes: number): Float32Array {
    const values = base.slice();
    for (const [node, label] of known.entries()) {
      if (label >= 0) values.fill(0, node * classes, (node + 1) * classes)[node * classes + label] = 1;
    }
    const sums = new Float64Array(classes);
    for (let round = 0; round < spreadRounds; round++) {
      for (let node = 0; node < known.length; node++) {
        if (known[node] >= 0) continue;
        for (let label = 0; label < classes; label++) sums[label] = restraint * base[node * classes + label];
        const scale = 1 / (this.#addNeighbors(node, values, sums) + restraint);
        for (let label = 0; label < classes; label++) values[node * classes + label] = sums[label] * scale;
      }
    }
    return values;
  }
}
