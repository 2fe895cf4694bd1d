import { readFile } from 'node:fs/promises';
import type { Edge, Epoch, Judgement, Progress, TrainingMatrix } from '../engine.ts';
import type { EpochData } from '../epoch/epoch-data.ts';
import { createGeneration, type SharedGeneration } from '../epoch/generation.ts';
import { KithError } from '../errors.ts';
import { openIndex } from '../index/indexes.ts';
import { collectGarbage } from '../memory/collect.ts';
import type { EngineOptions } from '../options.ts';
import type { Drift } from '../points/drift.ts';
import { checkCount } from '../reading/requests.ts';
import { Mutex } from '../threads/mutex.ts';
import { mapPaced, Pacer } from '../threads/pacer.ts';
import { closedError, startThread, type Thread } from '../threads/thread.ts';
import type { SharedCorpus } from '../training/corpus.ts';
import type { Fitter, FitterSetup } from '../training/fitter.ts';
import type { Sample, View, Views } from '../views/view.ts';

/** Puts fitted epochs in service: through this process's writer, or through a cluster's log. */
export interface EpochSink {
  readonly drift: Drift;
  /**
   * Resolves once the epoch serves. `absorbed` is the drift that it was fitted on, and `onProgress` may throw to stop.
   * When the points are indexed, `whenReady` is given the step that puts the epoch in service, and must run it.
   */
  install(
    epoch: EpochData,
    absorbed: Drift,
    onProgress: (fraction: number) => void,
    whenReady: (switchOver: () => Promise<void>) => Promise<void>,
  ): Promise<void>;
}

/** What needs time to make ready for an epoch, as the live graph does. */
export interface EpochDependant {
  changeEpoch(switchOver: () => Promise<void>, onProgress: (fraction: number) => void): Promise<void>;
}

interface EpochOptions extends Pick<EngineOptions, 'model' | 'onProgress'> {
  /** Runs before a model is trained, which is when features can go. */
  beforeTraining?(): Promise<void>;
}

export async function readModelFile(path: string): Promise<Uint8Array> {
  try {
    return await readFile(path);
  } catch (error) {
    throw new KithError('BAD_USER_INPUT', `cannot read the model ${path}: ${(error as Error).message}`);
  }
}

/** Fits epochs on a thread of their own and hands them to the sink. It also runs the other studies of the whole corpus. */
export class Epochs {
  /** Of the epoch being made, if any. */
  progress: Progress | null = null;
  dependant: EpochDependant | undefined;
  readonly #views: Views;
  readonly #sink: EpochSink;
  readonly #options: EpochOptions;
  readonly #fits = new Mutex();
  readonly #studies = new Mutex();
  /** Set to 1 by `close`, which calls off every fitter. */
  readonly #cancelled = new Int32Array(new SharedArrayBuffer(4));
  /** The refresh that has not started yet, which later callers can share. */
  #next: { retrain: boolean; result: Promise<Epoch> } | null = null;

  constructor(views: Views, sink: EpochSink, options: EpochOptions) {
    this.#views = views;
    this.#sink = sink;
    this.#options = options;
  }

