import type { JudgementInput, LabelInput } from '../../engine.ts';

/**
 * What the top-k scores say: that two points are one thing, or that they are of one class. They are `provisional` under
 * an epoch that was fitted on no points and is about to be replaced.
 */
export type ScoreMeaning = 'matches' | 'classes' | 'provisional';

export interface Trust {
  scores: ScoreMeaning;
  /** Set once the graph has grown well past the points that its epoch was fitted on. It has the scores that rules give. */
  outgrown: { rules: number[] } | null;
}

/**
 * What the edge feed tells the consumers. Points go by slot, which in a cluster is a handle: a small integer that names one version of a point, and
 * that is used again once the point has left. An update makes the old slot leave and a new one join under the same id.
 *
 * A step is any number of partial deltas and then one that is not. Within a delta the fields apply in the order below.
 * By the end of a step, every point that had an edge to a slot that left has been given a new neighborhood.
 */
export interface GraphDelta extends Partial<Trust> {
  revision: number;
  /**
   * Starts a step that states the whole graph afresh: every point, neighborhood, label and judgement. Until that step
   * ends, the graph before it goes on serving. A reset may cut short an earlier step, which then counts for nothing.
   */
  reset: boolean;
  /** With `reset`: the edges go on from those of the last run, so its communities still fit them. */
  resumed?: boolean;
  partial: boolean;
  /** How many parts of neighborhoods the edge worker has posted to the consumers' port. They come before this delta. */
  posted?: number;
  left: Uint32Array;
  /** A slot joins before any neighborhood names it. */
  joined: { slots: Uint32Array; ids: string[] };
  neighborhoods: Neighborhoods;
  /**
   * A point keeps its label and judgements through an update, and loses them when its id is gone at the end of a step.
   * An id that was deleted and written again within a step has the lost ones listed here as null. Entries apply in
   * order, and those that name an id that is gone mean nothing.
   */
  labels: LabelInput[];
  judgements: JudgementInput[];
}

/** Whole neighborhoods, best edge first. Those of `sources[i]` lie from `ends[i - 1]` (or 0) to `ends[i]`. */
export interface Neighborhoods {
  sources: Uint32Array;
  ends: Uint32Array;
  targets: Uint32Array;
  scores: Float32Array;
  /** The edges that duplicates go by, as many as the others. They differ for a point whose top k are all matches. */
  duplicateTargets: Uint32Array;
  /** How likely the two are the same thing. Under class labels, a model of its own gives this. */
  duplicateScores: Float32Array;
  /** In a graph that links, the table that each of `sources` came from. */
  origins?: Uint32Array;
}

const NONE = new Uint32Array(0);
const NO_SCORES = new Float32Array(0);

/** A partial delta that changes nothing. */
export function emptyDelta(revision: number): GraphDelta {
  const edges = { targets: NONE, scores: NO_SCORES, duplicateTargets: NONE, duplicateScores: NO_SCORES };
  const [joined, neighborhoods] = [
    { slots: NONE, ids: [] },
    { sources: NONE, ends: NONE, ...edges },
  ];
  return { revision, reset: false, partial: true, left: NONE, joined, neighborhoods, labels: [], judgements: [] };
}
