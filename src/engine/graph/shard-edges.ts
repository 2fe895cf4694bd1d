import type { Generation } from '../epoch/generation.ts';
import type { Catalog } from '../points/catalog.ts';
import type { Snapshot } from '../state/snapshots.ts';
import type { PointChanges, WorkerOutlets, WorkerStart } from '../tracking/source.ts';
import type { View, Views } from '../views/view.ts';
import { ViewWorker } from '../views/view-worker.ts';
import type { EdgePart, EdgeWorker } from './edge-worker.ts';

/** The edges of one shard's points, as the edge feed leads them through a step. `EdgeWorker` has the order of calls. */
export interface ShardEdges {
  /**
   * Makes every point due. With `prepared`, the lists that `prepare` made for this view's epoch take over. Returns
   * whether the lists were resumed from an earlier run.
   */
  reset(to: View, prepared: boolean): Promise<boolean>;
  /** `share` is the part of the step's changes that these are. */
  advance(to: View, changes: PointChanges, share: number): Promise<boolean>;
  take(to: View): Promise<EdgePart>;
  /**
   * Between steps, works for about `ms` on the lists of the epoch that is being indexed, which `advance` keeps current
   * from then on. Returns how many are still to be made, or null if there is no such epoch.
   */
  prepare(at: View, ms: number): Promise<number | null>;
}

const startOf = ({ generation, catalog }: Snapshot): WorkerStart => ({
  generation: generation.shared,
  features: catalog.features,
});

/** Those of this process. */
export class OwnEdges implements ShardEdges {
  readonly #views: Views;
  readonly #worker: ViewWorker<EdgeWorker>;
  /** What the worker has. */
  #catalog: Catalog | undefined;
  #serving: Generation | undefined;
  #standby: Generation | undefined;

  constructor(views: Views, outlets?: WorkerOutlets) {
    this.#views = views;
    this.#worker = new ViewWorker(views, 'graph/edge-worker', outlets);
  }

  async reset(to: View, prepared: boolean): Promise<boolean> {
    const { generation, catalog, moment } = to.snapshot;
    const ready = prepared && generation === this.#standby;
    [this.#serving, this.#standby] = [generation, undefined];
    if (ready) {
      await this.#tellFeatures(to);
      return this.#worker
        .at(to)
        .call('promote', moment)
        .then(() => false);
    }
    this.#catalog = catalog;
    return this.#worker.at(to).call('reset', startOf(to.snapshot), moment);
  }

  async advance(to: View, changes: PointChanges, share: number): Promise<boolean> {
    const { generation, size } = to.snapshot;
    await this.#tellFeatures(to);
    const advance = (lists: 'serving' | 'standby') => this.#worker.at(to).call('advance', lists, changes, size * share);
    if (generation !== this.#serving) return generation === this.#standby && advance('standby');
    if (!(await advance('serving'))) return false;
    if (!this.#standby) return true;
    const inTime = await this.#views.state.next?.preview(to.snapshot, async (next) =>
      next.generation === this.#standby ? advance('standby') : null,
    );
    if (typeof inTime === 'boolean') return inTime;
    // Its epoch was never put in service.
    this.#standby = undefined;
    await this.#worker.at(to).call('standBy', null, to.snapshot.moment);
    return true;
  }

  take(to: View): Promise<EdgePart> {
    return this.#worker.at(to).call('take', to.snapshot.moment);
  }

  async prepare(at: View, ms: number): Promise<number | null> {
    const due = await this.#views.state.next?.preview(at.snapshot, async (next) => {
      if (next.generation !== this.#standby) await this.#worker.at(at).call('standBy', startOf(next), next.moment);
      this.#standby = next.generation;
      return this.#worker.at(at).call('prepare', next.moment, ms);
    });
    return due ?? null;
  }

  close(): Promise<void> {
    return this.#worker.close();
  }

  async #tellFeatures(to: View): Promise<void> {
    const { catalog } = to.snapshot;
    if (catalog !== this.#catalog) await this.#worker.at(to).call('setFeatures', catalog.features);
    this.#catalog = catalog;
  }
}
