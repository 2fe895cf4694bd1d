import type { Features, JudgementInput } from '../engine.ts';
import type { Catalog } from '../points/catalog.ts';
import type { Drift } from '../points/drift.ts';

export const NONE = -1;

/** What a write does to one point. The slots are the same when only the label changes. */
export interface Edit {
  before: number;
  after: number;
  /** Undefined keeps the label. */
  label: string | null | undefined;
}

/** The net effect of one write, gathered while its entries are checked. A subclass says where the records are kept. */
export abstract class Staging {
  catalog: Catalog;
  protected readonly edits = new Map<string, Edit>();
  /** Each pair once, with `a` before `b`. */
  protected readonly judgements = new Map<string, JudgementInput>();

  constructor(catalog: Catalog) {
    this.catalog = catalog;
  }

  /** The point's slot with this write applied so far, or -1. */
  abstract find(id: string): number;
  abstract featuresOf(slot: number): Features;
  /** As it is published. */
  abstract labelOf(slot: number): string | null;
  /** Ends the edit's latest version, and returns the slot of a copy of the record, or -1 without one. */
  protected abstract replace(id: string, edit: Edit, record: Uint32Array | null): number;

  /** How many different points or pairs it touches. */
  get count(): number {
    return this.edits.size + this.judgements.size;
  }

  get drift(): Drift {
    const drift = { points: 0, labels: 0, judgements: this.judgements.size };
    for (const { before, after, label } of this.edits.values()) {
      if (after !== before) drift.points++;
      if (label !== undefined && label !== (before === NONE ? null : this.labelOf(before))) drift.labels++;
    }
    return drift;
  }

  put(id: string, record: Uint32Array, label?: string | null): void {
    const edit = this.#edit(id);
    edit.after = this.replace(id, edit, record);
    if (label !== undefined) edit.label = label;
  }

  delete(id: string): void {
    if (this.find(id) === NONE) return;
    const edit = this.#edit(id);
    edit.after = this.replace(id, edit, null);
  }

  setLabel(id: string, label: string | null): void {
    this.#edit(id).label = label;
  }

  judge({ a, b, similar }: JudgementInput): void {
    const pair = [a, b].sort();
    this.judgements.set(JSON.stringify(pair), { a: pair[0], b: pair[1], similar });
  }

  #edit(id: string): Edit {
    let edit = this.edits.get(id);
    if (!edit) {
      const slot = this.find(id);
      edit = { before: slot, after: slot, label: undefined };
      this.edits.set(id, edit);
    }
    return edit;
  }
}
