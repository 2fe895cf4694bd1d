import type { Config } from '../config.ts';
import { type IdfTable, shareIdfTable } from '../embedding/idf-table.ts';
import type { Epoch } from '../engine.ts';
import type { FittedClassifier } from '../training/classes/part.ts';

export interface FittedFeature {
  name: string;
  /** What the type's `fit` returned. */
  state: unknown;
  /** Its part of a normalised embedding's squared length, relative to the others. */
  share: number;
}

/** An ONNX file, and what to feed it. */
export interface ModelData {
  onnx: Uint8Array;
  /** One input takes pair features. Two take the raw vectors of `vectorFeature`. */
  inputs: string[];
  output: string;
  vectorFeature: string | null;
}

/** Everything that is fitted and then held fixed. It is stored as it stands here, so it is part of the format. */
export interface EpochData {
  summary: Epoch;
  /** The settings that it was fitted under. When they change, it is fitted again at start-up. */
  fingerprint: string;
  /** How many of each there were, for measuring drift. */
  counts: { points: number; labels: number; judgements: number };
  embedding: Config['embedding'];
  /** The comparable features, by name. */
  features: FittedFeature[];
  bucketWeights: IdfTable;
  termRarities: IdfTable;
  /** Under class labels, what guesses each point's class for `model`. */
  classes: FittedClassifier | null;
  model: ModelData;
  /** The label-free model, when `model` was trained on classes and so cannot tell duplicates. */
  duplicateModel: ModelData | null;
}

/** Kith's own models all have this signature. */
export function ownModel(onnx: Uint8Array): ModelData {
  return { onnx, inputs: ['pairs'], output: 'score', vectorFeature: null };
}

export function fingerprintOf({ features, embedding, model, labels }: Config): string {
  const sorted = features?.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return JSON.stringify({ features: sorted, embedding, model, labels });
}

/** Moves the large tables of a stored epoch to shared memory, so that threads do not each get a copy. */
export function shareEpoch(epoch: EpochData): EpochData {
  return {
    ...epoch,
    bucketWeights: shareIdfTable(epoch.bucketWeights),
    termRarities: shareIdfTable(epoch.termRarities),
  };
}
