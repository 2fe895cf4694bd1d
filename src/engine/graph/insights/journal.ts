import { grown, NONE } from './columns.ts';
import type { EdgeTable } from './edge-table.ts';

const CHUNK_EDGES = 2 ** 14;

/** A run of edges in shared arrays, valid until the graph next changes. */
export interface EdgeRun {
  targets: Int32Array;
  scores: Float32Array;
  start: number;
  end: number;
}

interface Chunk {
  nodes: Int32Array;
  /** The position of the node's record before this one. */
  earlier: Float64Array;
  degrees: Int32Array;
  targets: Int32Array;
  scores: Float32Array;
}

/**
 * The recent past of the edge table: one record of what a node's edges were, for each step that changed them. A
 * position counts records, and the graph can be read as it stood at any step's end from `start` to `end`.
 */
export class Journal {
  start = 0;
  /** Where the last whole step ended. */
  end = 0;
  readonly #edges: EdgeTable;
  readonly #chunkSize: number;
  #chunks: Chunk[] = [];
  #next = 0;
  #latest = new Float64Array(0);

  constructor(edges: EdgeTable) {
    this.#edges = edges;
    this.#chunkSize = Math.ceil(CHUNK_EDGES / edges.k);
  }

  grow(nodes: number): void {
    this.#latest = grown(this.#latest, nodes, NONE);
  }

  /** Call before changing the node's edges. */
  save(node: number): void {
    if (this.#latest[node] >= this.end) return;
    const { k, degrees, targets, scores } = this.#edges;
    const i = this.#next % this.#chunkSize;
    if (i === 0) this.#chunks.push(this.#newChunk());
    const chunk = this.#chunkAt(this.#next);
    chunk.nodes[i] = node;
    chunk.earlier[i] = this.#latest[node];
    chunk.degrees[i] = degrees[node];
    for (let j = 0; j < degrees[node]; j++) {
      chunk.targets[i * k + j] = targets[node * k + j];
      chunk.scores[i * k + j] = scores[node * k + j];
    }
    this.#latest[node] = this.#next++;
  }

  endStep(): void {
    this.end = this.#next;
  }

  clear(): void {
    this.#chunks = [];
    this.#latest.fill(NONE);
    this.start = this.end = this.#next = 0;
  }

  /** Drops records before the position, and names each node of which no record is left. */
  trim(position: number, forgotten: (node: number) => void): void {
    for (; this.start + this.#chunkSize <= position; this.start += this.#chunkSize) {
      this.#chunks.shift()?.nodes.forEach((node, i) => {
        if (this.#latest[node] === this.start + i) forgotten(node);
      });
    }
  }

  /** The node of a record, or NONE if it has an earlier record from `since` on. */
  firstChange(position: number, since: number): number {
    const [chunk, i] = [this.#chunkAt(position), position % this.#chunkSize];
    return chunk.earlier[i] < since ? chunk.nodes[i] : NONE;
  }

  edgesAt(node: number, position: number): EdgeRun {
    const { k } = this.#edges;
    let source: Pick<Chunk, 'degrees' | 'targets' | 'scores'> = this.#edges;
    let index = node;
    for (let record = this.#latest[node]; record >= position; ) {
      const chunk = this.#chunkAt(record);
      source = chunk;
      index = record % this.#chunkSize;
      record = chunk.earlier[index];
    }
    return { targets: source.targets, scores: source.scores, start: index * k, end: index * k + source.degrees[index] };
  }

  #chunkAt(position: number): Chunk {
    return this.#chunks[Math.floor((position - this.start) / this.#chunkSize)];
  }

  #newChunk(): Chunk {
    const size = this.#chunkSize;
    return {
      nodes: new Int32Array(size),
      earlier: new Float64Array(size),
      degrees: new Int32Array(size),
      targets: new Int32Array(size * this.#edges.k),
      scores: new Float32Array(size * this.#edges.k),
    };
  }
}
