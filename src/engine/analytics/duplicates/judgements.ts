const NO_JUDGEMENTS: ReadonlyMap<number, boolean> = new Map();

/** Which pairs of nodes were judged similar, and which not. */
export class Judgements {
  readonly #byNode = new Map<number, Map<number, boolean>>();

  of(node: number): ReadonlyMap<number, boolean> {
    return this.#byNode.get(node) ?? NO_JUDGEMENTS;
  }

  /** Null withdraws the judgement. */
  set(a: number, b: number, similar: boolean | null): void {
    this.#setOneWay(a, b, similar);
    this.#setOneWay(b, a, similar);
  }

  clear(): void {
    this.#byNode.clear();
  }

  #setOneWay(node: number, other: number, similar: boolean | null): void {
    const judged = this.#byNode.get(node) ?? new Map<number, boolean>();
    if (similar === null) judged.delete(other);
    else judged.set(other, similar);
    if (judged.size > 0) this.#byNode.set(node, judged);
    else this.#byNode.delete(node);
  }
}
