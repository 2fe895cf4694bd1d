import { hashText } from '../hash.ts';
import { Column } from '../memory/column.ts';

/** Which slots have one of some labels at one revision, in a form that other threads can read. */
export interface LabelFilter {
  codes: SharedArrayBuffer;
  wanted: number[];
  /** The answer for the slots whose code may be that of another revision. */
  relabelled: Map<number, boolean>;
}

const codeOf = (label: string | null) => (label === null ? 0 : hashText(label) + 1);

export function compileLabelFilter({ codes, wanted, relabelled }: LabelFilter): (slot: number) => boolean {
  const [column, set] = [new Column(Float64Array, codes), new Set(wanted)];
  return (slot) => relabelled.get(slot) ?? set.has(column.get(slot));
}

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
  /** The code of each slot's oldest label that is kept, which therefore holds still under any pinned reader. */
  readonly #codes = new Column(Float64Array);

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

  /** It is good for as long as the revision stays pinned. */
  filterAt(labels: readonly string[], revision: number): LabelFilter {
    const wanted = new Set<string | null>(labels);
    const relabelled = new Map(Array.from(this.#former.keys(), (slot) => [slot, wanted.has(this.at(slot, revision))]));
    return { codes: this.#codes.buffer, wanted: labels.map(codeOf), relabelled };
  }

  /** For a slot that no reader sees. */
  set(slot: number, label: string | null): void {
    if (label !== (this.#latest[slot] ?? null)) this.#codes.set(slot, codeOf(label));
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
    this.#codes.set(former.slot, codeOf(this.at(former.slot, 0)));
  }
}
