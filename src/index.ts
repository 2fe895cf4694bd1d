// The package's public names. Each is kept in every later release, so add one only when a user needs it.
export type { Config, ConfigInput, Feature, FeatureConfig } from './engine/config.ts';
export type {
  Condition,
  Contribution,
  Edge,
  Engine,
  Epoch,
  Estimate,
  Features,
  FeaturesInput,
  Judgement,
  JudgementInput,
  LabelInput,
  Neighbor,
  NeighborhoodChange,
  NeighborOptions,
  Page,
  Pair,
  Point,
  PointInput,
  PointRef,
  SearchOptions,
  Status,
  Stream,
  WriteResult,
} from './engine/engine.ts';
export { type ErrorCode, KithError } from './engine/errors.ts';
export type {
  AlertBatch,
  Cluster,
  ClusterChange,
  ClusterKind,
  DuplicateSurvey,
  EdgeConsumer,
  GraphChange,
  LiveGraph,
  Prediction,
  PredictionChange,
  Reach,
} from './engine/live-graph.ts';
export { openEngine } from './engine/open.ts';
export type { EngineOptions } from './engine/options.ts';
