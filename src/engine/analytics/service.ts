import assert from 'node:assert/strict';
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { KithError } from '../errors.ts';
import type { AlertBatch, ClusterChange, ClusterKind, LiveGraph, PredictionChange } from '../live-graph.ts';
import { PullStream, type StreamSource } from '../stream.ts';
import type { CreateService } from '../threads/thread.ts';
import { emptyDelta, type GraphDelta } from './changes/delta.ts';
import type { EdgePart } from './changes/edge-readers.ts';
import type { GraphSetup } from './consumers.ts';
import type { PredictionTable, PredictionTerms } from './labels/prediction-table.ts';
import type { EarlyStep } from './reach/recent-writes.ts';
import type { AlertTerms, SaveStamps } from './reach/stamps.ts';
import { Rounds, type Wake } from './rounds.ts';
import { type ClusterTable, clusterId } from './tables/cluster-table.ts';
import type { Nodes } from './tables/nodes.ts';
import { PointFeed } from './tables/point-feed.ts';

export type AnalyticsSetup = GraphSetup & { port?: MessagePort };

export interface AnalyticsHost {
  saveStamps: SaveStamps;
}

export interface UnsavedMoves {
  nextNumber: number;
  moves: [point: string, cluster: number | null][];
}

type Event = EdgePart | ClusterChange | PredictionChange | AlertBatch;

/** The side of the live graph that runs in its own thread. Queries and readers come only after the first step. */
export class AnalyticsService {
  readonly #rounds: Rounds;
  readonly #port: MessagePort | undefined;
  readonly #nodes: Nodes;
  readonly #clusters: Record<ClusterKind, ClusterTable>;
  readonly #predictions: PredictionTable;
  readonly #readers = new Map<string, { wake: Wake; stream: PullStream<Event> }>();
  readonly #unsaved = new Map<ClusterKind, PointFeed<number>>();
  readonly #onAlertReaders: (least: number | null) => void;

  /** `onAlertReaders` hears the lowest `minScore` of the alerts that are being read, or null, whenever that may change. */
  constructor(setup: AnalyticsSetup, saveStamps: SaveStamps, onAlertReaders: (least: number | null) => void) {
    this.#onAlertReaders = onAlertReaders;
    this.#rounds = new Rounds(setup, saveStamps, (woken) => {
      for (const { wake, stream } of this.#readers.values()) if (wake === woken) stream.wake();
    });
    this.#port = setup.port;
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

  /** Takes alert logs from an earlier run, before the first step. */
  restoreAlerts(last: number, keys: string[], stamps: number[]): void {
    this.#rounds.reaches.restore(last, keys, stamps);
  }

  takeUnsaved(kind: ClusterKind): UnsavedMoves | undefined {
    const moves: UnsavedMoves['moves'] | undefined = this.#unsaved
      .get(kind)
      ?.take()
      ?.map(({ id, to }) => [id, to]);
    return moves && { nextNumber: this.#clusters[kind].nextNumber, moves };
  }

  async take(delta: GraphDelta): Promise<void> {
    for (let part = 0; part < (delta.posted ?? 0); part++) {
      const posted = this.#port && receiveMessageOnPort(this.#port);
      assert(posted, 'the edge worker posts a part before the feed counts it');
      await this.#rounds.take({ ...emptyDelta(delta.revision), neighborhoods: posted.message });
    }
    return this.#rounds.take(delta);
  }

  takeEarly(step: EarlyStep): Promise<void> {
    return this.#rounds.reaches.takeEarly(step);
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

  surveyDuplicates(first: number) {
    return this.#rounds.betweenRounds(() => this.#rounds.consumers.surveyDuplicates(first));
  }

  predictions(ids: readonly string[], first: number) {
    return ids.map((id) => this.#predictions.top(this.#nodes.find(id), first));
  }

  reach(ids: readonly string[], label: string) {
    return this.#rounds.reaches.reach(ids, label);
  }

  async watchAlerts(reader: string, terms: AlertTerms, after: string | null): Promise<void> {
    this.#open(reader, 'alerts', await this.#rounds.reaches.open(terms, after));
    this.#onAlertReaders(this.#rounds.reaches.leastRead);
  }

  watchEdges(reader: string, after: string): void {
    const feed = this.#rounds.edgeReaders;
    feed.open(reader, after);
    this.#open(reader, 'edges', { pull: () => feed.pull(reader), release: () => feed.close(reader) });
  }

  watchClusters(reader: string, kind: ClusterKind, snapshot: boolean): void {
    const feed = this.#clusterFeed(kind, snapshot);
    const name = (number: number | null) => (number === null ? null : clusterId(kind, number));
    this.#open(reader, 'results', {
      pull: () => {
        const moves = feed.take()?.map(({ id, from, to }) => ({ point: id, from: name(from), to: name(to) }));
        return moves && { revision: this.#rounds.revision, moves };
      },
      release: () => this.#clusters[kind].feeds.delete(feed),
    });
  }

  watchPredictions(reader: string, terms: PredictionTerms, snapshot: boolean): void {
    const [predictions, nodes] = [this.#predictions, this.#nodes];
    const feed = predictions.openFeed(terms, snapshot);
    this.#open(reader, 'results', {
      pull: () => {
        const points = feed.take()?.map(({ id }) => ({ id, prediction: predictions.match(nodes.find(id), terms) }));
        return points && { revision: this.#rounds.revision, points };
      },
      release: () => predictions.feeds.delete(feed),
    });
  }

  /** Waits for the reader's next event, which is made only now that it is asked for. */
  async next(reader: string): Promise<Event> {
    const result = await this.#readers.get(reader)?.stream.next();
    if (!result || result.done) throw new KithError('UNAVAILABLE', 'the live graph no longer has this subscription');
    return result.value;
  }

  unwatch(reader: string): void {
    const { wake, stream } = this.#readers.get(reader) ?? {};
    void stream?.return();
    this.#readers.delete(reader);
    if (wake === 'alerts') this.#onAlertReaders(this.#rounds.reaches.leastRead);
  }

  /** A reader's name is that of its client, a space and a number. */
  clients(): string[] {
    return [...new Set(Array.from(this.#readers.keys(), (reader) => reader.split(' ')[0]))];
  }

  dropClient(client: string): void {
    for (const reader of this.#readers.keys()) if (reader.startsWith(`${client} `)) this.unwatch(reader);
  }

  close(): void {
    for (const reader of this.#readers.keys()) this.unwatch(reader);
  }

  #open(reader: string, wake: Wake, source: StreamSource<Event>): void {
    this.#readers.set(reader, { wake, stream: new PullStream(source) });
  }

  #clusterFeed(kind: ClusterKind, snapshot: boolean): PointFeed<number> {
    const table = this.#clusters[kind];
    const feed = new PointFeed(this.#nodes.ids, (node) => table.numberOf(node), snapshot);
    table.feeds.add(feed);
    return feed;
  }
}

export const createService: CreateService<AnalyticsService, AnalyticsSetup, number | null, AnalyticsHost> = (
  setup,
  emit,
  host,
) => new AnalyticsService(setup, (last, changes) => host.call('saveStamps', last, changes), emit);
