import type { GraphDelta } from '../delta.ts';
import type { ClusterChange, ClusterKind, LiveGraph, PredictionChange } from '../live-graph.ts';
import { clusterId } from './cluster-table.ts';
import type { EdgePart } from './edge-feed.ts';
import { type GraphSetup, GraphState } from './graph-state.ts';
import { PointFeed } from './point-feed.ts';
import type { PredictionTerms } from './prediction-table.ts';

/** Which readers may have something new to pull. */
export type Wake = 'edges' | 'results';

export interface UnsavedMoves {
  nextNumber: number;
  moves: [point: string, cluster: number | null][];
}

interface Reader {
  pull(): EdgePart | ClusterChange | PredictionChange | undefined;
  close(): void;
}

/** The side of the live graph that runs in its own thread. Queries and readers come only after the first step. */
export class InsightService {
  readonly #state: GraphState;
  readonly #wake: (readers: Wake) => void;
  readonly #readers = new Map<number, Reader>();
  readonly #unsaved = new Map<ClusterKind, PointFeed<number>>();
  #step: GraphDelta[] = [];

  constructor(setup: GraphSetup, wake: (readers: Wake) => void) {
    this.#state = new GraphState(setup);
    this.#wake = wake;
  }

  /** Also starts to keep this kind's moves for `takeUnsaved`. */
  restore(kind: ClusterKind, nextNumber: number, ids: string[], numbers: number[]): void {
    this.#state.restore(kind, nextNumber, ids, numbers);
    if (!this.#unsaved.has(kind)) this.#unsaved.set(kind, this.#clusterFeed(kind, false));
  }

  takeUnsaved(kind: ClusterKind): UnsavedMoves | undefined {
    const moves: UnsavedMoves['moves'] | undefined = this.#unsaved
      .get(kind)
      ?.take()
      ?.map(({ id, to }) => [id, to]);
    return moves && { nextNumber: this.#state.clusters[kind].nextNumber, moves };
  }

  /** Deltas are held until their step is whole, so one that is cut short leaves no trace. */
  async apply(delta: GraphDelta): Promise<void> {
    if (delta.reset) this.#step = [];
    this.#step.push(delta);
    if (delta.partial) return;
    const step = this.#step.splice(0);
    await this.#state.takeIn(step);
    this.#wake('edges');
    await this.#state.settle(step);
    this.#wake('results');
  }

  clustersOf(kind: ClusterKind, ids: readonly string[]) {
    return ids.map((id) => this.#state.clusters[kind].clusterOf(this.#state.nodes.find(id)));
  }

  getCluster(id: string) {
    return this.#state.clusters.DUPLICATES.find(id) ?? this.#state.clusters.COMMUNITIES.find(id);
  }

  listClusters({ kind, minSize, first, after }: Parameters<LiveGraph['listClusters']>[0]) {
    return this.#state.clusters[kind].list(minSize, first, after);
  }

  listMembers({ cluster, first, after }: Parameters<LiveGraph['listMembers']>[0]) {
    return this.#state.clusters[this.getCluster(cluster)?.kind ?? 'DUPLICATES'].members(cluster, first, after);
  }

  predictions(ids: readonly string[], first: number) {
    return ids.map((id) => this.#state.predictions.top(this.#state.nodes.find(id), first));
  }

  watchEdges(reader: number, after: string): void {
    const feed = this.#state.edgeFeed;
    feed.open(reader, after);
    this.#readers.set(reader, { pull: () => feed.pull(reader), close: () => feed.close(reader) });
  }

  watchClusters(reader: number, kind: ClusterKind, snapshot: boolean): void {
    const feed = this.#clusterFeed(kind, snapshot);
    const name = (number: number | null) => (number === null ? null : clusterId(kind, number));
    this.#readers.set(reader, {
      pull: () => {
        const moves = feed.take()?.map(({ id, from, to }) => ({ point: id, from: name(from), to: name(to) }));
        return moves && { revision: this.#state.revision, moves };
      },
      close: () => this.#state.clusters[kind].feeds.delete(feed),
    });
  }

  watchPredictions(reader: number, terms: PredictionTerms, snapshot: boolean): void {
    const { predictions, nodes } = this.#state;
    const feed = predictions.openFeed(terms, snapshot);
    this.#readers.set(reader, {
      pull: () => {
        const points = feed.take()?.map(({ id }) => ({ id, prediction: predictions.match(nodes.find(id), terms) }));
        return points && { revision: this.#state.revision, points };
      },
      close: () => predictions.feeds.delete(feed),
    });
  }

  pull(reader: number) {
    return this.#readers.get(reader)?.pull();
  }

  unwatch(reader: number): void {
    this.#readers.get(reader)?.close();
    this.#readers.delete(reader);
  }

  #clusterFeed(kind: ClusterKind, snapshot: boolean): PointFeed<number> {
    const table = this.#state.clusters[kind];
    const feed = new PointFeed(this.#state.nodes.ids, (node) => table.numberOf(node), snapshot);
    table.feeds.add(feed);
    return feed;
  }
}

export function createService(setup: GraphSetup, wake: (readers: Wake) => void): InsightService {
  return new InsightService(setup, wake);
}
