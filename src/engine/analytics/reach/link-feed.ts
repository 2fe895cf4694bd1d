import type { Pacer } from '../../threads/pacer.ts';
import type { Inbox } from '../changes/inbox.ts';
import type { Step } from '../changes/intake.ts';
import type { Labels } from '../labels/labels.ts';
import { NONE, NodeSet } from '../tables/columns.ts';
import type { Nodes } from '../tables/nodes.ts';
import { type LinkListener, Links } from './links.ts';

/** The graph as of the last step, which is the inbox laid over what the consumers have absorbed. */
export interface LatestGraph {
  nodes: Nodes;
  inbox: Inbox;
  labels: Pick<Labels, 'seeds' | 'names'>;
  /** Runs a task while none of these change. */
  steady<Result>(task: () => Promise<Result>): Promise<Result>;
}

/** The last step that the links have. */
export type Taken = Pick<Step, 'revision' | 'scores' | 'outgrown'>;

/** Copies the latest graph into the links, which therefore never wait for a round of the consumers. */
export class LinkFeed {
  readonly links: Links;
  readonly #graph: LatestGraph;
  readonly #pacer: Pacer;
  readonly #touched = new NodeSet();
  #whole = true;
  #last: Taken = { revision: -1, scores: 'matches', outgrown: null };

  constructor(graph: LatestGraph, pacer: Pacer) {
    this.links = new Links(graph.inbox.k);
    this.#graph = graph;
    this.#pacer = pacer;
  }

  note({ reset, touched, ...taken }: Step): void {
    this.#whole ||= reset;
    this.#last = taken;
    if (!this.#whole) for (const node of touched) this.#touched.add(node);
  }

  /** `onReset` comes first when every point is about to be restated. */
  catchUp(listener: LinkListener & { onReset(): void }): Promise<Taken & { provisional: boolean }> {
    const { nodes, inbox, steady } = this.#graph;
    return steady(async () => {
      const [whole, labelOf] = [this.#whole, this.#labelReader()];
      if (whole) listener.onReset();
      this.links.grow(nodes.bound);
      for (let i = 0; i < (whole ? nodes.bound : this.#touched.size); i++) {
        const node = whole ? i : this.#touched.at(i);
        if (nodes.isAlive(node)) this.links.setPoint(node, nodes.ids[node], labelOf(node), listener);
        else this.links.setPoint(node, '', null, listener);
        const matches = inbox.runOf(node, 'duplicateEdges');
        // Classmates score high however little they share, so one chain would run through the whole class.
        this.links.setEdges(
          node,
          this.#last.scores === 'classes' ? [matches] : [inbox.runOf(node, 'edges'), matches],
          listener,
        );
        if (i % 64 === 63 && this.#pacer.due) await this.#pacer.pause();
      }
      this.#whole = false;
      this.#touched.clear();
      return { ...this.#last, provisional: this.#last.scores === 'provisional' && nodes.size > 0 };
    });
  }

  #labelReader(): (node: number) => string | null {
    const { inbox, labels } = this.#graph;
    const noted = new Map<number, string | null>();
    for (const note of inbox.notes) {
      if (note.kind !== 'judgement') noted.set(note.node, note.kind === 'label' ? note.label : null);
    }
    return (node) => {
      const label = noted.get(node);
      if (label !== undefined) return label;
      const seed = inbox.reset ? NONE : (labels.seeds[node] ?? NONE);
      return seed === NONE ? null : labels.names[seed];
    };
  }
}