  /** Resolves once an epoch serves that was fitted on every write acknowledged before the call. */
  refresh(retrain: boolean): Promise<Epoch> {
    if (this.#next) {
      this.#next.retrain ||= retrain;
      return this.#next.result;
    }
    const result = this.#fits.run(() => {
      const asked = this.#next?.retrain ?? retrain;
      this.#next = null;
      return this.#renew(asked).finally(() => (this.progress = null));
    });
    this.#next = { retrain, result };
    return result;
  }

  /** Puts the custom model in service, unless there is none or it serves already. Returns whether that took a refresh. */
  async adoptModel(): Promise<boolean> {
    const { model } = this.#options;
    const { onnx } = this.#views.state.snapshots.current.generation.shared.epoch.model;
    const isNew = model !== undefined && Buffer.compare(await readModelFile(model), onnx) !== 0;
    if (isNew) await this.refresh(true);
    return isNew;
  }

  async uncertainPairs(first: number): Promise<Edge[]> {
    checkCount(first, 'first', 0, this.#views.state.config.limits.k);
    return this.#study((fitter, serving) => fitter.call('uncertainPairs', serving, first));
  }

  trainingMatrix(): Promise<TrainingMatrix> {
    return this.#study((fitter, serving) => fitter.call('trainingMatrix', serving));
  }

  async close(): Promise<void> {
    Atomics.store(this.#cancelled, 0, 1);
    await Promise.all([this.#fits.run(() => {}), this.#studies.run(() => {})]);
  }

  async #renew(retrain: boolean): Promise<Epoch> {
    const report = (progress: Progress) => {
      this.progress = progress;
      this.#options.onProgress?.(progress);
    };
    report({ stage: 'starting', fraction: 0 });
    const { model } = this.#options;
    const customModel = model === undefined ? null : await readModelFile(model);
    if (retrain && !customModel) await this.#options.beforeTraining?.();
    const { epoch, absorbed } = await this.#views.read(async (view) => {
      const [absorbed, serving] = [this.#sink.drift, view.snapshot.generation.shared.epoch];
      const { number } = serving.summary;
      const lostFeatures = view.snapshot.catalog.features.some(({ lastEpoch }) => lastEpoch === number);
      const request = {
        keep: retrain || lostFeatures || serving.summary.model === 'custom' ? null : serving,
        customModel,
      };
      const fitted = await this.#withFitter(view, number + 1, (fitter) => fitter.call('fit', request), report);
      return { epoch: { ...fitted, summary: { ...fitted.summary, number: number + 1 } }, absorbed };
    });
    this.#checkOpen();
    const reporting = (stage: string) => (fraction: number) => {
      this.#checkOpen();
      report({ stage, fraction });
    };
    await this.#sink.install(epoch, absorbed, reporting('indexing'), (switchOver) =>
      this.dependant ? this.dependant.changeEpoch(switchOver, reporting('edges')) : switchOver(),
    );
    const { summary } = epoch;
    const news = `Epoch ${summary.number} serves: ${summary.points} points, ${summary.model} model.`;
    this.#views.state.log.info([news, ...summary.notes].join(' '));
    return summary;
  }

  #study<Result>(task: (fitter: Thread<Fitter>, serving: SharedGeneration) => Promise<Result>): Promise<Result> {
    const study = (view: View) =>
      this.#withFitter(view, view.snapshot.generation.shared.epoch.summary.number, async (fitter, { size }) => {
        const { shared } = view.snapshot.generation;
        if (size === undefined) return task(fitter, shared);
        // A copied sample needs an index of its own, which the fitter fills.
        const empty = createGeneration(0, shared.epoch, shared.kernel);
        return task(fitter, empty).finally(() => openIndex(empty.index).destroy());
      });
    return this.#studies.run(() => this.#views.read(study));
  }

  /**
   * The thread lasts for one task, which gives all the memory that fitting took back to the system. Judgements have no
   * versions, so this must be called while the view is still current.
   */
  async #withFitter<Result>(
    view: View,
    epoch: number,
    task: (fitter: Thread<Fitter>, corpus: SharedCorpus) => Promise<Result>,
    onEvent?: (progress: Progress) => void,
  ): Promise<Result> {
    const { config, kernel, inline, readers, log, judgements } = this.#views.state;
    const judged = judgements.list();
    const sample = await view.sample([...new Set(judged.flatMap(({ a, b }) => [a, b]))], (fraction) => {
      this.#checkOpen();
      onEvent?.({ stage: 'gathering a sample', fraction });
    });
    const corpus = {
      config,
      kernel,
      features: view.snapshot.catalog.under(epoch).features,
      ...(await supervised(sample, judged)),
    };
    this.#checkOpen();
    const fitter = startThread<Fitter, FitterSetup, Progress>({
      module: 'training/fitter',
      setup: { corpus, cancelled: this.#cancelled, helpers: readers.size - 1 },
      inline,
      // With a live graph there is upkeep that someone is waiting for. Before the first epoch, they wait for the fit.
      niceness: this.dependant && view.snapshot.generation.shared.epoch.summary.points > 0 ? 10 : 0,
      onEvent,
      onDeath: (error) => log.error(error.message),
    });
    try {
      return await task(fitter, corpus);
    } finally {
      await fitter.close();
      if (sample.size !== undefined) collectGarbage(sample.moment.slots);
    }
  }

  #checkOpen(): void {
    if (Atomics.load(this.#cancelled, 0) === 1) throw closedError();
  }
}

/** A sample's table, with its labels and judgements by slot. */
async function supervised({ points, moment, size }: Sample, judged: Judgement[]) {
  const { revision } = moment;
  const [slots, labels]: [number[], string[]] = [[], []];
  const pacer = new Pacer();
  for (let slot = 0; slot < moment.slots; slot++) {
    const label = points.labels.at(slot, revision);
    if (label === null || !points.table.isVisible(slot, revision)) continue;
    slots.push(slot);
    labels.push(label);
    if (pacer.due) await pacer.pause();
  }
  const slotOf = (id: string) => points.ids.find(id, revision);
  const judgements = await mapPaced(judged, ({ a, b, similar }) => ({ a: slotOf(a), b: slotOf(b), similar }));
  const labelled = { slots: Uint32Array.from(slots), labels };
  return { table: points.table.shared, moment, labelled, judgements, size };
}
