import type { JudgementInput, LabelInput, Progress } from '../engine.ts';
import { Follower, type Step } from '../state/follower.ts';
import type { Change, GraphState } from '../state/graph-state.ts';
import type { Snapshot } from '../state/snapshots.ts';
import { closedError, startThread, type Thread } from '../threads/thread.ts';
import type { GraphDelta } from './delta.ts';
import type { EdgeKeeper, EdgeKeeperSetup } from './edge-keeper.ts';
import type { Insights } from './insights/insights.ts';

/** What the feed delivers to. It takes one delta at a time, and settles at its own pace. */
export type DeltaSink = Pick<Insights, 'take' | 'settled'>;

/** Catching up costs about this many searches a written point, so past that share of the graph a rebuild is cheaper. */
const SEARCHES_A_WRITE = 2.5;
const POINTS_A_PART = 4096;
/** In a rebuild, where each needs a search. */
const SOURCES_A_PART = 512;

const NONE = new Uint32Array(0);

function emptyDelta(revision: number): GraphDelta {
  const scores = new Float32Array(0);
  const neighborhoods = {
    sources: NONE,
    ends: NONE,
    targets: NONE,
    scores,
    duplicateTargets: NONE,
    duplicateScores: scores,
  };
  const joined = { slots: NONE, ids: [] };
  return { revision, reset: false, partial: true, left: NONE, joined, neighborhoods, labels: [], judgements: [] };
}

/** Drives the edge keeper from the serving thread, behind the writer, and passes what changes on as deltas. */
export class EdgeFeed {
  /** The last revision that the sink has taken in whole. */
  settledRevision = 0;
  rebuilding: Progress | null = null;
  readonly #state: GraphState;
  readonly #sink: DeltaSink;
  readonly #keeper: Thread<EdgeKeeper>;
  readonly #follower: Follower;
  readonly #labels = new Map<string, LabelInput>();
  readonly #judgements = new Map<string, JudgementInput>();
  #waiters: { revision: number; resolve(): void; reject(error: unknown): void }[] = [];
  /** The sink's work on the last delta, which runs beside the keeper's work on the next. */
  #delivering: Promise<void> = Promise.resolve();
  /** The id of the generation that the keeper has. */
  #generation = 0;
  #pending = 0;
  #built = false;
  #stale = true;
  #mayAbandon = true;
  #running = false;
  #due = false;
  #closed = false;

