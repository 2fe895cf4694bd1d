import type { Trust } from '../changes/delta.ts';
import type { EdgeRun } from '../changes/inbox.ts';
import { grown, NONE, NodeSet } from '../tables/columns.ts';
import { EdgeTable } from '../tables/edge-table.ts';

/** A link's strength is its score in whole hundredths, so that a long chain never wins by a negligible margin. */
export const FULL_STRENGTH = 100;
/** Weaker edges would join nearly every point to every label, and mean nothing. */
const LEAST_STRENGTH = 5;
const SURE_STRENGTH = 90;

/** The weakest strength whose score is at least this. */
export function strengthFrom(minScore: number): number {
  const near = Math.round(minScore * FULL_STRENGTH);
  return near / FULL_STRENGTH >= minScore ? near : near + 1;
}

/** 0 for an edge that is too weak to be a link. */
export function strengthOf(score: number): number {
  // The margin keeps a score that float32 holds as 0.69999999 from counting as 0.69.
  const strength = Math.floor(score * FULL_STRENGTH + 1e-5);
  return strength < LEAST_STRENGTH ? 0 : strength;
}

/**
 * An epoch underrates how many chance likenesses a much larger graph has, and an alert cannot be taken back. So under an
 * outgrown one, a chain waits for the next epoch unless it is very strong or is just as strong as a rule makes it.
 */
export function isSure(strength: number, outgrown: Trust['outgrown']): boolean {
  return !outgrown || strength >= SURE_STRENGTH || outgrown.rules.some((score) => strengthOf(score) === strength);
}

/** Hears of each change while the links are restated. The links are whole again only when a round's changes are all in. */
export interface LinkListener {
  /** The link between the two may have come, gone or changed in strength. */
  onLink(a: number, b: number): void;
  /** The node has another label, or names another point. */
  onPoint(node: number, formerId: string): void;
}

/** The graph that chains run over: each point's id and label, and its top-k and duplicate edges as undirected links. */
export class Links {
  /** Its scores are strengths. */
  readonly table: EdgeTable;
  /** Empty for a node that names no point. */
  readonly ids: string[] = [];
  readonly labels: (string | null)[] = [];
  /** While a node is restated: its targets, and by node the strength of each link that it does not have yet. */
  readonly #wanted = new NodeSet();
  #strengths = new Uint8Array(0);

  constructor(k: number) {
    this.table = new EdgeTable(2 * k);
  }

  grow(nodes: number): void {
    this.table.grow(nodes);
    this.#strengths = grown(this.#strengths, nodes);
    while (this.ids.length < nodes) {
      this.ids.push('');
      this.labels.push(null);
    }
  }

  /** 0 when the two are not linked. */
  strength(a: number, b: number): number {
    const { table } = this;
    const forth = table.find(a, b);
    const edge = forth === NONE ? table.find(b, a) : forth;
    return edge === NONE ? 0 : table.scores[edge];
  }

  setPoint(node: number, id: string, label: string | null, listener: LinkListener): void {
    const formerId = this.ids[node];
    if (id === formerId && label === this.labels[node]) return;
    this.ids[node] = id;
    this.labels[node] = label;
    listener.onPoint(node, formerId);
  }

  /** Makes the node's own links those of these edges. */
  setEdges(node: number, runs: EdgeRun[], listener: LinkListener): void {
    const [table, wanted, strengths] = [this.table, this.#wanted, this.#strengths];
    for (const { targets, scores, start, end } of runs) {
      for (let i = start; i < end; i++) {
        const strength = strengthOf(scores[i]);
        if (strength === 0) continue;
        wanted.add(targets[i]);
        strengths[targets[i]] = strength;
      }
    }
    for (let first = node * table.k, edge = first + table.degrees[node] - 1; edge >= first; edge--) {
      const target = table.targets[edge];
      if (strengths[target] === table.scores[edge]) strengths[target] = 0;
      else {
        table.remove(node, edge);
        listener.onLink(node, target);
      }
    }
    for (let i = 0; i < wanted.size; i++) {
      const target = wanted.at(i);
      if (strengths[target] === 0) continue;
      table.add(node, target, strengths[target]);
      strengths[target] = 0;
      listener.onLink(node, target);
    }
    wanted.clear();
  }
}
