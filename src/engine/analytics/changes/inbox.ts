import { grown, NodeSet } from '../tables/columns.ts';
import type { EdgeTable } from '../tables/edge-table.ts';

/** Neighborhoods with room for k edges each. Those of row `i` start at `i * k`. */
export interface EdgeRows {
  degrees: Int32Array;
  targets: Int32Array;
  scores: Float32Array;
}

/** A run of edges in shared arrays, valid until the graph next changes. */
export interface EdgeRun {
  targets: Int32Array;
  scores: Float32Array;
  start: number;
  end: number;
}

/** A point's top k, or the edges that duplicates go by. */
type EdgeKind = 'edges' | 'duplicateEdges';

/** What happened to points other than a change of edges. */
export type Note =
  | { kind: 'gone'; node: number }
  | { kind: 'label'; node: number; label: string | null }
  | { kind: 'judgement'; a: number; b: number; similar: boolean | null };

const NO_EDGES: EdgeRows = { degrees: new Int32Array(1), targets: new Int32Array(0), scores: new Float32Array(0) };

class GrowingRows implements EdgeRows {
  degrees = new Int32Array(0);
  targets = new Int32Array(0);
  scores = new Float32Array(0);
  readonly #k: number;

  constructor(k: number) {
    this.#k = k;
  }

  empty(row: number): void {
    this.degrees = grown(this.degrees, row + 1);
    this.targets = grown(this.targets, (row + 1) * this.#k);
    this.scores = grown(this.scores, (row + 1) * this.#k);
    this.degrees[row] = 0;
  }

  append(row: number, target: number, score: number): void {
    const edge = row * this.#k + this.degrees[row]++;
    this.targets[edge] = target;
    this.scores[edge] = score;
  }
}

/**
 * What has changed since the consumers last looked: at most one neighborhood a node, laid over the edge table. It lets
 * edge readers move on while the consumers still work on the table as it was.
 */
export class Inbox {
  /** The edge table counts for nothing. */
  reset = false;
  /** As in the delta of the last reset. */
  resumed = false;
  notes: Note[] = [];
  /** In the order of their rows. */
  readonly nodes = new NodeSet();
  edges: GrowingRows;
  duplicateEdges: GrowingRows;
  /** For each row, the table that its node came from. */
  origins = new Int32Array(0);
  readonly k: number;
  readonly #tables: Record<EdgeKind, EdgeTable>;
  #rows = new Int32Array(0);

  constructor({ edges, duplicateEdges }: Record<EdgeKind, EdgeTable>) {
    this.#tables = { edges, duplicateEdges };
    this.k = edges.k;
    this.edges = new GrowingRows(this.k);
    this.duplicateEdges = new GrowingRows(this.k);
  }

  /** Leaves the node with no edges, and returns its row. */
  empty(node: number): number {
    if (this.nodes.add(node)) {
      this.#rows = grown(this.#rows, node + 1);
      this.#rows[node] = this.nodes.size - 1;
    }
    const row = this.#rows[node];
    this.origins = grown(this.origins, row + 1);
    this.origins[row] = 0;
    this.edges.empty(row);
    this.duplicateEdges.empty(row);
    return row;
  }

  /** Where the node's latest edges are. */
  locate(node: number, kind: EdgeKind = 'edges'): { rows: EdgeRows; row: number } {
    if (this.nodes.has(node)) return { rows: this[kind], row: this.#rows[node] };
    const table = this.#tables[kind];
    return this.reset || node >= table.bound ? { rows: NO_EDGES, row: 0 } : { rows: table, row: node };
  }

  runOf(node: number, kind: EdgeKind): EdgeRun {
    const { rows, row } = this.locate(node, kind);
    return { targets: rows.targets, scores: rows.scores, start: row * this.k, end: row * this.k + rows.degrees[row] };
  }

  clear(): void {
    this.reset = false;
    this.notes = [];
    this.nodes.clear();
    if (this.edges.targets.length < 2 ** 18) return;
    this.edges = new GrowingRows(this.k);
    this.duplicateEdges = new GrowingRows(this.k);
  }
}
