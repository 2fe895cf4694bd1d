import type { Config, Feature } from './config.ts';
import type { LiveGraph } from './live-graph.ts';

/** From feature name to value. Any feature may be absent or null. */
export type Features = Record<string, unknown>;

/** Features as they are given. TypeScript lets an interface stand for an index signature only if that is of `any`. */
// biome-ignore lint/suspicious/noExplicitAny: see above
export type FeaturesInput = Record<string, any>;

export interface PointInput {
  id: string;
  features: FeaturesInput;
  /** Undefined keeps the label that the point has; null removes it. */
  label?: string | null;
}

export interface LabelInput {
  id: string;
  label: string | null;
}

export interface JudgementInput {
  a: string;
  b: string;
  /** Null withdraws the judgement. */
  similar: boolean | null;
}

export interface Judgement extends JudgementInput {
  similar: boolean;
}

/** A stored point, or one that is only described. */
export type PointRef = { id: string } | { features: FeaturesInput };

export interface Pair {
  a: PointRef;
  b: PointRef;
}

export interface Condition {
  feature: string;
  anyOf?: readonly string[] | null;
  noneOf?: readonly string[] | null;
  /** Inclusive, as are the next three. A string is an ISO 8601 time. */
  min?: number | string | Date | null;
  max?: number | string | Date | null;
  /** These two are always times: ISO 8601, or milliseconds since 1970. */
  since?: number | string | Date | null;
  until?: number | string | Date | null;
  /** The value has all of these words, in any order and case. */
  words?: string | null;
}

export interface NeighborOptions {
  k?: number | null;
  candidates?: number | null;
  minScore?: number | null;
  minOverlap?: number | null;
  where?: readonly Condition[] | null;
  /** Only points that have one of these labels. */
  labels?: readonly string[] | null;
  /** Where too few points share a bucket, those that pass the filters and share none are candidates too. */
  exhaustive?: boolean | null;
}

export interface VarietyOption {
  /** Gives only the best point of each group of duplicates. It needs the live graph. */
  distinct?: boolean | null;
}

export type SearchOptions = Pick<NeighborOptions, 'k' | 'candidates' | 'minScore' | 'where' | 'labels'> & VarietyOption;

/** A copy of a stored point. It stays valid after the point changes or goes; `features` decodes on first use. */
export interface Point {
  readonly id: string;
  readonly label: string | null;
  readonly features: Features;
}

/** Bounds the memory that a read takes for its copies of points. A server passes one for each result that it builds. */
export interface Copying {
  /** When false, only ids and labels are copied, and it is a mistake to ask a point for its `features`. */
  readonly features: boolean;
  /** Hears of each copy before it is made, and throws to stop the read. */
  charge(bytes: number): void;
}

export interface Neighbor {
  point: Point;
  score: number;
  overlap: number;
}

export interface NeighborhoodChange {
  revision: number;
  exists: boolean;
  neighbors: Neighbor[];
  added: Neighbor[];
  removed: string[];
  updated: Neighbor[];
}

export interface Contribution {
  feature: string;
  /** The score, less the score with this feature missing from both points. */
  effect: number;
  shared: string[];
}

export interface Edge {
  source: string;
  target: string;
  score: number;
}

export interface Page<Item> {
  items: Item[];
  hasNextPage: boolean;
}

export interface WriteOptions {
  /** A write that repeats a recent request id gets the first result and is not applied again. */
  requestId?: string | null;
}

export interface DeleteOptions extends WriteOptions {
  /** Default: true. */
  keepLabelled?: boolean | null;
}

export interface WriteResult {
  revision: number;
  count: number;
}

/** A share from 0 to 1, with its 90% interval. */
export interface Estimate {
  value: number;
  low: number;
  high: number;
}

export interface Epoch {
  number: number;
  points: number;
  model: 'untrained' | 'mlp' | 'trees' | 'custom';
  auc: number | null;
  /** Expected calibration error on held-out pairs. */
  calibrationError: number | null;
  /** Of the pairs in duplicate groups. Null until there are enough judgements or labels to tell. */
  precision: Estimate | null;
  recall: Estimate | null;
  /** What a shared label was taken to mean; null when there were no labels. */
  labels: 'entity' | 'class' | 'seed' | null;
  /** What fitting decided, in sentences for a person. */
  notes: string[];
}

export interface Progress {
  stage: string;
  /** From 0 to 1, within the stage. */
  fraction: number;
}

