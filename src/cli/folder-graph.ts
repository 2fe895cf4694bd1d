import type { LocalEngine } from '../engine/assembly/local-engine.ts';
import type { Engine, Point } from '../engine/engine.ts';
import { KithError } from '../engine/errors.ts';
import type { ClusterKind, LiveGraph } from '../engine/live-graph.ts';
import { edgeSnapshot, type GraphAccess, PAGE_SIZE } from './graph-access.ts';

/** A graph that this process has opened, and closes when it is done. Its epoch changes only when asked to. */
export class FolderGraph implements GraphAccess {
  readonly #local: LocalEngine;
  readonly #engine: Engine;

  constructor(local: LocalEngine) {
    this.#local = local;
    this.#engine = local.serve({ autoRefresh: false });
  }

  async features(options: { settled: boolean }) {
    return (await this.#engine.status(options)).features;
  }

  async loadTarget() {
    const engine = this.#engine;
    const { features, size } = await engine.status();
    return {
      features,
      closed: engine.config.features !== null,
      empty: size === 0,
      currentFeatures: () => this.features({ settled: false }),
      upsertPoints: engine.upsertPoints.bind(engine),
      judgePairs: engine.judgePairs.bind(engine),
      finish: () => this.#local.refreshIfDue(),
    };
  }

  async *points(): AsyncGenerator<Point[]> {
    const first = Math.min(PAGE_SIZE, this.#engine.config.limits.batch);
    for (let after: string | undefined; ; ) {
      const { items, hasNextPage } = await this.#engine.listPoints({ first, after });
      yield items;
      if (!hasNextPage) return;
      after = items.at(-1)?.id;
    }
  }

  async *judgements() {
    const all = await this.#engine.listJudgements();
    for (let at = 0; at < all.length; at += PAGE_SIZE) yield all.slice(at, at + PAGE_SIZE);
  }

  async *edges() {
    yield* edgeSnapshot(await this.#live.watchEdges());
  }

  async *memberships(kind: ClusterKind) {
    for await (const ids of this.#ids()) {
      const clusters = await this.#live.clustersOf(kind, ids);
      yield ids.map((id, i) => ({ id, cluster: clusters[i] }));
    }
  }

  async *predictions(top: number) {
    for await (const ids of this.#ids()) {
      const predictions = await this.#live.predictions(ids, top);
      yield ids.map((id, i) => ({ id, predictions: predictions[i] }));
    }
  }

  async training() {
    const { columns, pairs, values, targets } = await this.#engine.exportTraining();
    const valuesOf = (row: number) => values.subarray(row * columns.length, (row + 1) * columns.length);
    async function* rows() {
      for (let at = 0; at < pairs.length; at += PAGE_SIZE) {
        yield pairs.slice(at, at + PAGE_SIZE).map((pair, i) => [...pair, targets[at + i] === 1, ...valuesOf(at + i)]);
      }
    }
    return { columns, rows: rows() };
  }

  async *model() {
    yield await this.#engine.exportModel();
  }

  backup() {
    return this.#engine.backup();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#engine.close();
  }

  get #live(): LiveGraph {
    if (!this.#engine.live) throw new KithError('UNAVAILABLE', 'the live graph is off');
    return this.#engine.live;
  }

  async *#ids(): AsyncGenerator<string[]> {
    for await (const points of this.points()) yield points.map(({ id }) => id);
  }
}
