import { grown, NodeSet } from './columns.ts';
import type { EdgeTable } from './edge-table.ts';

/** Neighborhoods with room for k edges each. Those of row `i` start at `i * k`. */
export interface EdgeRows {
  degrees: Int32Array;
  targets: Int32Array;
  scores: Float32Array;
}

/** What happened to points other than a change of edges. */
export type Note =
  | { kind: 'gone'; node: number }
  | { kind: 'label'; node: number; label: string | null }
  | { kind: 'judgement'; a: number; b: number; similar: boolean | null };

const NO_EDGES: EdgeRows = { degrees: new Int32Array(1), targets: new Int32Array(0), scores: new Float32Array(0) };

/**
 * What has changed since the consumers last looked: at most one neighborhood a node, laid over the edge table. It lets
 * edge readers move on while the consumers still work on the table as it was.
 */
export class Inbox implements EdgeRows {
  /** The edge table counts for nothing. */
  reset = false;
  notes: Note[] = [];
  /** In the order of their rows. */
  readonly nodes = new NodeSet();
  degrees = new Int32Array(0);
  targets = new Int32Array(0);
  scores = new Float32Array(0);
  duplicateScores = new Float32Array(0);
  readonly k: number;
  readonly #edges: EdgeTable;
  #rows = new Int32Array(0);

  constructor(edges: EdgeTable) {
    this.#edges = edges;
    this.k = edges.k;
  }

  /** Leaves the node with no edges, and returns its row. */
  empty(node: number): number {
    if (this.nodes.add(node)) {
      const { size } = this.nodes;
      this.#rows = grown(this.#rows, node + 1);
      this.#rows[node] = size - 1;
      this.degrees = grown(this.degrees, size);
      this.targets = grown(this.targets, size * this.k);
      this.scores = grown(this.scores, size * this.k);
      this.duplicateScores = grown(this.duplicateScores, size * this.k);
    }
    this.degrees[this.#rows[node]] = 0;
    return this.#rows[node];
  }

  append(row: number, target: number, score: number, duplicateScore: number): void {
    const edge = row * this.k + this.degrees[row]++;
    this.targets[edge] = target;
    this.scores[edge] = score;
    this.duplicateScores[edge] = duplicateScore;
  }

  /** Where the node's latest edges are. */
  locate(node: number): { rows: EdgeRows; row: number } {
    if (this.nodes.has(node)) return { rows: this, row: this.#rows[node] };
    return this.reset || node >= this.#edges.bound ? { rows: NO_EDGES, row: 0 } : { rows: this.#edges, row: node };
  }

  clear(): void {
    this.reset = false;
    this.notes = [];
    this.nodes.clear();
    if (this.targets.length < 2 ** 18) return;
    this.degrees = new Int32Array(0);
    this.targets = new Int32Array(0);
    this.scores = new Float32Array(0);
    this.duplicateScores = new Float32Array(0);
  }
}
