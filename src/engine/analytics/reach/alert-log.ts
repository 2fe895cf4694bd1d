import type { Reach } from '../../live-graph.ts';
import { NONE } from '../tables/columns.ts';
import type { Chains } from './chains.ts';
import { strengthFrom } from './links.ts';
import type { AlertTerms, Stamps } from './stamps.ts';

interface Entry {
  id: string;
  stamp: number;
  /** NONE in an entry from an earlier run, until the graph confirms it. */
  node: number;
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

  constructor(terms: AlertTerms, stamps: Stamps) {
    this.terms = terms;
    this.#least = strengthFrom(terms.minScore);
    this.#stamps = stamps;
  }

  /** Takes the entries of an earlier run, in any order, before the first `update`. */
  restore(id: string, stamp: number): void {
    this.#add({ id, stamp, node: NONE });
  }

  /** Has the next `update` check every entry, for when some have been left out. */
  doubt(): void {
    this.#checked = false;
  }

  /** `changed` are the nodes whose chains may have changed, and `gone` the ids that their nodes no longer have. */
  update(chains: Chains, ids: readonly string[], changed: Iterable<number>, gone: readonly string[]): void {
    const isWithin = (node: number) => {
      const chain = chains.of(node);
      return chain !== undefined && chain.hops > 0 && chain.strength >= this.#least;
    };
    const check = (id: string) => {
      const entry = this.#byId.get(id);
      if (entry && (ids[entry.node] !== id || !isWithin(entry.node))) this.#remove(id);
    };
    if (!this.#checked) this.#entries.sort((a, b) => a.stamp - b.stamp);
    const outside: string[] = [];
    for (const node of this.#checked ? changed : chains.nodes()) {
      if (isWithin(node)) this.#enter(ids[node], node);
      else outside.push(ids[node]);
    }
    for (const id of this.#checked ? outside.concat(gone) : this.#byId.keys()) check(id);
    this.#checked = true;
    if (this.#entries.length > 2 * this.#byId.size) this.#entries = this.#entries.filter((entry) => this.#has(entry));
  }

  /** The first alerts after a stamp, and the stamp to go on from. */
  read(chains: Chains, after: number, most: number): { alerts: Reach[]; position: number } {
    const entries = this.#entries;
    let [low, high] = [0, entries.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (entries[middle].stamp <= after) low = middle + 1;
      else high = middle;
    }
    const found = { alerts: [] as Reach[], position: after };
    for (let i = low; i < entries.length && found.alerts.length < most; i++) {
      if (this.#has(entries[i])) found.alerts.push(chains.describe(entries[i].node) as Reach);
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

  #enter(id: string, node: number): void {
    const entry = this.#byId.get(id);
    if (entry) entry.node = node;
    else this.#add({ id, node, stamp: this.#stamps.give(this.terms, id) });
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
