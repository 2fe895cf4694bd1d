import { classOf, keptClasses, pack, probabilityOf } from './distribution.ts';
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
const maxIds = 250_000;
const [labelRounds, contentRounds] = [5, 10];
const manyLabels = 3_000;
const restraint = 0.3;

/** Writes each channel's mean over the ids that a point lists, or its own id's when none is known. False if it has neither. */
export function readLinks(table: LinkTable, links: Evidence['links'][number], classes: number, out: Float64Array) {
  let ids = links.targets.map((key) => findKey(table.keys, key)).filter((id) => id >= 0);
  if (ids.length === 0 && links.own !== null) ids = [findKey(table.keys, links.own)].filter((id) => id >= 0);
  out.fill(0);
  for (const id of ids) {
    for (let channel = 0; channel < linkChannels; channel++) {
      const start = (id * linkChannels + channel) * keptClasses;
      for (let at = start; at < start + keptClasses; at++) {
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
  #work = new Float32Array(0);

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

  /** `labels` has a class or -1 for each point, and `guess` gives a point's class probabilities from its content. */
  tabulate(labels: Int32Array, guess: (point: number) => Float32Array, classes: number, tick: () => void): LinkTable {
    const size = this.#keys.length;
    if (this.#work.length !== 2 * size * classes) this.#work = new Float32Array(2 * size * classes);
    const content = this.#work.fill(0).subarray(0, size * classes);
    const spread = this.#work.subarray(size * classes);
    const known = new Int32Array(size).fill(-1);
    for (const [point, node] of this.#nodes.entries()) {
      if (point % 1024 === 0) tick();
      if (node < 0) continue;
      known[node] = labels[point];
      content.set(guess(point), node * classes);
    }
    const entries = new Uint16Array(size * linkChannels * keptClasses);
    const row = new Float32Array(classes);
    const store = (channel: number, values: Float32Array, around: boolean) => {
      tick();
      for (let node = 0; node < size; node++) {
        if (around) this.#mean(node, values, row.fill(0), 0);
        else for (let label = 0; label < classes; label++) row[label] = values[node * classes + label];
        pack(row, entries, (node * linkChannels + channel) * keptClasses);
      }
    };
    store(0, content, false);
    store(1, content, true);
    this.#spread(known, null, spread, labelRounds, tick);
    store(2, spread, false);
    store(3, spread, true);
    // Where labels are dense, content spread over the links adds nothing to the rest.
    if (known.filter((label) => label >= 0).length < manyLabels) {
      this.#spread(known, content, spread, contentRounds, tick);
      store(4, spread, true);
    }
    return { keys: this.#keys, entries };
  }

  /** Adds the node's neighbors to `sums`, which holds `weight` already, and divides by the whole weight. */
  #mean(node: number, values: Float32Array, sums: Float32Array, weight: number): void {
    const classes = sums.length;
    const end = this.#starts[node + 1];
    const scale = 1 / (end - this.#starts[node] + weight || 1);
    let edge = this.#starts[node];
    for (; edge + 2 < end; edge += 2) {
      const first = this.#neighbors[edge] * classes;
      const second = this.#neighbors[edge + 1] * classes;
      for (let label = 0; label < classes; label++) sums[label] += values[first + label] + values[second + label];
    }
    if (edge === end) {
      for (let label = 0; label < classes; label++) sums[label] *= scale;
      return;
    }
    const first = this.#neighbors[edge] * classes;
    const second = this.#neighbors[end - 1] * classes;
    const again = edge + 1 < end ? 1 : 0;
    for (let label = 0; label < classes; label++) {
      sums[label] = (sums[label] + values[first + label] + again * values[second + label]) * scale;
    }
  }

  /** Label propagation in `values`, with the known nodes clamped and the others drawn towards `base`, or towards 0. */
  #spread(known: Int32Array, base: Float32Array | null, values: Float32Array, rounds: number, tick: () => void): void {
    const classes = values.length / known.length;
    for (const [node, label] of known.entries()) if (label >= 0) values[node * classes + label] = 1;
    const sums = new Float32Array(classes);
    for (let round = 0; round < rounds; round++) {
      tick();
      for (let node = 0; node < known.length; node++) {
        if (known[node] >= 0) continue;
        sums.fill(0);
        for (let label = 0; base && label < classes; label++) sums[label] = restraint * base[node * classes + label];
        this.#mean(node, values, sums, restraint);
        values.set(sums, node * classes);
      }
    }
  }
}
