import type { Page } from '../../engine.ts';
import type { Cluster, ClusterKind } from '../../live-graph.ts';
import type { Pacer } from '../../threads/pacer.ts';
import { grown, NONE, NodeSet } from './columns.ts';
import type { PointFeed } from './point-feed.ts';

/** A partition of the nodes. Its group numbers are below the bound of the nodes and mean nothing from step to step. */
export interface Grouping {
  /** NONE for a node that is in no group. */
  readonly groups: Int32Array;
  /** Holds every node whose group differs from the one last published. */
  readonly moved: NodeSet;
}

/** The nodes that go from one group to another, or stay in one. */
interface Flow {
  from: number;
  to: number;
  count: number;
}

const SPAN = 2 ** 26;

/** Padding makes the order of ids that of their numbers. */
export function clusterId(kind: ClusterKind, number: number): string {
  return `${kind === 'DUPLICATES' ? 'd' : 'c'}${number.toString(36).padStart(7, '0')}`;
}

const numberIn = (id: string) => Number.parseInt(id.slice(1), 36);

/** The published clusters of one kind. It gives each group of two or more a number that follows most of its members. */
export class ClusterTable {
  readonly kind: ClusterKind;
  readonly feeds = new Set<PointFeed<number>>();
  nextNumber = 1;
  groups = new Int32Array(0);
  readonly #ids: readonly string[];
  readonly #groupOfNumber = new Map<number, number>();
  // By group. A number of 0 means that the group is no cluster.
  #numbers = new Uint32Array(0);
  #sizes = new Int32Array(0);
  #firsts = new Int32Array(0);
  // By node: the list of each group's members.
  #nexts = new Int32Array(0);
  #previous = new Int32Array(0);
  readonly #touched = new NodeSet();
  #restored = false;
  #ranking: BigUint64Array | undefined;
  readonly #sortedMembers = new Map<number, string[]>();

  constructor(kind: ClusterKind, ids: readonly string[]) {
    this.kind = kind;
    this.#ids = ids;
  }

  grow(nodes: number): void {
    this.groups = grown(this.groups, nodes, NONE);
    this.#numbers = grown(this.#numbers, nodes);
    this.#sizes = grown(this.#sizes, nodes);
    this.#firsts = grown(this.#firsts, nodes, NONE);
    this.#nexts = grown(this.#nexts, nodes);
    this.#previous = grown(this.#previous, nodes);
  }

  /** Puts a node back in the cluster it had in an earlier run. */
  restore(node: number, number: number): void {
    const group = this.#groupOfNumber.get(number) ?? node;
    this.#groupOfNumber.set(number, group);
    this.#numbers[group] = number;
    this.nextNumber = Math.max(this.nextNumber, number + 1);
    this.#move(node, group);
    this.#restored = true;
  }

  numberOf(node: number): number | null {
    const group = this.groups[node] ?? NONE;
    return group === NONE ? null : this.#numbers[group] || null;
  }

  clusterOf(node: number): Cluster | null {
    const number = this.numberOf(node);
    return number === null ? null : this.#describe(number, this.#sizes[this.groups[node]]);
  }

  find(id: string): Cluster | null {
    const group = this.#groupOf(id);
    return group === undefined ? null : this.#describe(this.#numbers[group], this.#sizes[group]);
  }

