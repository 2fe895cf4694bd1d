import type { Config } from '../config.ts';
import type { Meanings } from '../encoding/meanings.ts';
import type { JudgementInput, LabelInput } from '../engine.ts';
import type { Generation } from '../epoch/generation.ts';
import type { Kernel, Logger } from '../options.ts';
import type { Judgements } from '../points/judgements.ts';
import type { Points } from '../points/points.ts';
import type { Reader } from '../reading/reader.ts';
import type { Pool } from '../threads/pool.ts';
import type { Generations } from './generations.ts';
import type { Snapshot, Snapshots } from './snapshots.ts';

/** What one revision changed in the whole graph. An epoch change has nothing in any list. */
export interface Change {
  /** The points that were written or deleted. */
  ids: string[];
  /** These two are slots of this process. */
  added: number[];
  removed: number[];
  /** These two include what a delete took with it. */
  labels: LabelInput[];
  judgements: JudgementInput[];
}

export interface Preview {
  /** Runs a task on a pinned snapshot as it would be under another generation. It gives null where it cannot. */
  preview<Result>(snapshot: Snapshot, task: (snapshot: Snapshot) => Promise<Result>): Promise<Result | null>;
}

/** What the parts of an engine share, on the serving thread. */
export interface GraphState {
  readonly config: Config;
  readonly kernel: Kernel;
  /** Whether services run on this thread instead of their own. */
  readonly inline: boolean;
  readonly log: Logger;
  readonly points: Points;
  readonly judgements: Judgements;
  readonly meanings: Meanings;
  readonly readers: Pool<Reader>;
  readonly generations: Generations;
  readonly snapshots: Snapshots;
  /** The generation that is being made ready to serve, if any. */
  next?: Preview;
  /** Told of each change, once its snapshot is current. */
  readonly listeners: Set<(change: Change) => void>;
  /** For an error in background work, after which results could not be trusted. It is ignored during `close`. */
  fail(error: unknown): void;
}

/** Puts a generation in service at the next revision. It must have every current slot. */
export function publishGeneration(
  { snapshots, listeners }: GraphState,
  generation: Generation,
  revision: number,
): void {
  const { current } = snapshots;
  snapshots.advance({ ...current, generation, moment: { ...current.moment, revision } }, [], []);
  for (const listener of listeners) listener({ ids: [], added: [], removed: [], labels: [], judgements: [] });
}
