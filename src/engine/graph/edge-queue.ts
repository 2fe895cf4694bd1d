import type { Neighborhoods } from '../analytics/changes/delta.ts';
import type { Config } from '../config.ts';
import { collectGarbage } from '../memory/collect.ts';
import { concatenate } from '../points/lists.ts';
import type { Moment } from '../points/point-table.ts';
import { handleOf, type Shard, slotsOn } from '../points/shard.ts';
import type { PointChanges, Workspace } from '../tracking/source.ts';
import { EdgeLists } from './edge-lists.ts';

/** The lists of this process's points under one generation, and the points whose edges are due to be taken. */
export class EdgeQueue {
  readonly workspace: Workspace;
  readonly lists: EdgeLists;
  readonly #shard: Shard;
  /** The slots that writes have made due since the last `take`. They go first. */
  readonly #changed = new Set<number>();
  #queue: Uint32Array = new Uint32Array(0);
  /** From when every point is made due until none is. */
  #rebuilding = false;

  /** Every point is due at first. */
  static async open(workspace: Workspace, shard: Shard, settings: Config['graph'], moment: Moment) {
    const queue = new EdgeQueue(workspace, shard, await EdgeLists.open(workspace, settings));
    queue.restate(moment);
    return queue;
  }

  private constructor(workspace: Workspace, shard: Shard, lists: EdgeLists) {
    this.workspace = workspace;
    this.lists = lists;
    this.#shard = shard;
  }

  get due(): number {
    return this.#changed.size + this.#queue.length;
  }

  /** Whether nothing is due but what the writes since the last `take` have changed. */
  get isTaken(): boolean {
    return this.#queue.length === 0;
  }

  /** Makes every point due. */
  restate(moment: Moment): void {
    this.#changed.clear();
    this.#queue = this.workspace.generation.table.visibleSlots(moment);
    this.#rebuilding = true;
  }

  /** Returns false, leaving the lists unusable, when searching for `worth` points afresh would be quicker. */
  async advance(changes: PointChanges, worth: number): Promise<boolean> {
    const leaving = slotsOn(this.#shard, changes.left);
    const { source } = this.workspace;
    if (!this.#rebuilding) this.lists.expect(2 * changes.joined.length);
    const affected = await source.apply(changes, (written) => this.lists.advance(leaving, written, worth));
    if (!affected) return false;
    for (const slot of leaving) this.#changed.delete(slot);
    for (const slot of affected) this.#changed.add(slot);
    for (const slot of slotsOn(this.#shard, changes.joined)) this.#changed.add(slot);
    return true;
  }

  /** The edges of at most this many of the points that are due. */
  async take(most: number, moment: Moment): Promise<Neighborhoods> {
    if (this.#changed.size > 0) this.#queue = concatenate([Uint32Array.from(this.#changed).sort(), this.#queue]);
    this.#changed.clear();
    const { table } = this.workspace.generation;
    // A point may have been deleted while it waited, and one that was written meanwhile may be there twice.
    const slots = Uint32Array.from(new Set(this.#queue.subarray(0, most))).filter((slot) =>
      table.isVisible(slot, moment.revision),
    );
    if (this.#rebuilding && this.#queue.length > 2 * this.lists.size) this.lists.expect(this.#queue.length);
    this.#queue = this.#queue.subarray(most);
    const neighborhoods = await this.lists.take(slots, moment);
    if (this.#rebuilding && this.#queue.length === 0) {
      this.#rebuilding = false;
      this.lists.expect(0);
      collectGarbage(this.lists.size);
    }
    return { ...neighborhoods, sources: slots.map((slot) => handleOf(slot, this.#shard)) };
  }

  async close(): Promise<void> {
    await this.workspace.scorers.close();
    collectGarbage(this.workspace.generation.shared.epoch.counts.points);
  }
}
