import { grown, NONE } from '../tables/columns.ts';
import type { EdgeRows, EdgeRun, Inbox } from './inbox.ts';

const CHUNK_EDGES = 2 ** 14;

interface Chunk extends EdgeRows {
  nodes: Int32Array;
  /** The position of the node's record before this one. */
  earlier: Float64Array;
}

/**
 * The recent past of the edges: one record of what a node's edges were, for each step that changed them. A
 * position counts records, and the graph can be read as it stood at any step's end from `start` to `end`.
 */
export class Journal {
  start = 0;
  /** Where the last whole step ended. */
  end = 0;
  readonly #inbox: Inbox;
  readonly #chunkSize: number;
  #chunks: Chunk[] = [];
  #next = 0;
  #latest = new Float64Array(0);

  constructor(inbox: Inbox) {
    this.#inbox = inbox;
    this.#chunkSize = Math.ceil(CHUNK_EDGES / inbox.k);
  }

  /** Call before changing the node's edges. */
  save(node: number): void {
    this.#latest = grown(this.#latest, node + 1, NONE);
    if (this.#latest[node] >= this.end) return;
    const { k } = this.#inbox;
    const { rows, row } = this.#inbox.locate(node);
    const { degrees, targets, scores } = rows;
    const i = this.#next % this.#chunkSize;
    if (i === 0) this.#chunks.push(this.#newChunk());
    const chunk = this.#chunkAt(this.#next);
    chunk.nodes[i] = node;
    chunk.earlier[i] = this.#latest[node];
    chunk.degrees[i] = degrees[row];
    for (let j = 0; j < degrees[row]; j++) {
      chunk.targets[i * k + j] = targets[row * k + j];
      chunk.scores[i * k + j] = scores[row * k + j];
    }
    this.#latest[node] = this.#next++;
  }

  hasRecordOf(node: number): boolean {
    return this.#latest[node] >= this.start;
  }

  endStep(): void {
    this.end = this.#next;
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
    const { k } = this.#inbox;
    let { rows, row } = this.#inbox.locate(node);
    for (let record = this.#latest[node] ?? NONE; record >= position; ) {
      const chunk = this.#chunkAt(record);
      rows = chunk;
      row = record % this.#chunkSize;
      record = chunk.earlier[row];
    }
    return { targets: rows.targets, scores: rows.scores, start: row * k, end: row * k + rows.degrees[row] };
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
      targets: new Int32Array(size * this.#inbox.k),
      scores: new Float32Array(size * this.#inbox.k),
    };
  }
}
