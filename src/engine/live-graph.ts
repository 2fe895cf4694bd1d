import type { Edge, Page, Stream } from './engine.ts';

export type ClusterKind = 'DUPLICATES' | 'COMMUNITIES';

export interface Cluster {
  id: string;
  kind: ClusterKind;
  size: number;
}

/** A point that only just is in its duplicate cluster, or only just is not in one with a rival. */
export interface Doubt {
  point: string;
  rival: string | null;
  /** With the rival, or else the best within its cluster. */
  score: number;
  /** How far that score is from giving another result. */
  margin: number;
}

export interface DuplicateSurvey {
  threshold: number;
  /** How many duplicate clusters there are, and how many points they have. */
  groups: number;
  grouped: number;
  /** Points by their best score, in 20 bins from 0 to 1. Those under half the threshold are left out. */
  histogram: number[];
  /** One for each cluster or near miss, least margin first. */
  doubts: Doubt[];
  /** A fair sample of up to 50 pairs within clusters. */
  pairs: Edge[];
}

export interface Prediction {
  label: string;
  score: number;
}

/** The strongest chain of edges from a point to one with this label. */
export interface Reach {
  point: string;
  label: string;
  /** That of the chain's weakest edge, rounded down to hundredths. */
  score: number;
  /** From the point to the labelled one. */
  path: string[];
}

export interface AlertBatch {
  /** Good across restarts, new epochs and the nodes of a cluster. */
  cursor: string;
  alerts: Reach[];
}

export interface GraphChange {
  revision: number;
  cursor: string;
  /** Forget every edge before applying this event. */
  reset: boolean;
  /** More parts of this revision follow. */
  partial: boolean;
  upserted: Edge[];
  removed: Omit<Edge, 'score'>[];
}

export interface ClusterChange {
  revision: number;
  moves: { point: string; from: string | null; to: string | null }[];
}

export interface PredictionChange {
  revision: number;
  points: { id: string; prediction: Prediction | null }[];
}

/**
 * Something kept current from edge changes, as duplicates, communities and labels are. Changes come in rounds, each
 * ended by `settle`, and the first round starts with `reset`. An edge whose score changes is removed, then added.
 */
export interface EdgeConsumer<Point = string> {
  /** Forget every edge: the whole graph follows. It may cut a round short. */
  reset(): void;
  addEdge(source: Point, target: Point, score: number): void;
  /** `score` is the one that the edge was added with. */
  removeEdge(source: Point, target: Point, score: number): void;
  /** The edges told so far are exactly those at this revision. The next round waits for the promise. */
  settle(revision: number): void | Promise<void>;
}

/** Every point's top-k edges, and the clusters and labels that follow from them, as of the settled revision. */
export interface LiveGraph {
  /** Null for a point that is alone or unknown. */
  clustersOf(kind: ClusterKind, ids: readonly string[]): Promise<(Cluster | null)[]>;
  getCluster(id: string): Promise<Cluster | null>;
  /** Largest first, then by id. `after` is the last cluster of the page before. */
  listClusters(page: {
    kind: ClusterKind;
    minSize: number;
    first: number;
    after?: Pick<Cluster, 'id' | 'size'> | null;
  }): Promise<Page<Cluster>>;
  /** Point ids in ascending order. Empty for a cluster that is gone. */
  listMembers(page: { cluster: string; first: number; after?: string | null }): Promise<Page<string>>;
  /** The `first` duplicate clusters that are least certain, and how the scores are spread. */
  surveyDuplicates(first: number): Promise<DuplicateSurvey>;
  /** Best first. Empty where no label reaches, and for an unknown point. */
  predictions(ids: readonly string[], first: number): Promise<Prediction[][]>;
  /** Null where no chain leads to the label, for a point with another label, and for an unknown point. */
  reach(ids: readonly string[], label: string): Promise<(Reach | null)[]>;

  /** Unlabelled points that come within reach of the label. With no cursor it starts with those that already are. */
  watchAlerts(options: { label: string; minScore?: number; after?: string | null }): Promise<Stream<AlertBatch>>;
  watchEdges(options?: { after?: string | null }): Promise<Stream<GraphChange>>;
  watchClusters(options: { kind: ClusterKind; snapshot?: boolean }): Promise<Stream<ClusterChange>>;
  watchPredictions(options?: {
    label?: string | null;
    minScore?: number;
    snapshot?: boolean;
  }): Promise<Stream<PredictionChange>>;
  /**
   * Feeds a consumer on the calling thread, and returns the function that stops it. A slow consumer gets merged rounds
   * and holds nothing else up. One that throws is detached, and its error logged.
   */
  attach(consumer: EdgeConsumer): () => void;
}
