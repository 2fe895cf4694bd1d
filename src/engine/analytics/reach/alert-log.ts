import type { Reach } from '../../live-graph.ts';
import { type Chain, type Chains, describeChain } from './chains.ts';
import type { Taken } from './link-feed.ts';
import { isSure, strengthFrom } from './links.ts';
import type { AlertTerms, Stamps } from './stamps.ts';

interface Entry {
  id: string;
  stamp: number;
  /** Absent in an entry from an earlier run, or in an early one, until the graph confirms it. */
  chain?: Chain;
  /** The chain that was found ahead of the live graph, and the revision at which it was. */
  early?: { reach: Reach; revision: number };
}

/** The graph after a round. */
export interface Round extends Taken {
  chains: Chains;
  ids: readonly string[];
  nodeOf(id: string): number;
  /** The nodes whose chains may have changed, and the ids that their nodes no longer have. */
  changed: Iterable<number>;
  gone: readonly string[];
}

/** The unlabelled points that are within reach under some terms, in the order in which they last came within it. */
export class AlertLog {
  readonly terms: AlertTerms;
  readonly #least: number;
  readonly #stamps: Stamps;
  readonly #byId = new Map<string, Entry>();
  /** By rising stamp. It also has entries that have left, until they are half of it. */
  #entries: Entry[] = [];
  #checked = false;
  #wasOutgrown = false;
  readonly #early = new Set<Entry>();

  constructor(terms: AlertTerms, stamps: Stamps) {
    this.terms = terms;
    this.#least = strengthFrom(terms.minScore);
    this.#stamps = stamps;
  }

  /** Takes the entries of an earlier run, in any order, before the first `update`. */
  restore(id: string, stamp: number): void {
    this.#add({ id, stamp });
  }

  /** Has the next `update` check every entry, for when some have been left out. */
  doubt(): void {
    this.#checked = false;
  }

  has(id: string): boolean {
    return this.#byId.has(id);
  }

  /** The chain that a point was last known to have. One from the live graph has the revision -1. */
  known(id: string, ids: readonly string[]): Entry['early'] {
    const { chain, early } = this.#byId.get(id) ?? {};
    return early ?? (chain && { reach: describeChain(chain, this.terms.label, ids), revision: -1 });
  }

  /** The entry stays until the live graph has reached this revision, and from then on if it agrees. */
  enterEarly(reach: Reach, revision: number): void {
    const entry = { id: reach.point, stamp: this.#stamps.give(this.terms, reach.point), early: { reach, revision } };
    this.#add(entry);
    this.#early.add(entry);
  }

  update({ chains, ids, nodeOf, changed, gone, revision, outgrown }: Round): void {
    if (this.#wasOutgrown && !outgrown) this.doubt();
    this.#wasOutgrown = outgrown !== null;
    const within = (node: number) => {
      const chain = chains.of(node);
      return chain && chain.hops > 0 && chain.strength >= this.#least ? chain : undefined;
    };
    const check = (id: string) => {
      const [entry, node] = [this.#byId.get(id), nodeOf(id)];
      if (!entry || entry.early) return;
      entry.chain = ids[node] === id ? within(node) : undefined;
      if (!entry.chain) this.#remove(id);
    };
    if (!this.#checked) this.#entries.sort((a, b) => a.stamp - b.stamp);
    const doubtful = [...gone];
    for (const entry of this.#early) {
      if (entry.early && entry.early.revision > revision) continue;
      entry.early = undefined;
      this.#early.delete(entry);
      doubtful.push(entry.id);
    }
    for (const node of this.#checked ? changed : chains.nodes()) {
      const [id, chain] = [ids[node], within(node)];
      const entry = this.#byId.get(id);
      if (!chain) doubtful.push(id);
      else if (entry) entry.chain = chain;
      else if (isSure(chain.strength, outgrown)) this.#add({ id, chain, stamp: this.#stamps.give(this.terms, id) });
    }
    for (const id of this.#checked ? doubtful : this.#byId.keys()) check(id);
    this.#checked = true;
    if (this.#entries.length > 2 * this.#byId.size) this.#entries = this.#entries.filter((entry) => this.#has(entry));
  }

  /**
   * The first alerts after a stamp, and the stamp to go on from. Without `ids`, which only hold between rounds, it stops
   * at the first entry that is not early, and says so.
   */
  read(after: number, most: number, ids?: readonly string[]): { alerts: Reach[]; position: number; stopped: boolean } {
    const entries = this.#entries;
    let [low, high] = [0, entries.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (entries[middle].stamp <= after) low = middle + 1;
      else high = middle;
    }
    const found = { alerts: [] as Reach[], position: after, stopped: false };
    for (let i = low; i < entries.length && found.alerts.length < most; i++) {
      if (this.#has(entries[i])) {
        const reach = ids ? this.known(entries[i].id, ids)?.reach : entries[i].early?.reach;
        if (!reach) return { ...found, stopped: true };
        found.alerts.push(reach);
      }
      found.position = entries[i].stamp;
    }
    return found;
  }

  /** Takes its entries out of the store too. */
  clear(): void {
    for (const id of this.#byId.keys()) this.#remove(id);
  }

  #has(entry: Entry): boolean {
    return this.#byId.get(entry.id) === entry;
  }

  #add(entry: Entry): void {
    this.#byId.set(entry.id, entry);
    this.#entries.push(entry);
  }

  #remove(id: string): void {
    this.#byId.delete(id);
    this.#stamps.withdraw(this.terms, id);
  }
}
