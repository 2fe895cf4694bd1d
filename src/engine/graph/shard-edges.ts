import type { MessagePort } from 'node:worker_threads';
import type { Catalog } from '../points/catalog.ts';
import type { PointChanges } from '../tracking/source.ts';
import type { View, Views } from '../views/view.ts';
import { ViewWorker } from '../views/view-worker.ts';
import type { EdgePart, EdgeWorker } from './edge-worker.ts';

/** The edges of one shard's points, as the edge feed leads them through a step. `EdgeWorker` has the order of calls. */
export interface ShardEdges {
  reset(to: View): Promise<void>;
  /** `share` is the part of the step's changes that these are. */
  advance(to: View, changes: PointChanges, share: number): Promise<boolean>;
  take(to: View): Promise<EdgePart>;
}

/** Those of this process. With a port, the worker posts its edges there. */
export class OwnEdges implements ShardEdges {
  readonly #worker: ViewWorker<EdgeWorker>;
  /** The one that the worker has. */
  #catalog: Catalog | undefined;

  constructor(views: Views, port?: MessagePort) {
    this.#worker = new ViewWorker(views, 'graph/edge-worker', port);
  }

  reset(to: View): Promise<void> {
    const { generation, catalog, moment } = to.snapshot;
    this.#catalog = catalog;
    return this.#worker.at(to).call('reset', { generation: generation.shared, features: catalog.features }, moment);
  }

  async advance(to: View, changes: PointChanges, share: number): Promise<boolean> {
    const { catalog, size } = to.snapshot;
    if (catalog !== this.#catalog) await this.#worker.at(to).call('setFeatures', catalog.features);
    this.#catalog = catalog;
    return this.#worker.at(to).call('advance', changes, size * share);
  }

  take(to: View): Promise<EdgePart> {
    return this.#worker.at(to).call('take', to.snapshot.moment);
  }

  close(): Promise<void> {
    return this.#worker.close();
  }
}
