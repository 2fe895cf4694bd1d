/** A label that a slot had before revision `until`. */
export interface FormerLabel {
  slot: number;
  label: string | null;
  until: number;
}

/** The label of each slot. Relabelling a point keeps its slot, so the label that it had is kept for older readers. */
export class Labels {
  readonly #latest: (string | null)[] = [];
  /** Oldest first. */
  readonly #former = new Map<number, FormerLabel[]>();

  /** How many former labels are kept. */
  get formerCount(): number {
    return [...this.#former.values()].flat().length;
  }

  /** The slot's label at a pinned revision, or by default its latest. */
  at(slot: number, revision = Infinity): string | null {
    const former = this.#former.size > 0 ? this.formerAt(slot, revision) : undefined;
    return former ? former.label : this.#latest[slot];
  }

  /** Undefined when the label has not changed since this revision. */
  formerAt(slot: number, revision: number): FormerLabel | undefined {
    return this.#former.get(slot)?.find(({ until }) => revision < until);
  }

  /** For a slot that no reader sees. */
  set(slot: number, label: string | null): void {
    this.#latest[slot] = label;
  }

  /** Changes a label from this revision on. The result must be released once no reader sees it. */
  replace(slot: number, label: string | null, revision: number): FormerLabel {
    const former = { slot, label: this.#latest[slot], until: revision };
    this.#former.set(slot, [...(this.#former.get(slot) ?? []), former]);
    this.#latest[slot] = label;
    return former;
  }

  release(former: FormerLabel): void {
    const rest = this.#former.get(former.slot)?.filter((other) => other !== former) ?? [];
    if (rest.length > 0) this.#former.set(former.slot, rest);
    else this.#former.delete(former.slot);
  }
}
