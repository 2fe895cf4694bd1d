const PART_POINTS = 2_000;

export interface PointChange<Value> {
  id: string;
  from: Value;
  to: Value;
}

/**
 * What one reader has yet to hear about a value that each point has. It holds at most one entry for each point that
 * exists or that the reader believes to exist, however long the reader stays away.
 */
export class PointFeed<Value> {
  readonly #ids: readonly string[];
  readonly #read: (node: number) => Value | null;
  readonly #pending = new Map<string, PointChange<Value | null>>();
  /** A snapshot has yet to reach the nodes from here on. */
  #unscanned: number;
  #owesEvent: boolean;

  /** `read` gives a node's published value. */
  constructor(ids: readonly string[], read: (node: number) => Value | null, snapshot: boolean) {
    this.#ids = ids;
    this.#read = read;
    this.#unscanned = snapshot ? 0 : Infinity;
    this.#owesEvent = snapshot;
  }

  note(node: number, from: Value | null, to: Value | null): void {
    const id = this.#ids[node];
    const scanned = node < this.#unscanned;
    const change = this.#pending.get(id);
    if (!change) {
      if (scanned) this.#pending.set(id, { id, from, to });
    } else if (change.from === to && scanned) this.#pending.delete(id);
    else change.to = to;
  }

  /** The next part, or undefined when there is nothing to tell. A snapshot of nothing is one empty part. */
  take(): PointChange<Value | null>[] | undefined {
    const changes: PointChange<Value | null>[] = [];
    for (; this.#unscanned < this.#ids.length && changes.length < PART_POINTS; this.#unscanned++) {
      const [id, to] = [this.#ids[this.#unscanned], this.#read(this.#unscanned)];
      if (to !== null && !this.#pending.has(id)) changes.push({ id, from: null, to });
    }
    if (this.#unscanned >= this.#ids.length) this.#unscanned = Infinity;
    for (const change of this.#pending.values()) {
      if (changes.length === PART_POINTS) break;
      this.#pending.delete(change.id);
      if (change.from !== change.to) changes.push(change);
    }
    if (changes.length === 0 && !this.#owesEvent) return undefined;
    this.#owesEvent = false;
    return changes;
  }
}
