import type { Features } from '../engine.ts';
import type { Catalog } from '../points/catalog.ts';
import type { FormerLabel } from '../points/labels.ts';
import { readFeatures } from '../points/record.ts';
import type { Change, GraphState } from '../state/graph-state.ts';
import type { StoreChange } from '../storage/store.ts';
import { type Edit, NONE, Staging } from './staging.ts';

/**
 * One write, staged at a revision that no reader has yet. Later drafts see it, so a group of them can be checked in
 * order and share one flush; then each is published, or all are undone, last first.
 */
export class Draft extends Staging {
  readonly revision: number;
  readonly #state: GraphState;
  readonly #nextKey: () => number;

  constructor(state: GraphState, revision: number, catalog: Catalog, nextKey: () => number) {
    super(catalog);
    this.#state = state;
    this.revision = revision;
    this.#nextKey = nextKey;
  }

  /** The slots of the versions that it writes. */
  get added(): number[] {
    const slots: number[] = [];
    for (const { before, after } of this.edits.values()) if (after !== before && after !== NONE) slots.push(after);
    return slots;
  }

  find(id: string): number {
    return this.#state.points.ids.find(id, this.revision);
  }

  featuresOf(slot: number): Features {
    const { table } = this.#state.points;
    return readFeatures(table.memoryOf(slot), table.startOf(slot), this.catalog, true);
  }

  /** Appends what it asks of the store. */
  describe(changes: StoreChange[]): void {
    const { keys } = this.#state.points;
    for (const { before, after, label } of this.edits.values()) {
      if (after === NONE) {
        changes.push({ kind: 'delete', key: keys.get(before) });
        continue;
      }
      const key = keys.get(after);
      if (after !== before) changes.push({ kind: 'point', key, record: this.#bytesOf(after) });
      if (label !== undefined && (label !== null || before !== NONE)) changes.push({ kind: 'label', key, label });
    }
    for (const { a, b, similar } of this.judgements.values()) {
      changes.push({ kind: 'judgement', a: keys.get(this.find(a)), b: keys.get(this.find(b)), similar });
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
    for (const [id, { before, after, label }] of this.edits) {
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
    for (const judgement of this.judgements.values()) change.judgements.push(judgement);
    for (const judgement of change.judgements) judgements.set(judgement);

    const { generation, size: before } = snapshots.current;
    const moment = { revision: this.revision, slots: points.slots };
    const size = before + change.added.length - change.removed.length;
    snapshots.advance({ moment, generation, catalog: this.catalog, size }, change.removed, replaced);
    Object.assign(change, whole);
    for (const listener of listeners) listener(change);
  }

  undo(): void {
    for (const { before, after } of this.edits.values()) {
      if (after === before) continue;
      if (after !== NONE) this.#state.generations.erase(after);
      if (before !== NONE) this.#state.points.setDeath(before, Infinity);
    }
  }

  labelOf(slot: number): string | null {
    return this.#state.points.labels.at(slot);
  }

  protected replace(id: string, { before, after }: Edit, record: Uint32Array | null): number {
    const { points, generations } = this.#state;
    const key = after === NONE ? this.#nextKey() : points.keys.get(after);
    const slot = record ? points.add(id, record, key, this.revision) : NONE;
    if (after !== before) generations.erase(after);
    else if (before !== NONE) points.setDeath(before, this.revision);
    return slot;
  }

  #bytesOf(slot: number): Uint8Array {
    const { table } = this.#state.points;
    const { u32 } = table.memoryOf(slot);
    const at = table.startOf(slot);
    return new Uint8Array(u32.buffer, at * 4, u32[at] * 4);
  }
}
