import { readFile } from 'node:fs/promises';
import type { Edge, Epoch, Progress, TrainingMatrix } from '../engine.ts';
import { KithError } from '../errors.ts';
import type { EngineOptions } from '../options.ts';
import { checkCount } from '../reading/requests.ts';
import { Follower } from '../state/follower.ts';
import type { GraphState } from '../state/graph-state.ts';
import type { Snapshot } from '../state/snapshots.ts';
import { Pacer } from '../threads/pacer.ts';
import { closedError, startThread, type Thread } from '../threads/thread.ts';
import { Turns } from '../threads/turns.ts';
import type { Writer } from '../writing/writer.ts';
import type { SharedCorpus } from './corpus.ts';
import type { EpochData } from './epoch-data.ts';
import type { Fitter, FitterSetup } from './fitter.ts';
import type { Generation } from './generation.ts';

/** A new generation catches up beside the writer until it is this close, or has tried this often; then writes wait. */
const CLOSE_ENOUGH = 256;
const MOST_CATCH_UPS = 8;

export async function readModelFile(path: string): Promise<Uint8Array> {
  try {
    return await readFile(path);
  } catch (error) {
    throw new KithError('BAD_USER_INPUT', `cannot read the model ${path}: ${(error as Error).message}`);
  }
}

/** Fits epochs on a thread of their own, indexes the points under them in the pool, and has the writer swap them in. */
export class Epochs {
  /** Of the epoch being made, if any. */
  progress: Progress | null = null;
  readonly #state: GraphState;
  readonly #writer: Writer;
  readonly #options: Pick<EngineOptions, 'model' | 'onProgress'>;
  readonly #fits = new Turns();
  readonly #studies = new Turns();
  readonly #cancels = new Set<Int32Array>();
  /** The refresh that has not started yet, which later callers can share. */
  #next: { retrain: boolean; result: Promise<Epoch> } | null = null;
  #closed = false;

  constructor(state: GraphState, writer: Writer, options: Pick<EngineOptions, 'model' | 'onProgress'>) {
    this.#state = state;
    this.#writer = writer;
    this.#options = options;
  }

  /** Resolves once an epoch serves that was fitted on every write acknowledged before the call. */
  refresh(retrain: boolean): Promise<Epoch> {
    if (this.#next) {
      this.#next.retrain ||= retrain;
      return this.#next.result;
    }
    const result = this.#fits.take(() => {
      const asked = this.#next?.retrain ?? retrain;
      this.#next = null;
      return this.#renew(asked);
    });
    this.#next = { retrain, result };
    return result;
  }

  async uncertainPairs(first: number): Promise<Edge[]> {
    checkCount(first, 'first', 0, this.#state.config.limits.k);
    return this.#study((fitter, { generation }) => fitter.call('uncertainPairs', generation.shared, first));
  }

  trainingMatrix(): Promise<TrainingMatrix> {
    return this.#study((fitter, { generation }) => fitter.call('trainingMatrix', generation.shared));
  }

  /** Indexes every point of a pinned snapshot. */
  async fill(generation: Generation, { moment }: Snapshot): Promise<void> {
    const slots = this.#state.points.table.visibleSlots(moment);
    await this.#state.generations.fill(generation, slots, (done) => {
      if (this.#closed) throw closedError();
      this.#report({ stage: 'indexing', fraction: done / slots.length });
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const cancelled of this.#cancels) Atomics.store(cancelled, 0, 1);
    await Promise.all([this.#fits.take(() => {}), this.#studies.take(() => {})]);
  }

  async #renew(retrain: boolean): Promise<Epoch> {
    const { generations, log } = this.#state;
    const follower = new Follower(this.#state);
    let building: Generation | undefined;
    try {
      this.#report({ stage: 'starting', fraction: 0 });
      const { model } = this.#options;
      const customModel = model === undefined ? null : await readModelFile(model);
      const absorbed = this.#writer.drift;
      const generation = await follower.step(async ({ to }) => {
        building = await generations.open(await this.#fit(to, retrain, customModel));
        await this.fill(building, to);
        return building;
      });
      const catchUp = () => follower.step(({ added }) => generations.add(generation, added));
      for (let round = 0; round < MOST_CATCH_UPS && follower.backlog > CLOSE_ENOUGH; round++) await catchUp();
      if (this.#closed) throw closedError();
      await this.#writer.switchTo(generation, absorbed, catchUp);
      const { summary } = generation.shared.epoch;
      log.info(
        [`Epoch ${summary.number} serves: ${summary.points} points, ${summary.model} model.`, ...summary.notes].join(
          ' ',
        ),
      );
      return summary;
    } finally {
      follower.close();
      if (building) generations.release(building);
      this.progress = null;
    }
  }

  async #fit(snapshot: Snapshot, retrain: boolean, customModel: Uint8Array | null): Promise<EpochData> {
    const serving = snapshot.generation.shared.epoch;
    const request = { keep: retrain || serving.summary.model === 'custom' ? null : serving, customModel };
    const epoch = await this.#withFitter(
      snapshot,
      (fitter) => fitter.call('fit', request),
      (progress) => this.#report(progress),
    );
    return { ...epoch, summary: { ...epoch.summary, number: serving.summary.number + 1 } };
  }

  #study<Result>(task: (fitter: Thread<Fitter>, snapshot: Snapshot) => Promise<Result>): Promise<Result> {
    return this.#studies.take(() =>
      this.#state.snapshots.read((snapshot) => this.#withFitter(snapshot, (fitter) => task(fitter, snapshot))),
    );
  }

  /** The thread lasts for one task, which gives all the memory that fitting took back to the system. */
  async #withFitter<Result>(
    snapshot: Snapshot,
    task: (fitter: Thread<Fitter>) => Promise<Result>,
    onEvent?: (progress: Progress) => void,
  ): Promise<Result> {
    const setup = { corpus: await this.#corpusAt(snapshot), cancelled: new Int32Array(new SharedArrayBuffer(4)) };
    if (this.#closed) throw closedError();
    const { inline, log } = this.#state;
    const onDeath = (error: Error) => log.error(error.message);
    const fitter = startThread<Fitter, FitterSetup, Progress>({
      module: 'epoch/fitter',
      setup,
      inline,
      onEvent,
      onDeath,
    });
    this.#cancels.add(setup.cancelled);
    try {
      return await task(fitter);
    } finally {
      this.#cancels.delete(setup.cancelled);
      await fitter.close();
    }
  }

  /** Judgements have no versions, so this must be called while the snapshot is still current. */
  async #corpusAt({ moment, catalog }: Snapshot): Promise<SharedCorpus> {
    const { config, kernel, points } = this.#state;
    const judged = this.#state.judgements.list();
    const [slots, labels]: [number[], string[]] = [[], []];
    const pacer = new Pacer();
    for (let slot = 0; slot < moment.slots; slot++) {
      const label = points.labels.at(slot, moment.revision);
      if (label === null || !points.table.isVisible(slot, moment.revision)) continue;
      slots.push(slot);
      labels.push(label);
      if (pacer.due) await pacer.pause();
    }
    const judgements: SharedCorpus['judgements'] = [];
    for (const { a, b, similar } of judged) {
      judgements.push({ a: points.ids.find(a, moment.revision), b: points.ids.find(b, moment.revision), similar });
      if (pacer.due) await pacer.pause();
    }
    const labelled = { slots: Uint32Array.from(slots), labels };
    return { config, kernel, table: points.table.shared, features: catalog.features, moment, labelled, judgements };
  }

  #report(progress: Progress): void {
    this.progress = progress;
    this.#options.onProgress?.(progress);
  }
}
