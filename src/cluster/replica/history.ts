import type { GraphState } from '../../engine/state/graph-state.ts';
import type { Snapshot } from '../../engine/state/snapshots.ts';
import { Watermark } from '../../engine/threads/watermark.ts';
import type { Calls } from '../nats/calls.ts';
import type { Nats } from '../nats/connection.ts';
import { TransientError } from '../retry.ts';

/** A snapshot that stays whole until it is disposed of. */
export interface Hold extends Disposable {
  readonly snapshot: Snapshot;
}

const SUBJECT = 'kith.revisions';
const BEAT_MS = 1_000;
/** Counted in this node's own beats, so that a stall here does not look like silence elsewhere. */
const BEATS_KEPT = 6;

const behind = { ms: 5_000, error: () => new TransientError('a replica is behind the write log') };

/**
 * The recent revisions of this shard, so that all shards can answer at the same one. Every node keeps saying which
 * revisions it is reading at, and a revision goes a few seconds after it was last current or named.
 */
export class History {
  /** Told of each revision that goes. */
  onExpiry: (revision: number) => void = () => {};
  readonly #state: GraphState;
  readonly #kept = new Map<number, { snapshot: Snapshot; holds: number; named: number; beats: number }>();
  readonly #revision: Watermark;

  constructor(state: GraphState, { connection, stopped }: Nats, calls: Calls) {
    this.#state = state;
    this.#revision = new Watermark(-1, stopped);
    this.#keepCurrent();
    state.listeners.add(() => this.#keepCurrent());
    calls.listen(SUBJECT, (message) => {
      for (const revision of message.json<number[]>()) {
        const kept = this.#kept.get(revision);
        if (kept) kept.beats = BEATS_KEPT;
      }
    });
    const timer = setInterval(() => {
      const named = this.#beat();
      if (named.length > 0 && !connection.isClosed()) connection.publish(SUBJECT, JSON.stringify(named));
    }, BEAT_MS);
    stopped.addEventListener('abort', () => clearInterval(timer));
    if (stopped.aborted) clearInterval(timer);
  }

  reached(revision: number): Promise<void> {
    return this.#revision.reached(revision, behind);
  }

  /** With `everywhere`, the other nodes keep that revision too. */
  hold(revision: number, everywhere: boolean): Hold {
    const kept = this.#kept.get(revision);
    if (!kept) throw new TransientError(`a replica does not have revision ${revision}`);
    const count = (step: number) => {
      kept.holds += step;
      if (everywhere) kept.named += step;
    };
    count(1);
    return { snapshot: kept.snapshot, [Symbol.dispose]: () => count(-1) };
  }

  async read<Result>(revision: number, task: (snapshot: Snapshot) => Result | Promise<Result>): Promise<Result> {
    await this.reached(revision);
    using hold = this.hold(revision, false);
    return await task(hold.snapshot);
  }

  #keepCurrent(): void {
    const snapshot = this.#state.snapshots.pin();
    this.#kept.set(snapshot.moment.revision, { snapshot, holds: 0, named: 0, beats: BEATS_KEPT });
    this.#revision.raise(snapshot.moment.revision);
  }

  /** Lets go of what nobody wants, and returns the revisions that the other nodes should keep. */
  #beat(): number[] {
    const named: number[] = [];
    for (const [revision, kept] of this.#kept) {
      if (kept.named > 0) named.push(revision);
      if (kept.holds > 0 || revision === this.#revision.value || --kept.beats > 0) continue;
      this.#kept.delete(revision);
      this.onExpiry(revision);
      this.#state.snapshots.release(kept.snapshot);
    }
    return named;
  }
}
