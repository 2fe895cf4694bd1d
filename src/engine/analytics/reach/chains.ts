import TinyQueue from 'tinyqueue';
import { compareIds } from '../../hash.ts';
import type { Reach } from '../../live-graph.ts';
import type { Pacer } from '../../threads/pacer.ts';
import { Around } from '../tables/edge-table.ts';
import { FULL_STRENGTH, type LinkListener, type Links } from './links.ts';

/** A way from a node to a labelled point: a link, and then the rest. It is as strong as its weakest link. */
export interface Chain {
  readonly node: number;
  readonly strength: number;
  readonly hops: number;
  /** Null at the labelled point. */
  rest: Chain | null;
}

export function describeChain(chain: Chain, label: string, ids: readonly string[]): Reach {
  const path: string[] = [];
  for (let step: Chain | null = chain; step; step = step.rest) path.push(ids[step.node]);
  return { point: path[0], label, score: chain.strength / FULL_STRENGTH, path };
}

/** Negative when `a` is the better: the stronger, and then the shorter. */
const compareChains = (a: Chain, b: Chain) => b.strength - a.strength || a.hops - b.hops;

/**
 * The best chain from every point to one label: a widest-path forest, kept by Dijkstra's algorithm. A point's chain is
 * the best extension of a linked point's, and of equals that of the lowest id, so the forest has no history.
 *
 * When a chain breaks or is bettered, all that extend it are cut off at once, and grow back from their intact links.
 */
export class Chains implements LinkListener {
  readonly label: string;
  readonly #links: Links;
  readonly #pacer: Pacer;
  readonly #chains = new Map<number, Chain>();
  /** The best chain offered to each node that it has yet to take. The queue also has those that were outbid. */
  readonly #offers = new Map<number, Chain>();
  readonly #queue = new TinyQueue<Chain>([], compareChains);
  readonly #around = new Around();
  /** What the next `settle` must look at: nodes, and links as two nodes in a row. */
  #points: number[] = [];
  #pairs: number[] = [];
  #fresh = true;
  #changed = new Set<number>();

  constructor(label: string, links: Links, pacer: Pacer) {
    this.label = label;
    this.#links = links;
    this.#pacer = pacer;
  }

  /** The nodes that have a chain. */
  nodes(): Iterable<number> {
    return this.#chains.keys();
  }

  of(node: number): Chain | undefined {
    return this.#chains.get(node);
  }

  describe(node: number): Reach | null {
    const chain = this.#chains.get(node);
    return chain ? describeChain(chain, this.label, this.#links.ids) : null;
  }

  /** Has the next `settle` start from nothing. */
  reset(): void {
    this.#fresh = true;
  }

  onLink(a: number, b: number): void {
    if (!this.#fresh && (this.#chains.has(a) || this.#chains.has(b))) this.#pairs.push(a, b);
  }

  onPoint(node: number): void {
    if (!this.#fresh) this.#points.push(node);
  }

  /** Brings the chains up to date, and returns the nodes whose strength may have changed. */
  async settle(): Promise<Set<number>> {
    const [points, pairs, pacer] = [this.#points, this.#pairs, this.#pacer];
    [this.#points, this.#pairs, this.#changed] = [[], [], new Set()];
    if (this.#fresh) this.#plantAll();
    else {
      const loose = [...points];
      for (const node of points) this.#cut(node, loose);
      for (let i = 0; i < pairs.length; i++) this.#cutIfBroken(pairs[i], pairs[i ^ 1], loose);
      for (const node of loose) {
        this.#canvass(node);
        if (pacer.due) await pacer.pause();
      }
      for (let i = 0; i < pairs.length; i++) {
        this.#offer(pairs[i], this.#chains.get(pairs[i ^ 1]), this.#links.strength(pairs[i], pairs[i ^ 1]));
      }
    }
    for (let offer = this.#queue.pop(), count = 1; offer; offer = this.#queue.pop(), count++) {
      if (this.#offers.get(offer.node) === offer) this.#take(offer);
      if (count % 64 === 0 && pacer.due) await pacer.pause();
    }
    return this.#changed;
  }

  #plantAll(): void {
    this.#fresh = false;
    this.#changed = new Set(this.#chains.keys());
    this.#chains.clear();
    const { labels } = this.#links;
    for (let node = labels.indexOf(this.label); node >= 0; node = labels.indexOf(this.label, node + 1)) {
      this.#canvass(node);
    }
  }

  #take(offer: Chain): void {
    const { node, rest } = offer;
    this.#offers.delete(node);
    if (rest && this.#chains.get(rest.node) !== rest) {
      this.#canvass(node);
      return;
    }
    const held = this.#chains.get(node);
    if (held && compareChains(offer, held) === 0) {
      held.rest = rest;
      return;
    }
    const loose: number[] = [];
    this.#cut(node, loose);
    this.#chains.set(node, offer);
    this.#changed.add(node);
    for (const other of loose) if (other !== node) this.#canvass(other);
    const around = this.#around;
    for (let i = this.#links.table.around(node, around); i-- > 0; )
      this.#offer(around.nodes[i], offer, around.scores[i]);
  }

  #cutIfBroken(node: number, other: number, loose: number[]): void {
    const chain = this.#chains.get(node);
    if (chain?.rest?.node === other && this.#links.strength(node, other) < chain.strength) this.#cut(node, loose);
  }

  /** Removes the node's chain and all that extend it, and adds their nodes to `loose`. */
  #cut(root: number, loose: number[]): void {
    const [chains, around] = [this.#chains, this.#around];
    const stack = [chains.get(root)];
    for (let chain = stack.pop(); chain; chain = stack.pop()) {
      chains.delete(chain.node);
      loose.push(chain.node);
      this.#changed.add(chain.node);
      for (let i = this.#links.table.around(chain.node, around); i-- > 0; ) {
        const next = chains.get(around.nodes[i]);
        if (next?.rest === chain) stack.push(next);
      }
    }
  }

  /** Gathers every offer that the node can get. */
  #canvass(node: number): void {
    const { labels, table } = this.#links;
    if (labels[node] === this.label) this.#bid({ node, strength: FULL_STRENGTH, hops: 0, rest: null });
    if (labels[node] !== null) return;
    const around = this.#around;
    for (let i = table.around(node, around); i-- > 0; ) {
      this.#offer(node, this.#chains.get(around.nodes[i]), around.scores[i]);
    }
  }

  #offer(node: number, rest: Chain | undefined, link: number): void {
    if (!rest || link === 0 || this.#links.labels[node] !== null) return;
    this.#bid({ node, strength: Math.min(link, rest.strength), hops: rest.hops + 1, rest });
  }

  #bid(offer: Chain): void {
    if (!this.#beats(offer, this.#chains.get(offer.node)) || !this.#beats(offer, this.#offers.get(offer.node))) return;
    this.#offers.set(offer.node, offer);
    this.#queue.push(offer);
  }

  #beats(a: Chain, b: Chain | undefined): boolean {
    if (!b) return true;
    const { ids } = this.#links;
    return (compareChains(a, b) || (a.rest && b.rest ? compareIds(ids[a.rest.node], ids[b.rest.node]) : 0)) < 0;
  }
}
