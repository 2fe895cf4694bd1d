import { randomUUID } from 'node:crypto';
import type { JudgementInput, LabelInput, Status } from '../../engine/engine.ts';
import type { GraphDelta } from '../../engine/graph/delta.ts';
import type { DeltaSink } from '../../engine/graph/edge-feed.ts';
import type { Change } from '../../engine/state/graph-state.ts';
import { closedError } from '../../engine/threads/thread.ts';
import { Turns } from '../../engine/threads/turns.ts';
import { Trail, versions } from '../gateway/trail.ts';
import type { View } from '../gateway/view.ts';
import { Milestone } from '../milestone.ts';
import type { Remote } from '../nats/calls.ts';
import type { Node } from '../node.ts';
import { isUnavailable, pause } from '../patience.ts';
import type { EdgePart, EdgeService } from '../shard/edge-service.ts';

export type GraphStatus = Pick<Status, 'settledRevision' | 'backlog' | 'rebuilding'>;

/** Past this share of the graph, a rebuild is cheaper than catching up. */
const REBUILD_SHARE = 0.25;
const POINTS_A_PART = 4096;
const RETRY_MS = 250;

const NONE = new Uint32Array(0);
const NO_SCORES = new Float32Array(0);
const NOTHING: Omit<GraphDelta, 'revision'> = {
  reset: false,
  partial: true,
  left: NONE,
  joined: { slots: NONE, ids: [] },
  neighborhoods: {
    sources: NONE,
    ends: NONE,
    targets: NONE,
    scores: NO_SCORES,
    duplicateTargets: NONE,
    duplicateScores: NO_SCORES,
  },
  labels: [],
  judgements: [],
};

/**
 * Leads one replica of each shard from revision to revision, and passes the neighborhoods that change on to the
 * consumers. When one of them is lost, it picks again and rebuilds, while the last results go on serving.
 */
export class EdgeRelay {
  readonly #node: Node;
  readonly #sink: DeltaSink;
  readonly #ended: AbortSignal;
  readonly #trail: Trail;
  readonly #settled: Milestone;
  readonly #deliveries = new Turns();
  readonly #labels = new Map<string, LabelInput>();
  readonly #judgements = new Map<string, JudgementInput>();
  /** The consumers know points by number. A point keeps its number until it is deleted. */
  #slots = new Map<string, number>();
  #free: number[] = [];
  #session = '';
  #keepers: Remote<EdgeService>[] = [];
  #rebuilding: Status['rebuilding'] = null;
  #pending = 0;
  #running: Promise<void> | undefined;
  #due = false;

  constructor(node: Node, sink: DeltaSink, ended: AbortSignal) {
    this.#node = node;
    this.#sink = sink;
    this.#ended = ended;
    this.#settled = new Milestone(-1, ended);
    this.#trail = new Trail(node.replica.state, node.views, (change) => this.#onChange(change));
    this.#wake();
  }

