import type { Feature } from '../engine/config.ts';
import type { Edge, Judgement, Point } from '../engine/engine.ts';
import { KithError } from '../engine/errors.ts';
import type { ClusterKind, GraphChange, Prediction } from '../engine/live-graph.ts';
import type { LoadTarget } from '../files/load.ts';

export const PAGE_SIZE = 1_000;

export interface TrainingRows {
  columns: string[];
  /** `a`, `b`, `similar`, then a value for each column. */
  rows: AsyncIterable<unknown[][]>;
}

/** What the commands need of a graph, be it behind a server or in a data folder. Long results come in pages. */
export interface GraphAccess extends AsyncDisposable {
  /** With `settled`, first waits for the live graph to catch up. */
  features(options: { settled: boolean }): Promise<Feature[]>;
  loadTarget(): Promise<LoadTarget>;
  points(): AsyncIterable<Point[]>;
  judgements(): AsyncIterable<Judgement[]>;
  edges(): AsyncIterable<Edge[]>;
  memberships(kind: ClusterKind): AsyncIterable<{ id: string; cluster: { id: string; size: number } | null }[]>;
  predictions(top: number): AsyncIterable<{ id: string; predictions: Prediction[] | null }[]>;
  training(): Promise<TrainingRows>;
  model(): AsyncIterable<Uint8Array>;
  backup(): AsyncIterable<Uint8Array>;
}

/** The edges of one revision: the snapshot that a subscription to edge changes starts with. */
export async function* edgeSnapshot(
  changes: AsyncIterable<Pick<GraphChange, 'reset' | 'partial' | 'upserted'>>,
): AsyncGenerator<Edge[]> {
  let started = false;
  for await (const { reset, partial, upserted } of changes) {
    if (reset && started) break;
    started = true;
    yield upserted;
    if (!partial) return;
  }
  throw new KithError('UNAVAILABLE', 'the graph was rebuilt or closed while its edges were being read; try again');
}
