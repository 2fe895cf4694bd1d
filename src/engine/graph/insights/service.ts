import type { GraphDelta } from '../delta.ts';
import type { ClusterChange, ClusterKind, LiveGraph, PredictionChange } from '../live-graph.ts';
import { type ClusterTable, clusterId } from './cluster-table.ts';
import type { GraphSetup } from './consumers.ts';
import type { EdgePart } from './edge-readers.ts';
import type { Nodes } from './nodes.ts';
import { PointFeed } from './point-feed.ts';
import type { PredictionTable, PredictionTerms } from './prediction-table.ts';
import { Rounds, type Wake } from './rounds.ts';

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
  readonly #rounds: Rounds;
  readonly #nodes: Nodes;
  readonly #clusters: Record<ClusterKind, ClusterTable>;
  readonly #predictions: PredictionTable;
  readonly #readers = new Map<number, Reader>();
  readonly #unsaved = new Map<ClusterKind, PointFeed<number>>();

  constructor(setup: GraphSetup, wake: (readers: Wake) => void) {
    this.#rounds = new Rounds(setup, wake);
    this.#nodes = this.#rounds.nodes;
    this.#clusters = this.#rounds.consumers.clusters;
    this.#predictions = this.#rounds.consumers.predictions;
  }

  /** Takes clusters from an earlier run, before the first step, and starts to keep moves for `takeUnsaved`. */
  restore(kind: ClusterKind, nextNumber: number, ids: string[], numbers: number[]): void {
    const [table, nodes] = [this.#clusters[kind], ids.map((id) => this.#nodes.intern(id))];
    table.grow(this.#nodes.bound);
    table.nextNumber = Math.max(table.nextNumber, nextNumber);
    for (const [i, node] of nodes.entries()) table.restore(node, numbers[i]);
    if (!this.#unsaved.has(kind)) this.#unsaved.set(kind, this.#clusterFeed(kind, false));
  }

  takeUnsaved(kind: ClusterKind): UnsavedMoves | undefined {
    const moves: UnsavedMoves['moves'] | undefined = this.#unsaved
      .get(kind)
      ?.take()
      ?.map(({ id, to }) => [id, to]);
    return moves && { nextNumber: this.#clusters[kind].nextNumber, moves };
  }

  take(delta: GraphDelta): Promise<void> {
    return this.#rounds.take(delta);
  }

  settled(): Promise<void> {
    return this.#rounds.settled();
  }

  clustersOf(kind: ClusterKind, ids: readonly string[]) {
    return ids.map((id) => this.#clusters[kind].clusterOf(this.#nodes.find(id)));
  }

  getCluster(id: string) {
    return this.#clusters.DUPLICATES.find(id) ?? this.#clusters.COMMUNITIES.find(id);
  }

  listClusters({ kind, minSize, first, after }: Parameters<LiveGraph['listClusters']>[0]) {
    return this.#clusters[kind].list(minSize, first, after);
  }

  listMembers({ cluster, first, after }: Parameters<LiveGraph['listMembers']>[0]) {
    return this.#clusters[this.getCluster(cluster)?.kind ?? 'DUPLICATES'].members(cluster, first, after);
  }

  predictions(ids: readonly string[], first: number) {
    return ids.map((id) => this.#predictions.top(this.#nodes.find(id), first));
  }

  watchEdges(reader: number, after: string): void {
    const feed = this.#rounds.edgeReaders;
    feed.open(reader, after);
    this.#readers.set(reader, { pull: () => feed.pull(reader), close: () => feed.close(reader) });
  }

  watchClusters(reader: number, kind: ClusterKind, snapshot: boolean): void {
    const feed = this.#clusterFeed(kind, snapshot);
    const name = (number: number | null) => (number === null ? null : clusterId(kind, number));
    this.#readers.set(reader, {
      pull: () => {
        const moves = feed.take()?.map(({ id, from, to }) => ({ point: id, from: name(from), to: name(to) }));
        return moves && { revision: this.#rounds.revision, moves };
      },
      close: () => this.#clusters[kind].feeds.delete(feed),
    });
  }

  watchPredictions(reader: number, terms: PredictionTerms, snapshot: boolean): void {
    const [predictions, nodes] = [this.#predictions, this.#nodes];
    const feed = predictions.openFeed(terms, snapshot);
    this.#readers.set(reader, {
      pull: () => {
        const points = feed.take()?.map(({ id }) => ({ id, prediction: predictions.match(nodes.find(id), terms) }));
        return points && { revision: this.#rounds.revision, points };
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
    const table = this.#clusters[kind];
    const feed = new PointFeed(this.#nodes.ids, (node) => table.numberOf(node), snapshot);
    table.feeds.add(feed);
    return feed;
  }
}

export function createService(setup: GraphSetup, wake: (readers: Wake) => void): InsightService {
  return new InsightService(setup, wake);
}
