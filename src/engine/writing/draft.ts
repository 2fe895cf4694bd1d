import type { JudgementInput } from '../engine.ts';
import type { Catalog } from '../points/catalog.ts';
import type { Change, GraphState } from '../state/graph-state.ts';
import type { StoreChange } from '../storage/store.ts';

const NONE = -1;

/** What a write does to one point. The slots are the same when only the label changes. */
interface Edit {
  key: number;
  before: number;
  after: number;
  label: string | null | undefined;
}

/**
 * One write, staged at a revision that no reader has yet. Later drafts see it, so a group of them can be checked in
 * order and share one flush; then each is applied, or all are undone, last first.
 */
export class Draft {
  readonly revision: number;
  catalog: Catalog;
  readonly #state: GraphState;
  readonly #nextKey: () => number;
  readonly #edits = new Map<string, Edit>();
  readonly #judgements = new Map<string, JudgementInput & { keys: [number, number] }>();

  constructor(state: GraphState, revision: number, catalog: Catalog, nextKey: () => number) {
    this.#state = state;
    this.revision = revision;
    this.catalog = catalog;
    this.#nextKey = nextKey;
  }

  /** How many different points or pairs it touches. */
  get count(): number {
    return this.#edits.size + this.#judgements.size;
  }

  /** The point's slot as of this draft, or -1. */
  find(id: string): number {
    return this.#state.points.ids.find(id, this.revision);
  }

  put(id: string, record: Uint32Array, label?: string | null): void {
    const edit = this.#edit(id);
    const slot = this.#state.points.add(id, record, edit.key, this.revision);
    this.#replace(edit, slot);
    if (label !== undefined) edit.label = label;
  }

  delete(id: string): void {
    if (this.find(id) !== NONE) this.#replace(this.#edit(id), NONE);
  }

  setLabel(id: string, label: string | null): void {
    this.#edit(id).label = label;
  }

  judge({ a, b, similar }: JudgementInput): void {
    const [first, second] = a < b ? [a, b] : [b, a];
    const keyOf = (id: string) => this.#state.points.keys.get(this.find(id));
    const keys: [number, number] = [keyOf(first), keyOf(second)];
    this.#judgements.set(keys.join(), { a: first, b: second, similar, keys });
  }

  /** Appends the slots that it adds, and what it asks of the store, and counts both towards the epoch's drift. */
  describe(
    slots: number[],
    changes: StoreChange[] | null,
    drift: Record<'points' | 'labels' | 'judgements', number>,
  ): void {
    for (const { key, before, after, label } of this.#edits.values()) {
      if (after !== before) drift.points++;
      if (after === NONE) {
        changes?.push({ kind: 'delete', key });
        continue;
      }
      if (after !== before) {
        slots.push(after);
        changes?.push({ kind: 'point', key, record: this.#bytesOf(after) });
      }
      if (label === undefined || (label === null && before === NONE)) continue;
      if (before === NONE || label !== this.#state.points.labels[before]) drift.labels++;
      changes?.push({ kind: 'label', key, label });
    }
    for (const { keys, similar } of this.#judgements.values()) {
      changes?.push({ kind: 'judgement', a: keys[0], b: keys[1], similar });
      drift.judgements++;
    }
  }

  /** Brings labels and judgements, which have no versions, up to this draft. */
  apply(): Change {
    const { points, judgements } = this.#state;
    const change: Change = { ids: [], added: [], removed: [], labels: [], judgements: [] };
    for (const [id, { before, after, label }] of this.#edits) {
      const old = before === NONE ? null : points.labels[before];
      const now = after === NONE ? null : label === undefined ? old : label;
      if (after !== NONE) points.labels[after] = now;
      if (now !== old) change.labels.push({ id, label: now });
      if (after === before) continue;
      change.ids.push(id);
      if (before !== NONE) change.removed.push(before);
      if (after !== NONE) change.added.push(after);
      else for (const b of judgements.partnersOf(id)) change.judgements.push({ a: id, b, similar: null });
    }
    for (const { a, b, similar } of this.#judgements.values()) change.judgements.push({ a, b, similar });
    for (const judgement of change.judgements) judgements.set(judgement);
    return change;
  }

  undo(): void {
    for (const { before, after } of this.#edits.values()) {
      if (after === before) continue;
      if (after !== NONE) this.#state.generations.erase(after);
      if (before !== NONE) this.#state.points.setDeath(before, Infinity);
    }
  }

  #edit(id: string): Edit {
    let edit = this.#edits.get(id);
    if (!edit) {
      const slot = this.find(id);
      const key = slot === NONE ? this.#nextKey() : this.#state.points.keys.get(slot);
      edit = { key, before: slot, after: slot, label: undefined };
      this.#edits.set(id, edit);
    }
    return edit;
  }

  #replace(edit: Edit, slot: number): void {
    if (edit.after !== edit.before) this.#state.generations.erase(edit.after);
    else if (edit.before !== NONE) this.#state.points.setDeath(edit.before, this.revision);
    edit.after = slot;
  }

  #bytesOf(slot: number): Uint8Array {
    const { table } = this.#state.points;
    const { u32 } = table.memoryOf(slot);
    const at = table.startOf(slot);
    return new Uint8Array(u32.buffer, at * 4, u32[at] * 4);
  }
}
