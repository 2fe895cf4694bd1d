import type { Analytics } from '../analytics/analytics.ts';
import { emptyDelta, type GraphDelta } from '../analytics/changes/delta.ts';
import type { JudgementInput, LabelInput, Progress, Status } from '../engine.ts';
import { isUnavailable } from '../errors.ts';
import { collectGarbage } from '../memory/collect.ts';
import type { Change } from '../state/graph-state.ts';
import { pause } from '../threads/lifetime.ts';
import { Mutex } from '../threads/mutex.ts';
import { piecesOf } from '../threads/pieces.ts';
import { closedError } from '../threads/thread.ts';
import { Watermark } from '../threads/watermark.ts';
import { Follower, type Step } from '../views/follower.ts';
import { membersOf, type View, type Views } from '../views/view.ts';
import { AlertScout } from './alert-scout.ts';
import type { ShardEdges } from './shard-edges.ts';
import { trustIn } from './trust.ts';

/** What the feed delivers to. It takes one delta at a time, and settles at its own pace. */
export type DeltaSink = Pick<Analytics, 'take' | 'settled' | 'takeEarly' | 'leastAlerted'>;

export type GraphStatus = Pick<Status, 'settledRevision' | 'backlog' | 'rebuilding'>;

/** Once this share of the points has been written, a rebuild is cheaper than catching up. */
const REBUILD_SHARE = 0.3;
const IDS_A_PIECE = 2048;
const RETRY_MS = 250;
/** Between two steps, the lists of the next epoch get half as long as the steps took, within these bounds. */
const [LEAST_SLICE_MS, MOST_SLICE_MS] = [25, 1_000];
/** A step costs something however few writes it has, so while they keep coming, steps start at least this far apart. */
const STEP_MS = 25;

/**
 * Leads the edge worker of each shard from revision to revision, behind the writer, and tells the consumers where each
 * step begins and ends. When a shard is lost it rebuilds, while the last results go on serving.
 */
export class EdgeFeed {
  readonly #views: Views;
  readonly #sink: DeltaSink;
  readonly #shardsOf: (view: View) => Promise<ShardEdges[]>;
  readonly #follower: Follower;
  readonly #closing = new AbortController();
  /** The last revision that the sink has taken in whole. */
  readonly #settled = new Watermark(-1, this.#closing.signal);
  readonly #labels = new Map<string, LabelInput>();
  readonly #judgements = new Map<string, JudgementInput>();
  /** Held for a step, and while the epoch is switched. */
  readonly #turns = new Mutex();
  readonly #deliveries = new Mutex();
  /** The sink's work on the last delta, which runs beside the workers' on the next. */
  #delivering: Promise<void> = Promise.resolve();
  readonly #scout: AlertScout;
  #shards: ShardEdges[] = [];
  #rebuilding: Progress | null = null;
  /** The points of the step under way that are yet to be taken in. */
  #pending = 0;
  /** The parts that a worker has posted to the sink since the last delta. */
  #posted = 0;
  #mayAbandon = true;
  #failing = false;

  /** `shardsOf` is asked at each rebuild that starts from nothing. */
  constructor(views: Views, sink: DeltaSink, shardsOf: (view: View) => Promise<ShardEdges[]>) {
    this.#views = views;
    this.#sink = sink;
    this.#shardsOf = shardsOf;
    this.#scout = new AlertScout(views, sink, this.#closing.signal);
    this.#follower = new Follower(
      views,
      (change) => this.#onChange(change),
      async () => {
        const started = performance.now();
        await this.#turns.run(() => this.#step((step) => this.#follow(step)));
        const rest = started + STEP_MS - performance.now();
        if (rest > 0 && this.#follower.backlog > 0) await pause(rest, this.#closing.signal).catch(() => {});
      },
    );
    this.#follower.wake();
  }