  list(minSize: number, first: number, after?: Pick<Cluster, 'id' | 'size'> | null): Page<Cluster> {
    this.#ranking ??= this.#rank();
    const ranking = this.#ranking;
    const sizeAt = (i: number) => SPAN - Number(ranking[i] >> 32n);
    const numberAt = (i: number) => Number(ranking[i] & 0xffffffffn);
    const isPast = (i: number) =>
      !after || sizeAt(i) < after.size || (sizeAt(i) === after.size && numberAt(i) > numberIn(after.id));
    const start = firstWhere(ranking.length, isPast);
    const end = firstWhere(ranking.length, (i) => sizeAt(i) < minSize);
    const items: Cluster[] = [];
    for (let i = start; i < Math.min(end, start + first); i++) items.push(this.#describe(numberAt(i), sizeAt(i)));
    return { items, hasNextPage: start + first < end };
  }

  members(id: string, first: number, after?: string | null): Page<string> {
    const group = this.#groupOf(id);
    if (group === undefined) return { items: [], hasNextPage: false };
    const ids = this.#sortedMembers.get(group) ?? Array.from(this.#membersOf(group), (node) => this.#ids[node]).sort();
    if (ids.length > 100) this.#sortedMembers.set(group, ids);
    const start = after == null ? 0 : firstWhere(ids.length, (i) => ids[i] > after);
    return { items: ids.slice(start, start + first), hasNextPage: start + first < ids.length };
  }

  /** Works out the numbers of the new grouping, and returns the function that publishes it in one go. */
  async prepare({ groups, moved }: Grouping, pacer: Pacer): Promise<() => void> {
    const flows = new Map<number, Flow>();
    for (let i = 0; i < moved.size; i++) {
      const [from, to] = [this.groups[moved.at(i)], groups[moved.at(i)]];
      if (from === to) continue;
      const key = from * SPAN + to;
      const flow = flows.get(key);
      if (flow) flow.count++;
      else flows.set(key, { from, to, count: 1 });
      if (i % 1024 === 0 && pacer.due) await pacer.pause();
    }
    const numbers = this.#inherit([...flows.values()]);
    return () => {
      this.#publish(groups, moved, numbers);
      moved.clear();
    };
  }

  /** The number of each group that changes. The largest flows choose first, and of equal ones the oldest cluster. */
  #inherit(flows: Flow[]): Map<number, number> {
    const stayers = new Map<number, Flow & { size: number }>();
    const stay = (group: number) => {
      const size = this.#sizes[group];
      const flow = stayers.get(group) ?? { from: group, to: group, count: size, size };
      stayers.set(group, flow);
      return flow;
    };
    // What was restored may be half of a save, with clusters of one.
    if (this.#restored) for (const group of this.#groupOfNumber.values()) stay(group);
    this.#restored = false;
    for (const { from, to, count } of flows) {
      if (to !== NONE) stay(to).size += count;
      if (from === NONE) continue;
      stay(from).size -= count;
      stay(from).count -= count;
    }
    const heirs = [...flows, ...stayers.values()]
      .filter(({ from, to, count }) => count > 0 && this.#numbers[from] > 0 && to !== NONE && stay(to).size > 1)
      .sort(
        (a, b) =>
          b.count - a.count || this.#numbers[a.from] - this.#numbers[b.from] || stay(b.to).size - stay(a.to).size,
      );
    const numbers = new Map<number, number>();
    const bequeathed = new Set<number>();
    for (const { from, to } of heirs) {
      if (bequeathed.has(from) || numbers.has(to)) continue;
      bequeathed.add(from);
      numbers.set(to, this.#numbers[from]);
    }
    for (const [group, { size }] of stayers) {
      if (!numbers.has(group)) numbers.set(group, size > 1 ? this.nextNumber++ : 0);
    }
    return numbers;
  }

  #publish(groups: Int32Array, moved: NodeSet, numbers: Map<number, number>): void {
    if (numbers.size === 0) return;
    const touched = this.#touched;
    for (const node of moved.view()) if (groups[node] !== this.groups[node]) touched.add(node);
    for (const [group, number] of numbers) {
      this.#sortedMembers.delete(group);
      if (number === this.#numbers[group]) continue;
      this.#groupOfNumber.delete(this.#numbers[group]);
      for (const node of this.#membersOf(group)) touched.add(node);
    }
    for (const node of touched.view()) {
      const [from, to] = [this.numberOf(node), numbers.get(groups[node]) || null];
      if (from !== to) for (const feed of this.feeds) feed.note(node, from, to);
      this.#move(node, groups[node]);
    }
    for (const [group, number] of numbers) {
      this.#numbers[group] = number;
      if (number > 0) this.#groupOfNumber.set(number, group);
    }
    touched.clear();
    this.#ranking = undefined;
  }

  #move(node: number, to: number): void {
    const from = this.groups[node];
    if (from !== NONE) {
      const [previous, next] = [this.#previous[node], this.#nexts[node]];
      if (previous === NONE) this.#firsts[from] = next;
      else this.#nexts[previous] = next;
      if (next !== NONE) this.#previous[next] = previous;
      this.#sizes[from]--;
    }
    this.groups[node] = to;
    if (to === NONE) return;
    const next = this.#firsts[to];
    if (next !== NONE) this.#previous[next] = node;
    this.#nexts[node] = next;
    this.#previous[node] = NONE;
    this.#firsts[to] = node;
    this.#sizes[to]++;
  }

  *#membersOf(group: number): Iterable<number> {
    for (let node = this.#firsts[group]; node !== NONE; node = this.#nexts[node]) yield node;
  }

  #groupOf(id: string): number | undefined {
    const number = numberIn(id);
    return clusterId(this.kind, number) === id ? this.#groupOfNumber.get(number) : undefined;
  }

  #describe(number: number, size: number): Cluster {
    return { id: clusterId(this.kind, number), kind: this.kind, size };
  }

  /** Size and number in one word each, so that the built-in sort puts the largest first. */
  #rank(): BigUint64Array {
    const ranking = new BigUint64Array(this.#groupOfNumber.size);
    let i = 0;
    for (const [number, group] of this.#groupOfNumber) {
      ranking[i++] = (BigInt(SPAN - this.#sizes[group]) << 32n) | BigInt(number);
    }
    return ranking.sort();
  }
}

/** The first index below `length` that passes a test which, once passed, is always passed; or else `length`. */
function firstWhere(length: number, passes: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