export interface Status {
  size: number;
  revision: number;
  /** Null without the live graph. */
  settledRevision: number | null;
  /** Written points that the live graph has yet to take in. Null without it. */
  backlog: number | null;
  /** The live graph's rebuild, while one runs. */
  rebuilding: Progress | null;
  /** The next epoch, while one is being fitted. */
  fitting: Progress | null;
  features: Feature[];
  epoch: Epoch;
  kernel: string;
  /** Open neighborhood subscriptions. */
  watches: number;
}

/** The pair features and targets that a model is trained on, row by row. */
export interface TrainingMatrix {
  columns: string[];
  pairs: [a: string, b: string][];
  values: Float32Array;
  targets: Uint8Array;
}

/**
 * Events that are merged while nobody reads them. `return()` frees everything at once, even while a `next()` waits,
 * and ends that `next()`.
 */
export interface Stream<Event> extends AsyncIterableIterator<Event> {
  return(): Promise<IteratorResult<Event>>;
}

/**
 * One similarity graph. Each read is computed at one revision, and each write is all or nothing, durable and visible
 * once it resolves. A bad request rejects with a KithError.
 */
export interface Engine {
  readonly config: Config;
  /** Edges, clusters and predictions; null when the live graph is off. */
  readonly live: LiveGraph | null;

  /** Rejects with NOT_FOUND for an unknown id. */
  neighbors(point: PointRef, options?: NeighborOptions & VarietyOption, copying?: Copying): Promise<Neighbor[]>;
  /** The points that best fit a typed query, over all text, set and category features. */
  search(text: string, options?: SearchOptions, copying?: Copying): Promise<Neighbor[]>;
  /** Null for an unknown id, here and in the next three. */
  neighborhoods(
    points: readonly PointRef[],
    options?: NeighborOptions & VarietyOption,
    copying?: Copying,
  ): Promise<(Neighbor[] | null)[]>;
  similarities(pairs: readonly Pair[]): Promise<(number | null)[]>;
  explain(pairs: readonly Pair[]): Promise<(Contribution[] | null)[]>;
  getPoints(ids: readonly string[], copying?: Copying): Promise<(Point | null)[]>;
  /** In a fixed order that depends on the ids alone. `after` is an id, which need not exist any more. */
  listPoints(
    page: { first: number; after?: string | null } & Pick<NeighborOptions, 'where' | 'labels'>,
    copying?: Copying,
  ): Promise<Page<Point>>;
  /** Each pair once, with `a` before `b`, sorted. */
  listJudgements(): Promise<Judgement[]>;
  /** One merged record of a cluster's members, with each feature's best value. Empty for a cluster that is gone. */
  clusterRecord(cluster: string, copying?: Copying): Promise<Features>;
  uncertainPairs(first: number): Promise<Edge[]>;
  /** With `settled`, first waits until the live graph reflects every write acknowledged so far. */
  status(options?: { settled?: boolean }): Promise<Status>;
  /** A cluster's `status` waits out an outage. This one, for health checks, rejects with UNAVAILABLE and the cause. */
  probe?(): Promise<Status>;
  /** `copying` is called for each event. An event that it refuses ends the stream with that error. */
  watch(point: PointRef, options?: NeighborOptions, copying?: () => Copying): Promise<Stream<NeighborhoodChange>>;

  /** Of two entries with one id, the later wins, and the id counts once. */
  upsertPoints(points: readonly PointInput[], options?: WriteOptions): Promise<WriteResult>;
  updatePoints(points: readonly Omit<PointInput, 'label'>[], options?: WriteOptions): Promise<WriteResult>;
  deletePoints(ids: readonly string[], options?: WriteOptions): Promise<WriteResult>;
  /** Deletes the points that meet all the conditions, of those that were there when it was called. */
  deletePointsWhere(where: readonly Condition[], options?: DeleteOptions): Promise<WriteResult>;
  setLabels(labels: readonly LabelInput[], options?: WriteOptions): Promise<WriteResult>;
  judgePairs(pairs: readonly JudgementInput[], options?: WriteOptions): Promise<WriteResult>;
  refresh(options?: { retrain?: boolean }): Promise<Epoch>;

  /** The serving model as an ONNX file. */
  exportModel(): Promise<Uint8Array>;
  exportTraining(): Promise<TrainingMatrix>;
  /** The bytes of a consistent copy of the store, which `restore` turns into a data folder. */
  backup(): AsyncIterable<Uint8Array>;
  /** Finishes the writes it has accepted, ends every stream, and stops its threads. */
  close(): Promise<void>;
}