  get status(): GraphStatus {
    const backlog = this.#follower.isFollowing ? this.#follower.backlog + this.#pending : this.#estimatedSize;
    return { settledRevision: Math.max(0, this.#settled.value), backlog, rebuilding: this.#rebuilding };
  }

  /** Resolves once every write that this process has seen is reflected. */
  settled(): Promise<void> {
    return this.#settled.reached(this.#views.state.snapshots.current.moment.revision);
  }

  /**
   * Builds the lists of the epoch that is being indexed, between the steps that keep the serving ones current, and then
   * runs `switchOver`. A graph that is not current has nothing to lose, and switches at once.
   */
  async changeEpoch(switchOver: () => Promise<void>, onProgress: (fraction: number) => void): Promise<void> {
    const isCurrent = () =>
      this.#follower.isFollowing && this.#rebuilding?.stage !== 'edges' && !this.#closing.signal.aborted;
    let rested = performance.now();
    const turn = async (): Promise<'switched' | 'building' | 'failed'> => {
      let due: number | null = null;
      if (!isCurrent()) return 'failed';
      await this.#step(async (step) => {
        if (step.from?.snapshot !== step.to.snapshot) await this.#follow(step);
        const ms = Math.min(MOST_SLICE_MS, Math.max(LEAST_SLICE_MS, (performance.now() - rested) / 2));
        if (isCurrent()) due = await this.#prepare(step.to, ms);
      }).catch(this.#fail);
      rested = performance.now();
      if (due === null) return 'failed';
      onProgress(Math.max(0, 1 - due / Math.max(1, this.#estimatedSize)));
      if (due > 0) return 'building';
      this.#follower.expectsEpoch = true;
      return switchOver().then(() => 'switched');
    };
    let outcome = 'building';
    while (outcome === 'building' && isCurrent()) outcome = await this.#turns.run(turn);
    if (outcome !== 'switched') await switchOver();
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#turns.run(() => {});
    await Promise.all([this.#follower.close(), this.#scout.stopped()]);
  }

  get #estimatedSize(): number {
    return this.#views.state.snapshots.current.size * this.#views.shard.count;
  }

  #onChange(change: Change): void {
    const { labels, judgements } = change;
    this.#scout.note(change);
    for (const label of labels) this.#labels.set(label.id, label);
    for (const pair of judgements) this.#judgements.set(JSON.stringify([pair.a, pair.b].sort()), pair);
    const [size, notes] = [this.#estimatedSize, this.#labels.size + this.#judgements.size];
    if (this.#follower.backlog > 64 + size * REBUILD_SHARE || notes > 100_000 + size) this.#startOver();
    this.#follower.wake();
  }

  /** Drops the backlog, and has the next step rebuild. */
  #startOver(): void {
    this.#follower.forget();
    this.#takeNotes();
    this.#follower.wake();
  }

  async #step(task: (step: Step) => Promise<void>): Promise<void> {
    const { signal } = this.#closing;
    if (signal.aborted) return;
    try {
      await this.#follower.step(task);
      this.#failing = false;
    } catch (error) {
      if (signal.aborted) return;
      if (!isUnavailable(error)) throw error;
      if (!this.#failing) this.#views.state.log.warn(`The live graph will be rebuilt: ${error.message}`);
      this.#failing = true;
      this.#settled.rejectWaiters(error);
      await pause(RETRY_MS, signal).catch(() => {});
      this.#follower.wake();
    }
  }

  #follow(step: Step): Promise<void> {
    return step.from?.snapshot.generation === step.to.snapshot.generation ? this.#catchUp(step) : this.#rebuild(step);
  }

  async #catchUp(step: Step): Promise<void> {
    const notes = this.#takeNotes();
    this.#pending = step.ids.length;
    const inTime = await this.#advance(step, (delta) => this.#deliver(step.to, delta));
    if (!inTime) return this.#startOver();
    await this.#takeEdges(step.to, () => true);
    await this.#finish(step.to, notes);
  }

  /** Takes the written points into the shards' lists. Returns false if there are none to build on, or they gave up. */
  async #advance({ from, to, ids }: Step, tell?: (delta: Partial<GraphDelta>) => Promise<void>): Promise<boolean> {
    if (!from) return false;
    for (const piece of piecesOf(ids, IDS_A_PIECE)) {
      const { changes, joinedIds } = await to.changesSince(from, piece);
      await tell?.({ left: changes.left, joined: { slots: changes.joined, ids: joinedIds } });
      if (!(await this.#onShards((shard) => shard.advance(to, changes, piece.length / ids.length)))) return false;
    }
    return true;
  }

  /** Returns how many lists of the next epoch are still to be made, or null if some shard cannot make them. */
  async #prepare(view: View, ms: number): Promise<number | null> {
    let due = 0;
    const able = await this.#onShards(async (shard) => {
      const own = await shard.prepare(view, ms);
      due += own ?? 0;
      return own !== null;
    });
    return able ? due : null;
  }

  /** States the whole graph afresh. A step that comes from the epoch before finds its lists ready. */
  async #rebuild(step: Step): Promise<void> {
    const view = step.to;
    const judgements = this.#views.state.judgements.list();
    this.#takeNotes();
    this.#pending = this.#estimatedSize;
    this.#rebuilding = { stage: 'edges', fraction: 0 };
    const prepared = await this.#advance(step);
    if (!prepared) this.#shards = await this.#shardsOf(view);
    let resumed = true;
    await this.#onShards(async (shard) => {
      if (!(await shard.reset(view, prepared))) resumed = false;
      return true;
    });
    await this.#deliver(view, { reset: true, resumed });
    let size = 0;
    for await (const { slots, ids, labels } of membersOf(view, this.#views.shard.count)) {
      const labelled = ids.map((id, i) => ({ id, label: labels[i] })).filter(({ label }) => label !== null);
      await this.#deliver(view, { joined: { slots, ids }, labels: labelled });
      size += ids.length;
    }
    this.#pending = size;
    const whole = await this.#takeEdges(view, (taken) => {
      this.#pending -= taken;
      this.#rebuilding = { stage: 'edges', fraction: 1 - this.#pending / Math.max(1, size) };
      // A rebuild that is already out of date is abandoned, but never two in a row, or steady writes could starve all.
      return this.#follower.isFollowing || !this.#mayAbandon || this.#pending <= size / 2;
    });
    this.#mayAbandon = whole;
    if (!whole) return this.#startOver();
    this.#rebuilding = { stage: 'clusters and labels', fraction: 0 };
    await this.#finish(view, { judgements });
  }

  /** Has every shard give the edges that are due. Returns false if `goOn` called that off. */
  #takeEdges(view: View, goOn: (taken: number) => boolean): Promise<boolean> {
    return this.#onShards(async (shard, calledOff) => {
      for (let due = 1; due > 0; ) {
        if (this.#closing.signal.aborted) throw closedError();
        if (calledOff()) return false;
        const part = await shard.take(view);
        if (part.neighborhoods) await this.#deliver(view, { neighborhoods: part.neighborhoods });
        else this.#posted++;
        if (!goOn(part.taken)) return false;
        due = part.due;
      }
      return true;
    });
  }

  /**
   * Returns whether the task returned true on every shard. One that does not calls off the others. It settles only when
   * all have, so that nothing of a broken step runs into the next.
   */
  async #onShards(task: (shard: ShardEdges, calledOff: () => boolean) => Promise<boolean>): Promise<boolean> {
    const failures: unknown[] = [];
    let going = true;
    const run = async (shard: ShardEdges) => {
      if (!(await task(shard, () => !going || failures.length > 0))) going = false;
    };
    await Promise.all(this.#shards.map((shard) => run(shard).catch((error) => failures.push(error))));
    if (failures.length > 0) throw failures[0];
    return going;
  }

  async #finish(view: View, notes: Partial<GraphDelta>): Promise<void> {
    await this.#deliver(view, { ...notes, partial: false });
    this.#pending = 0;
    const rebuilding = this.#rebuilding;
    const { revision } = view.snapshot.moment;
    this.#delivering
      .then(() => {
        this.#scout.overtaken(view.snapshot);
        return this.#sink.settled();
      })
      .then(() => {
        if (rebuilding && this.#rebuilding === rebuilding) {
          this.#rebuilding = null;
          collectGarbage(this.#estimatedSize);
        }
        this.#settled.raise(revision);
      }, this.#fail);
  }

  #takeNotes(): Pick<GraphDelta, 'labels' | 'judgements'> {
    const notes = { labels: [...this.#labels.values()], judgements: [...this.#judgements.values()] };
    this.#labels.clear();
    this.#judgements.clear();
    return notes;
  }

  /** Resolves when the sink has started on this delta. */
  #deliver({ snapshot }: View, delta: Partial<GraphDelta>): Promise<void> {
    return this.#deliveries.run(async () => {
      await this.#delivering;
      if (this.#closing.signal.aborted) throw closedError();
      const whole = {
        ...emptyDelta(snapshot.moment.revision),
        posted: this.#posted,
        ...trustIn(this.#views, snapshot),
        ...delta,
      };
      this.#posted = 0;
      this.#delivering = this.#sink.take(whole).catch(this.#fail);
    });
  }

  readonly #fail = (error: unknown) => {
    if (!this.#closing.signal.aborted) this.#views.state.fail(error);
  };
}