  get status(): GraphStatus {
    const settledRevision = Math.max(0, this.#settled.value);
    return { settledRevision, backlog: this.#pending + this.#trail.backlog, rebuilding: this.#rebuilding };
  }

  settled(revision: number): Promise<void> {
    return this.#settled.reached(revision);
  }

  /** For when the term has ended. */
  async close(): Promise<void> {
    await this.#running;
    this.#trail.close();
  }

  #onChange({ labels, judgements }: Change): void {
    for (const label of labels) this.#labels.set(label.id, label);
    for (const pair of judgements) this.#judgements.set(JSON.stringify([pair.a, pair.b].sort()), pair);
    const { state, shard } = this.#node.replica;
    const size = state.snapshots.current.size * shard.count;
    if (this.#trail.backlog > 64 + size * REBUILD_SHARE || this.#labels.size + this.#judgements.size > 100_000 + size) {
      this.#trail.forget();
      this.#takeNotes();
    }
    this.#wake();
  }

  #wake(): void {
    this.#due = true;
    this.#running ??= Promise.resolve()
      .then(() => this.#run())
      .catch(this.#node.replica.state.fail);
  }

  async #run(): Promise<void> {
    for (let failing = false; this.#due && !this.#ended.aborted; ) {
      this.#due = false;
      try {
        await this.#trail.step(({ from, to, ids }) => (from ? this.#catchUp(from, to, ids) : this.#rebuild(to)));
        failing = false;
      } catch (error) {
        if (this.#ended.aborted) break;
        if (!isUnavailable(error)) throw error;
        if (!failing) this.#node.replica.state.log.warn(`The live graph will be rebuilt: ${(error as Error).message}`);
        failing = this.#due = true;
        this.#settled.disappoint(error);
        await pause(RETRY_MS, this.#ended).catch(() => {});
      }
    }
    this.#running = undefined;
  }

  async #catchUp(from: View, to: View, ids: string[]): Promise<void> {
    const notes = this.#takeNotes();
    this.#pending = ids.length;
    // Even with no point written, the keepers must hear of new features.
    if (ids.length === 0)
      await this.#onKeepers((keeper) => keeper.call('advance', this.#session, to.revision, NONE, NONE));
    for await (const { before, after, removed, added } of versions(from, to, ids)) {
      await this.#onKeepers((keeper) => keeper.call('advance', this.#session, to.revision, removed, added));
      const gone = [...before.keys()].filter((id) => !after.has(id));
      const joined = this.#join([...after.keys()].filter((id) => !before.has(id)));
      const left = gone.map((id) => this.#slotOf(id));
      for (const id of gone) this.#slots.delete(id);
      this.#free.push(...left);
      await this.#deliver(to, { left: new Uint32Array(left), joined });
    }
    await this.#relayEdges(to, () => {});
    await this.#finish(to, notes);
  }

  async #rebuild(view: View): Promise<void> {
    const { replica, shards } = this.#node;
    const judgements = replica.ledger.judgements.list();
    this.#takeNotes();
    this.#rebuilding = { stage: 'edges', fraction: 0 };
    const nodes = await Promise.all(shards.indexes.map((index) => shards.replicaOf(index)));
    this.#keepers = nodes.map((node) => shards.calls.on<EdgeService>(node, 'edges'));
    this.#session = randomUUID();
    await this.#onKeepers((keeper) => keeper.call('start', this.#session, view.revision));

    this.#slots = new Map();
    this.#free = [];
    await this.#deliver(view, { reset: true });
    const points: LabelInput[] = [];
    const introduce = (part: LabelInput[]) =>
      this.#deliver(view, {
        joined: this.#join(part.map(({ id }) => id)),
        labels: part.filter(({ label }) => label !== null),
      });
    for await (const { id, label } of view.walk({ after: null, bare: true })) {
      if (points.push({ id, label }) === POINTS_A_PART) await introduce(points.splice(0));
    }
    await introduce(points);
    this.#pending = this.#slots.size;
    await this.#relayEdges(view, ({ sources }) => {
      this.#pending -= sources.length;
      this.#rebuilding = { stage: 'edges', fraction: 1 - this.#pending / Math.max(1, this.#slots.size) };
    });
    this.#rebuilding = { stage: 'clusters and labels', fraction: 0 };
    await this.#finish(view, { judgements });
  }

  #relayEdges(view: View, onPart: (part: EdgePart) => void): Promise<void> {
    const slotsOf = (ids: string[]) => new Uint32Array(ids.map((id) => this.#slotOf(id)));
    return this.#onKeepers(async (keeper, calledOff) => {
      for (let more = true; more && !calledOff(); ) {
        const part = await keeper.call('take', this.#session, view.revision);
        const { sources, targets, duplicateTargets, left, ...rest } = part;
        const neighborhoods = {
          ...rest,
          sources: slotsOf(sources),
          targets: slotsOf(targets),
          duplicateTargets: slotsOf(duplicateTargets),
        };
        if (sources.length > 0) await this.#deliver(view, { neighborhoods });
        onPart(part);
        more = left > 0;
      }
    });
  }

  async #finish(view: View, notes: Partial<GraphDelta>): Promise<void> {
    await this.#deliver(view, { ...notes, partial: false });
    this.#pending = 0;
    const rebuilding = this.#rebuilding;
    const settle = () => {
      if (this.#rebuilding === rebuilding) this.#rebuilding = null;
      this.#settled.raise(view.revision);
    };
    this.#sink.settled().then(settle, (error) => this.#ended.aborted || this.#node.replica.state.fail(error));
  }

  /** It settles only when every task has, so that nothing of a failed step runs into the next. */
  async #onKeepers(task: (keeper: Remote<EdgeService>, calledOff: () => boolean) => Promise<void>): Promise<void> {
    const failures: unknown[] = [];
    const calledOff = () => failures.length > 0;
    await Promise.all(this.#keepers.map((keeper) => task(keeper, calledOff).catch((error) => failures.push(error))));
    if (calledOff()) throw failures[0];
  }

  #join(ids: string[]): GraphDelta['joined'] {
    const slots = Uint32Array.from(ids, (id) => {
      const slot = this.#free.pop() ?? this.#slots.size;
      this.#slots.set(id, slot);
      return slot;
    });
    return { slots, ids };
  }

  #slotOf(id: string): number {
    const slot = this.#slots.get(id);
    if (slot === undefined) throw new Error(`a shard named ${JSON.stringify(id)}, which is not in the graph`);
    return slot;
  }

  #takeNotes(): Pick<GraphDelta, 'labels' | 'judgements'> {
    const notes = { labels: [...this.#labels.values()], judgements: [...this.#judgements.values()] };
    this.#labels.clear();
    this.#judgements.clear();
    return notes;
  }

  #deliver({ revision }: View, delta: Partial<GraphDelta>): Promise<void> {
    return this.#deliveries.take(() => {
      if (this.#ended.aborted) throw closedError();
      return this.#sink.take({ ...NOTHING, revision, ...delta });
    });
  }
}
