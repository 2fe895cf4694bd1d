// What the write log holds. These shapes are part of the stored format.
import type { Feature } from '../../engine/config.ts';
import type { JudgementInput, LabelInput } from '../../engine/engine.ts';
import type { EpochData } from '../../engine/epoch/epoch-data.ts';
import type { DroppedFeatures } from '../../engine/points/catalog.ts';
import type { Drift } from '../../engine/points/drift.ts';

/**
 * A write that one node has checked against the graph at revision `base`. It counts only if what the check relied on
 * is still so when its turn comes, which every node can tell without holding the points.
 */
export interface WriteEntry {
  kind: 'write';
  /** Unique to this entry. */
  id: string;
  requestId: string | null;
  /** Of the request. Entries from the first release have none. */
  digest?: string;
  base: number;
  /** It relies on the catalog having this version, on `unchanged` not being written, and on `kept` not being deleted. */
  knownFeatures: number;
  unchanged: string[];
  kept: string[];

  features: Feature[];
  /** It relies on no write having used these features. */
  dropped?: DroppedFeatures;
  /** The features that its records have. An entry from the first release has no list, and its labels count as no write. */
  uses?: number[];
  /** Whole records, packed. */
  records: Uint32Array;
  deleted: string[];
  labels: LabelInput[];
  judgements: JudgementInput[];
  count: number;
  drift: Drift;
}

/** Has every node index its points under the next epoch, beside the one that serves. */
export interface EpochEntry {
  kind: 'epoch';
  id: string;
  epoch: EpochData;
  /** The drift that it was fitted on. */
  absorbed: Drift;
}

/** Puts an epoch in service, unless another has been announced since. */
export interface SwitchEntry {
  kind: 'switch';
  id: string;
  announcement: string;
}

export type Entry = WriteEntry | EpochEntry | SwitchEntry;
