import type { Features, JudgementInput } from '../engine.ts';
import type { Catalog } from '../points/catalog.ts';
import type { FormerLabel } from '../points/labels.ts';
import { readFeatures } from '../points/record.ts';
import type { Change, GraphState } from '../state/graph-state.ts';
import type { Head, StoreChange } from '../storage/store.ts';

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
 * order and share one flush; then each is published, or all are undone, last first.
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

  /** The slots of the versions that it writes. */
  get added(): number[] {
    const slots: number[] = [];
    for (const { before, after } of this.#edits.values()) if (after !== before && after !== NONE) slots.push(after);
    return slots;
  }

  /** The point's slot as of this draft, or -1. */
  find(id: string): number {
    return this.#state.points.ids.find(id, this.revision);
  }

  featuresOf(slot: number): Features {
    const { table } = this.#state.points;
    return readFeatures(table.memoryOf(slot), table.startOf(slot), this.catalog, true);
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

  /** Appends what it asks of the store, and counts it towards the epoch's drift. */
  describe(changes: StoreChange[] | null, drift: Head['drift']): void {
    for (const { key, before, after, label } of this.#edits.values()) {
      if (after !== before) drift.points++;
      if (after === NONE) {
        changes?.push({ kind: 'delete', key });
        continue;
      }
      if (after !== before) changes?.push({ kind: 'point', key, record: this.#bytesOf(after) });
      if (label === undefined || (label === null && before === NONE)) continue;
      if (before === NONE || label !== this.#state.points.labels.at(before)) drift.labels++;
      changes?.push({ kind: 'label', key, label });
    }
    for (const { keys, similar } of this.#judgements.values()) {
      changes?.push({ kind: 'judgement', a: keys[0], b: keys[1], similar });
      drift.judgements++;
    }
  }

  /**
   * Makes this draft's revision the current one, and tells the listeners. On a shard, the draft has only that shard's
   * points, and `whole` says what the write changed in the whole graph.
   */
  publish(whole?: Pick<Change, 'ids' | 'labels' | 'judgements'>): void {
    const { points, judgements, snapshots, listeners } = this.#state;
    const change: Change = { ids: [], added: [], removed: [], labels: [], judgements: [] };
    const replaced: FormerLabel[] = [];
    for (const [id, { before, after, label }] of this.#edits) {
      const old = before === NONE ? null : points.labels.at(before);
      const now = after === NONE ? null : label === undefined ? old : label;
      if (now !== old) change.labels.push({ id, label: now });
      if (after === before) {
        if (now !== old) replaced.push(points.labels.replace(after, now, this.revision));
        continue;
      }
      change.ids.push(id);
      if (before !== NONE) change.removed.push(before);
      if (after !== NONE) {
        points.labels.set(after, now);
        change.added.push(after);
      } else {
        for (const b of judgements.partnersOf(id)) change.judgements.push({ a: id, b, similar: null });
      }
    }
    for (const { a, b, similar } of this.#judgements.values()) change.judgements.push({ a, b, similar });
    for (const judgement of change.judgements) judgements.set(judgement);

    const { generation, size: before } = snapshots.current;
    const moment = { revision: this.revision, slots: points.slots };
    const size = before + change.added.length - change.removed.length;
    snapshots.advance({ moment, generation, catalog: this.catalog, size }, change.removed, replaced);
    Object.assign(change, whole);
    for (const listener of listeners) listener(change);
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
