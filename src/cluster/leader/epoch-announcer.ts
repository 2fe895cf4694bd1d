import { randomUUID } from 'node:crypto';
import type { EpochData } from '../../engine/epoch/epoch-data.ts';
import type { Drift } from '../../engine/points/drift.ts';
import type { EpochSink } from '../../engine/refresh/epochs.ts';
import type { Node } from '../node.ts';
import { TransientError, unlessUnavailable } from '../retry.ts';

/** Puts epochs in service for the whole cluster: it announces each in the log, and switches once the shards have indexed it. */
export class EpochAnnouncer implements EpochSink {
  readonly #node: Node;

  constructor(node: Node) {
    this.#node = node;
  }

  get drift(): Drift {
    return this.#node.replica.ledger.drift;
  }

  async install(epoch: EpochData, absorbed: Drift, onProgress: (fraction: number) => void): Promise<void> {
    const id = randomUUID();
    const announced = await this.#node.replica.submit({ kind: 'epoch', id, epoch, absorbed });
    if (!announced || !(await this.switchTo(id, onProgress))) {
      throw new TransientError('another leader changed the epoch meanwhile');
    }
  }

  /** Returns false if another epoch has been announced since. */
  async switchTo(announcement: string, onProgress?: (fraction: number) => void): Promise<boolean> {
    const { replica, views } = this.#node;
    onProgress?.(0);
    using view = views.current();
    // Waiting only spares the shards a pause, so one that is away is no reason to hold back.
    await unlessUnavailable(view.everywhere((shard) => shard.call('prepare', view.revision)));
    onProgress?.(1);
    return (await replica.submit({ kind: 'switch', id: randomUUID(), announcement })) !== null;
  }
}
