import type { WriteResult } from '../engine.ts';
import type { ClusterKind } from '../live-graph.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import type { Drift } from '../points/drift.ts';

/** One step of a commit. A key is a whole number that the writer gives a point when it is inserted, in rising order. */
export type StoreChange =
  | { kind: 'point'; key: number; record: Uint8Array }
  /** Takes the point's label and judgements too, including those from earlier in the same commit. */
  | { kind: 'delete'; key: number }
  | { kind: 'label'; key: number; label: string | null }
  | { kind: 'judgement'; a: number; b: number; similar: boolean | null }
  /** Null forgets the request. */
  | { kind: 'request'; id: string; result: Receipt | null }
  | { kind: 'head'; head: Head }
  /** Plain objects, arrays and typed arrays; possibly a hundred megabytes. */
  | { kind: 'epoch'; epoch: unknown };

/** What is remembered of a write that had a request id. Stores from the first release have no digests. */
export interface Receipt extends WriteResult {
  digest?: string;
}

/** What every commit restates. */
export interface Head {
  revision: number;
  features: readonly NumberedFeature[];
  /** The configuration as the user gave it, in JSON. */
  config: string;
  drift: Drift;
  /** True while a first load is under way. A store found in this state is emptied. */
  loading: boolean;
}

/** The alert logs are stored as one more kind: an entry stands for a point, and its stamp for a cluster. */
export type MemoryKind = ClusterKind | 'ALERTS';

/** Which cluster each point was last in, kept so that cluster ids last through a restart. */
export interface ClusterMemory {
  readClusters(kind: MemoryKind): { nextId: number; members: Iterable<[point: string, cluster: number]> };
  /** Null takes a point out of its cluster. */
  writeClusters(kind: MemoryKind, nextId: number, moves: [point: string, cluster: number | null][]): Promise<void>;
}

/** The durable copy of a graph. It is read once, at start-up; queries never touch it. */
export interface Store extends ClusterMemory {
  /** Null for a store that has never been committed to. */
  readHead(): Head | null;
  readEpoch(): unknown;
  /** By rising key. A record's bytes are valid only until the next is asked for. */
  readPoints(): Iterable<[key: number, record: Uint8Array]>;
  readLabels(): Iterable<[key: number, label: string]>;
  readJudgements(): Iterable<[a: number, b: number, similar: boolean]>;
  readRequests(): Iterable<[id: string, result: Receipt]>;

  /**
   * Applies all the changes, in order, or none, and resolves once they are flushed. It rejects with UNAVAILABLE when
   * the disk refuses, and may then be tried again. The caller waits for one commit before it starts the next.
   */
  commit(changes: readonly StoreChange[]): Promise<void>;
  /** Empties the store. If it is interrupted, the head is still there. After a failure the store must be closed. */
  clear(): Promise<void>;
  backup(): AsyncIterable<Uint8Array>;
  close(): Promise<void>;
}
