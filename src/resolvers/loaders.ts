import DataLoader from 'dataloader';
import type { Contribution, Engine, NeighborOptions, Point } from '../engine/engine.ts';
import type { Cluster, ClusterKind, LiveGraph, Prediction, Reach } from '../engine/live-graph.ts';
import { type Explained, explainNeighbors, type FoundNeighbor, findNeighborhoods } from './neighbors.ts';

const MAX_BATCH = 500;

/** Turns the fields nested under many points into a few calls to the engine. */
export class Loaders {
  readonly #engine: Engine;
  readonly #loaders = new Map<unknown, unknown>();

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** `site` is the field's place in the query, which fixes its options. A point that is gone has no neighbors. */
  neighbors(site: object, options: NeighborOptions): DataLoader<Point, FoundNeighbor[]> {
    const load = async (points: readonly Point[]) =>
      (await findNeighborhoods(this.#engine, points, options)).map((neighbors) => neighbors ?? []);
    return this.#loader(site, load, ({ id }) => id);
  }

  explanations(): DataLoader<Explained, Contribution[]> {
    return this.#loader('explanations', (neighbors) => explainNeighbors(this.#engine, neighbors));
  }

  clusters(live: LiveGraph, kind: ClusterKind): DataLoader<string, Cluster | null> {
    return this.#loader(kind, (ids) => live.clustersOf(kind, ids));
  }

  predictions(live: LiveGraph, first: number): DataLoader<string, Prediction[]> {
    return this.#loader(`predictions ${first}`, (ids) => live.predictions(ids, first));
  }

  reach(live: LiveGraph, label: string): DataLoader<string, Reach | null> {
    return this.#loader(`reach ${label}`, (ids) => live.reach(ids, label));
  }

  #loader<Key, Value>(
    name: unknown,
    load: DataLoader.BatchLoadFn<Key, Value>,
    cacheKeyFn?: (key: Key) => unknown,
  ): DataLoader<Key, Value> {
    if (!this.#loaders.has(name)) {
      const maxBatchSize = Math.min(MAX_BATCH, this.#engine.config.limits.batch);
      this.#loaders.set(name, new DataLoader(load, { maxBatchSize, cacheKeyFn }));
    }
    return this.#loaders.get(name) as DataLoader<Key, Value>;
  }
}
