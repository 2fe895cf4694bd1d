import { randomUUID } from 'node:crypto';
import type { Drift } from '../../engine/points/drift.ts';
import type { EpochSink } from '../../engine/refresh/epochs.ts';
import type { Node } from '../node.ts';
import { TransientError, unlessUnavailable } from '../retry.ts';

const superseded = () => new TransientError('another leader changed the epoch meanwhile');

/** Puts epochs in service for the whole cluster: it announces each in the log, and switches once the shards have indexed it. */
export class EpochAnnouncer implements EpochSink {
  readonly #node: Node;

  constructor(node: Node) {
    this.#node = node;
  }

  get drift(): Drift {
    return this.#node.replica.ledger.drift;
  }

  async install(...[epoch, absorbed, onProgress, whenReady]: Parameters<EpochSink['install']>): Promise<void> {
    const id = randomUUID();
    const announced = await this.#node.replica.submit({ kind: 'epoch', id, epoch, absorbed });
    if (!announced) throw superseded();
    onProgress(0);
    await this.prepare();
    await whenReady(() => this.switchTo(id));
  }

  /** Waiting only spares the shards a pause, so one that is away is no reason to hold back. */
  async prepare(): Promise<void> {
    using view = this.#node.views.current();
    await unlessUnavailable(view.everywhere((shard) => shard.call('prepare', view.revision)));
  }

  async switchTo(announcement: string): Promise<void> {
    if (!(await this.#node.replica.submit({ kind: 'switch', id: randomUUID(), announcement }))) throw superseded();
  }
}
