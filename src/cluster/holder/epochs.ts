import { randomUUID } from 'node:crypto';
import type { Epoch, Progress } from '../../engine/engine.ts';
import { readModelFile } from '../../engine/epoch/epochs.ts';
import { closedError } from '../../engine/threads/thread.ts';
import { Turns } from '../../engine/threads/turns.ts';
import type { Node } from '../node.ts';
import { isUnavailable, Setback } from '../patience.ts';
import type { EpochEntry } from '../replica/entries.ts';
import { withSample } from './sample.ts';

/** Fits epochs for the whole cluster, announces each through the log, and switches once the shards have indexed it. */
export class ClusterEpochs {
  /** Of the epoch being made, if any. */
  progress: Progress | null = null;
  readonly #node: Node;
  readonly #ended: AbortSignal;
  readonly #turns = new Turns();
  /** The refresh that has not started yet, which later callers can share. */
  #waiting: { retrain: boolean; result?: Promise<Epoch> } | undefined;

  constructor(node: Node, ended: AbortSignal) {
    this.#node = node;
    this.#ended = ended;
  }

  refresh(retrain: boolean): Promise<Epoch> {
    this.#waiting ??= { retrain };
    const asked = this.#waiting;
    asked.retrain ||= retrain;
    asked.result ??= this.#inTurn(() => {
      this.#waiting = undefined;
      return this.#renew(asked.retrain);
    });
    return asked.result;
  }

  /** Puts in service an epoch that the last lease holder announced and then left. */
  resume(): Promise<void> {
    return this.#inTurn(async () => {
      const { announced } = this.#node.replica.ledger;
      if (announced) await this.#switchTo(announced);
    });
  }

  /** Puts this node's custom model in service, unless it already is. An empty graph takes it with its first epoch. */
  async adoptModel(): Promise<void> {
    const { options, replica } = this.#node;
    const { model, summary } = replica.ledger.epoch;
    if (options.model === undefined || summary.points === 0) return;
    if (Buffer.compare(await readModelFile(options.model), model.onnx) !== 0) await this.refresh(true);
  }

  /** For when the term has ended. */
  close(): Promise<void> {
    return this.#turns.take(() => {});
  }

  #inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
    return this.#turns.take(() =>
      task().finally(() => {
        this.progress = null;
      }),
    );
  }

  async #renew(retrain: boolean): Promise<Epoch> {
    const { replica, views, options } = this.#node;
    const onProgress = (progress: Progress) => {
      this.progress = progress;
    };
    onProgress({ stage: 'starting', fraction: 0 });
    const customModel = options.model === undefined ? null : await readModelFile(options.model);
    const entry = await views.read(async (view): Promise<EpochEntry> => {
      const { drift: absorbed, epoch: serving } = replica.ledger;
      const keep = retrain || serving.summary.model === 'custom' ? null : serving;
      const fitted = await withSample(replica.state, view, { signal: this.#ended, onProgress }, (fitter) =>
        fitter.call('fit', { keep, customModel }),
      );
      const epoch = { ...fitted, summary: { ...fitted.summary, number: serving.summary.number + 1 } };
      return { kind: 'epoch', id: randomUUID(), epoch, absorbed };
    });
    if (this.#ended.aborted) throw closedError();
    if (!(await replica.submit(entry)) || !(await this.#switchTo(entry))) {
      throw new Setback('another lease holder changed the epoch meanwhile');
    }
    return entry.epoch.summary;
  }

  async #switchTo({ id, epoch: { summary } }: EpochEntry): Promise<boolean> {
    const { replica, views } = this.#node;
    this.progress = { stage: 'indexing', fraction: 0 };
    using view = views.at();
    // Waiting only spares the shards a pause, so one that is away is no reason to hold back.
    await view
      .everywhere((shard) => shard.call('prepare', view.revision))
      .catch((error) => (isUnavailable(error) ? undefined : Promise.reject(error)));
    if (this.#ended.aborted) throw closedError();
    if (!(await replica.submit({ kind: 'switch', id: randomUUID(), announcement: id }))) return false;
    const news = `Epoch ${summary.number} serves: ${summary.points} points, ${summary.model} model.`;
    replica.state.log.info([news, ...summary.notes].join(' '));
    return true;
  }
}
