import type { Analytics } from '../analytics/analytics.ts';
import type { EarlyStep } from '../analytics/reach/recent-writes.ts';
import type { LabelInput } from '../engine.ts';
import { isUnavailable } from '../errors.ts';
import { queriesIn } from '../reading/query.ts';
import type { Change } from '../state/graph-state.ts';
import type { Snapshot } from '../state/snapshots.ts';
import { pause } from '../threads/lifetime.ts';
import { inPieces } from '../threads/pieces.ts';
import type { View, Views } from '../views/view.ts';
import { trustIn } from './trust.ts';

/** A write is scouted once the live graph has kept it waiting this long. */
const LAG_MS = 50;
/** While writes keep coming, its steps start this far apart. */
const STEP_MS = 15;
/** More waiting points than this are a bulk load, whose alerts the live graph will raise about as soon. */
const MOST_WAITING = 20_000;
const IDS_ONLY = { features: false, charge() {} };

interface Waiting {
  revision: number;
  time: number;
  ids: string[];
  labels: LabelInput[];
}

/**
 * Keeps alerts prompt while the live graph is behind, as it is in a burst of writes or a rebuild. It finds only the top k
 * of each written point, which is a small part of what a write costs the graph, and sends those edges ahead.
 */
export class AlertScout {
  readonly #views: Views;
  readonly #sink: Pick<Analytics, 'takeEarly' | 'leastAlerted'>;
  readonly #closing: AbortSignal;
  #waiting: Waiting[] = [];
  #points = 0;
  /** The sink has every change up to `#told`, and lacks some up to `#missed` that only the live graph can give it. */
  #told = -1;
  #missed: number;
  #overtaken = -1;
  #running: Promise<void> | undefined;

  constructor(views: Views, sink: Pick<Analytics, 'takeEarly' | 'leastAlerted'>, closing: AbortSignal) {
    this.#views = views;
    this.#sink = sink;
    this.#closing = closing;
    this.#missed = views.state.snapshots.current.moment.revision;
  }

  /** Call it with each change, while its revision is the current one. */
  note({ ids, labels }: Change): void {
    const { revision } = this.#views.state.snapshots.current.moment;
    this.#points += ids.length + labels.length;
    this.#waiting.push({ revision, time: performance.now(), ids, labels });
    if (this.#sink.leastAlerted() === null || this.#points > MOST_WAITING) this.#giveUp();
    this.#wake();
  }

  /** The live graph has reached this snapshot. */
  overtaken(snapshot: Snapshot): void {
    const { revision: reached } = snapshot.moment;
    // Provisional edges raise no alerts, so their points are scouted as soon as there is an epoch.
    const revision =
      trustIn(this.#views, snapshot).scores === 'provisional' ? Math.min(reached, this.#missed) : reached;
    this.#overtaken = revision;
    this.#told = Math.max(this.#told, revision);
    this.#takeUpTo(revision);
    this.#wake();
  }

  /** Resolves once the work under way has ended. */
  async stopped(): Promise<void> {
    await this.#running;
  }

  get #isDue(): boolean {
    if (this.#waiting.length === 0 || this.#told < this.#missed || this.#closing.aborted) return false;
    return trustIn(this.#views, this.#views.state.snapshots.current).scores === 'matches';
  }

  /** Once it is ahead of the live graph, it stays ahead. */
  get #dueAt(): number {
    return this.#told > this.#overtaken ? 0 : this.#waiting[0].time + LAG_MS;
  }

  #wake(): void {
    if (this.#running || !this.#isDue) return;
    this.#running = this.#run().catch((error) => {
      if (!this.#closing.aborted) this.#views.state.fail(error);
    });
  }

  async #run(): Promise<void> {
    for (let started = -Infinity; ; ) {
      await pause(Math.max(0, this.#dueAt - performance.now(), started + STEP_MS - performance.now()), this.#closing);
      if (this.#isDue && performance.now() >= this.#dueAt) {
        started = performance.now();
        await this.#step();
      }
      if (!this.#isDue) break;
    }
    this.#running = undefined;
  }

  async #step(): Promise<void> {
    const [after, { revision }] = [this.#told, this.#views.state.snapshots.current.moment];
    const changes = this.#takeUpTo(revision);
    try {
      using view = this.#views.current();
      const written = await this.#edgesOf([...new Set(changes.flatMap(({ ids }) => ids))], view);
      const { outgrown } = trustIn(this.#views, view.snapshot);
      await this.#sink.takeEarly({
        after,
        revision,
        outgrown,
        written,
        labels: changes.flatMap(({ labels }) => labels),
      });
      this.#told = Math.max(this.#told, revision);
    } catch (error) {
      if (!isUnavailable(error)) throw error;
      this.#giveUp();
    }
  }

  async #edgesOf(ids: string[], view: View): Promise<EarlyStep['written']> {
    const { config, readers } = this.#views.state;
    const { k, candidates } = config.graph;
    const minScore = this.#sink.leastAlerted() ?? 1;
    const query = { k, candidates: Math.max(k, candidates), minScore, minOverlap: 0, where: [] };
    const written = ids.map((id) => ({ id, targets: [] as string[], scores: [] as number[] }));
    const found = (await view.targets(ids)).flatMap((target, i) =>
      target === null ? [] : { target, own: written[i] },
    );
    await inPieces(found.length, queriesIn(this.#views.pairsAPiece, query), readers.size, async (from, to) => {
      const targets = found.slice(from, to).map(({ target }) => target);
      for (const [i, neighbors] of (await view.neighborhoods(targets, query, IDS_ONLY)).entries()) {
        found[from + i].own.targets = neighbors.map(({ point }) => point.id);
        found[from + i].own.scores = neighbors.map(({ score }) => score);
      }
    });
    return written;
  }

  #takeUpTo(revision: number): Waiting[] {
    const later = this.#waiting.findIndex((change) => change.revision > revision);
    const taken = this.#waiting.splice(0, later < 0 ? this.#waiting.length : later);
    for (const { ids, labels } of taken) this.#points -= ids.length + labels.length;
    return taken;
  }

  #giveUp(): void {
    this.#missed = this.#views.state.snapshots.current.moment.revision;
    this.#takeUpTo(this.#missed);
  }
}