  constructor(state: GraphState, sink: DeltaSink) {
    this.#state = state;
    this.#sink = sink;
    this.#keeper = startThread<EdgeKeeper, EdgeKeeperSetup>({
      module: 'graph/edge-keeper',
      setup: { table: state.points.table.shared, graph: state.config.graph },
      inline: state.inline,
      onDeath: state.fail,
    });
    this.#follower = new Follower(state, (change) => this.#onChange(change));
    this.#wake();
  }

  /** How many points the keeper has yet to take in. */
  get backlog(): number {
    return this.#stale ? this.#state.snapshots.current.size : this.#follower.backlog + this.#pending;
  }

  /** Resolves once every write acknowledged so far is reflected. */
  settled(): Promise<void> {
    const { revision } = this.#state.snapshots.current.moment;
    return new Promise((resolve, reject) => {
      if (this.#closed) reject(closedError());
      else if (this.#built && this.settledRevision >= revision) resolve();
      else this.#waiters.push({ revision, resolve, reject });
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const { reject } of this.#waiters.splice(0)) reject(closedError());
    await this.#keeper.close();
    this.#follower.close();
  }

  #onChange({ labels, judgements }: Change): void {
    const { size } = this.#state.snapshots.current;
    if (!this.#stale) {
      for (const label of labels) this.#labels.set(label.id, label);
      for (const judgement of judgements)
        this.#judgements.set(JSON.stringify([judgement.a, judgement.b].sort()), judgement);
      const notes = this.#labels.size + this.#judgements.size;
      if (this.#follower.backlog > 64 + size / SEARCHES_A_WRITE || notes > 100_000 + size) this.#giveUp();
    }
    this.#wake();
  }

  /** Drops the backlog, and has the next step rebuild. */
  #giveUp(): void {
    this.#stale = true;
    this.#due = true;
    this.#follower.forget();
  }

  #wake(): void {
    this.#due = true;
    if (this.#running) return;
    this.#running = true;
    queueMicrotask(() => this.#run().catch(this.#state.fail));
  }

  async #run(): Promise<void> {
    while (this.#due && !this.#closed) {
      this.#due = false;
      if (this.#isOutdated()) this.#follower.forget();
      await this.#follower.step((step) => (step.from ? this.#catchUp(step, step.from) : this.#rebuild(step.to)));
    }
    this.#running = false;
  }

  #isOutdated(): boolean {
    return this.#stale || this.#generation !== this.#state.snapshots.current.generation.shared.id;
  }

  async #catchUp({ to, added, removed }: Step, from: Snapshot): Promise<void> {
    const notes = this.#takeNotes();
    this.#pending = added.length + removed.length;
    if (from.catalog !== to.catalog) await this.#keeper.call('setFeatures', to.catalog.features);
    const sources = this.#pending > 0 ? await this.#keeper.call('advance', added, removed, to.size) : NONE;
    if (!sources) return this.#giveUp();
    let delta = { ...emptyDelta(to.moment.revision), left: removed, joined: this.#join(added.slice(0, POINTS_A_PART)) };
    for (let at = POINTS_A_PART; at < added.length; at += POINTS_A_PART) {
      await this.#deliver(delta);
      delta = { ...emptyDelta(to.moment.revision), joined: this.#join(added.slice(at, at + POINTS_A_PART)) };
    }
    for (let at = 0; at < sources.length; at += POINTS_A_PART) {
      if (at > 0) {
        await this.#deliver(delta);
        delta = emptyDelta(to.moment.revision);
      }
      delta.neighborhoods = await this.#keeper.call('take', sources.slice(at, at + POINTS_A_PART), to.moment);
    }
    await this.#deliver({ ...delta, ...notes, partial: false });
    this.#pending = 0;
  }

  async #rebuild({ moment, generation, catalog }: Snapshot): Promise<void> {
    const { points } = this.#state;
    const judgements = this.#state.judgements.list();
    const slots = points.table.visibleSlots(moment);
    const blank = emptyDelta(moment.revision);
    this.#takeNotes();
    this.#stale = false;
    this.#generation = generation.shared.id;
    this.#pending = slots.length;
    this.rebuilding = { stage: 'edges', fraction: 0 };
    await this.#keeper.call('reset', generation.shared, catalog.features);
    await this.#deliver({ ...blank, reset: true });
    for (let at = 0; at < slots.length; at += POINTS_A_PART) {
      const joined = this.#join(slots.slice(at, at + POINTS_A_PART));
      const labelled = joined.ids.map((id, i) => ({ id, label: points.labels.at(joined.slots[i], moment.revision) }));
      await this.#deliver({ ...blank, joined, labels: labelled.filter(({ label }) => label !== null) });
    }
    for (let at = 0; at < slots.length; at += SOURCES_A_PART) {
      // A rebuild that is already out of date is abandoned, but never two in a row, or steady writes could starve all.
      if (this.#isOutdated() && this.#mayAbandon && at < slots.length / 2) {
        this.#mayAbandon = false;
        return this.#giveUp();
      }
      const neighborhoods = await this.#keeper.call('take', slots.slice(at, at + SOURCES_A_PART), moment);
      await this.#deliver({ ...blank, neighborhoods });
      this.#pending = Math.max(0, slots.length - at - SOURCES_A_PART);
      this.rebuilding = { stage: 'edges', fraction: 1 - this.#pending / slots.length };
    }
    this.rebuilding = { stage: 'clusters and labels', fraction: 0 };
    await this.#deliver({ ...blank, judgements, partial: false });
    this.#mayAbandon = true;
  }

  #join(slots: Uint32Array): GraphDelta['joined'] {
    return { slots, ids: Array.from(slots, (slot) => this.#state.points.table.idOf(slot)) };
  }

  #takeNotes(): Pick<GraphDelta, 'labels' | 'judgements'> {
    const notes = { labels: [...this.#labels.values()], judgements: [...this.#judgements.values()] };
    this.#labels.clear();
    this.#judgements.clear();
    return notes;
  }

  /** Resolves when the sink has started on this delta. */
  async #deliver(delta: GraphDelta): Promise<void> {
    await this.#delivering;
    if (this.#closed) throw closedError();
    const rebuilding = this.rebuilding;
    const { fail } = this.#state;
    const finish = () => {
      if (this.rebuilding === rebuilding) this.rebuilding = null;
      this.#built = true;
      // Two steps that settle together may be reported in either order.
      this.settledRevision = Math.max(this.settledRevision, delta.revision);
      const waiters = this.#waiters;
      this.#waiters = waiters.filter(({ revision }) => revision > delta.revision);
      for (const { revision, resolve } of waiters) if (revision <= delta.revision) resolve();
    };
    this.#delivering = this.#sink.take(delta).then(() => {
      if (!delta.partial) this.#sink.settled().then(finish, fail);
    }, fail);
  }
}
