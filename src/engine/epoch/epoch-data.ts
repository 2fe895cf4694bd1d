import type { FittedClassifier } from '../classes/part.ts';
import type { Config } from '../config.ts';
import { type IdfTable, shareIdfTable } from '../embedding/idf-table.ts';
import type { Epoch } from '../engine.ts';
import type { Evidence } from '../evidence/field.ts';
import type { MatchWeights } from '../evidence/weights.ts';
import type { ColumnsVersion } from '../features/tokens.ts';
import type { ModelData } from '../scoring/model-data.ts';

export interface FittedFeature {
  name: string;
  /** What the type's `fit` returned. */
  state: unknown;
  /** Its part of a normalised embedding's squared length, relative to the others. */
  share: number;
}

/** Everything that is fitted and then held fixed. It is stored as it stands here, so it is part of the format. */
export interface EpochData {
  summary: Epoch;
  /** The settings that it was fitted under. When they change, it is fitted again at start-up. */
  fingerprint: string;
  /** How many of each there were, for measuring drift. */
  counts: { points: number; labels: number; judgements: number };
  embedding: Config['embedding'];
  /** Set when the graph links tables. Its source is never compared. */
  link?: Config['link'];
  /** About how many postings a search may read. Absent where there is no bound, as in an epoch of format 1. */
  maxPostings?: number;
  /** The `ifNear` of every text feature that sets none. */
  ifNear?: number;
  /** The comparable features, by name. */
  features: FittedFeature[];
  bucketWeights: IdfTable;
  termRarities: IdfTable;
  /** Of the pair features. Absent in an epoch of format 1, which has version 1. */
  version?: ColumnsVersion;
  /** Absent in an epoch of format 1, and in one that keeps its model. */
  evidence?: Evidence;
  /** The label-free model before any judgement, for the review queue. Absent where none was fitted. */
  matchWeights?: MatchWeights;
  /** Under class labels, what guesses each point's class for `model`. */
  classes: FittedClassifier | null;
  model: ModelData;
  /** The label-free model, when `model` was trained on classes and so cannot tell duplicates. */
  duplicateModel: ModelData | null;
}

/** An epoch that is being fitted. */
export type Draft = EpochData & { evidence: Evidence };

export function fingerprintOf({ features, embedding, model, labels, link }: Config): string {
  const sorted = features?.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return JSON.stringify({ features: sorted, embedding, model, labels, link });
}

/** Moves the large tables of a stored epoch to shared memory, so that threads do not each get a copy. */
export function shareEpoch(epoch: EpochData): EpochData {
  return {
    ...epoch,
    // An epoch of format 1 has no estimates.
    summary: { ...epoch.summary, precision: epoch.summary.precision ?? null, recall: epoch.summary.recall ?? null },
    bucketWeights: shareIdfTable(epoch.bucketWeights),
    termRarities: shareIdfTable(epoch.termRarities),
    evidence: epoch.evidence && { ...epoch.evidence, rarities: shareIdfTable(epoch.evidence.rarities) },
  };
}
