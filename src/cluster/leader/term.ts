import { type Analytics, openAnalytics } from '../../engine/analytics/analytics.ts';
import { EdgeFeed } from '../../engine/graph/edge-feed.ts';
import { expirePoints } from '../../engine/pruning/expiry.ts';
import { Pruner } from '../../engine/pruning/pruner.ts';
import { startAutoRefresh } from '../../engine/refresh/auto-refresh.ts';
import { Epochs } from '../../engine/refresh/epochs.ts';
import { Lifetime, pause } from '../../engine/threads/lifetime.ts';
import { LEADER } from '../gateway/remote-graph.ts';
import type { ShardedView } from '../gateway/view.ts';
import { LogWriter } from '../gateway/writes.ts';
import type { Lease } from '../nats/lease.ts';
import { sweepUploads } from '../nats/object-sweep.ts';
import type { Node } from '../node.ts';
import { retrying, unlessUnavailable } from '../retry.ts';
import { remoteEdges } from '../shard/edge-service.ts';
import { keepCheckpoints } from './checkpoints.ts';
import { ClusterIds } from './cluster-ids.ts';
import { EpochAnnouncer } from './epoch-announcer.ts';

const CHECK_READERS_MS = 15_000;

/** The work that one node does for all, for as long as it holds the lease. */
export class Term {
  readonly epochs: Epochs;
  /** Resolves once no epoch of an earlier term waits to be put in service. */
  resumed: Promise<unknown> = Promise.resolve();
  live: { analytics: Analytics; feed: EdgeFeed } | undefined;
  readonly #node: Node;
  readonly #lifetime: Lifetime;

  constructor(node: Node, lease: Lease) {
    const announcer = new EpochAnnouncer(node);
    this.#node = node;
    this.#lifetime = new Lifetime(node.views.state.fail);
    const pruner = new Pruner(node.views, new LogWriter(node));
    const beforeTraining = () => pruner.dropUnusedFeatures();
    this.epochs = new Epochs(node.views, announcer, { model: node.options.model, beforeTraining });
    const { stopped, fail } = this.#lifetime;
    const tasks = [
      this.#begin(lease, announcer),
      keepCheckpoints(node, stopped),
      sweepUploads(node.nats, stopped),
      expirePoints(node.views.state, pruner, stopped),
    ].map((task) => task.catch(fail));
    this.#lifetime.onClose(() => Promise.all([...tasks, this.live?.feed.close(), this.live?.analytics.close()]));
  }

  get over(): boolean {
    return this.#lifetime.stopped.aborted;
  }

  async end(): Promise<void> {
    this.#lifetime.stop();
    await Promise.all([this.epochs.close(), this.#lifetime.close()]);
  }

  async #begin(lease: Lease, announcer: EpochAnnouncer): Promise<void> {
    const { nats, replica, shards, views, liveGraph } = this.#node;
    const { state, ledger } = replica;
    const lifetime = this.#lifetime;
    const memory = new ClusterIds(nats, () => lease.valid);
    if (liveGraph) await retrying(lifetime.stopped, () => memory.load(), Infinity);
    await retrying(lifetime.stopped, () => replica.catchUp(), Infinity);
    lifetime.checkRunning();
    if (liveGraph) {
      const analytics = openAnalytics({ ...state, memory, onDeath: state.fail });
      this.live = {
        analytics,
        feed: new EdgeFeed(views, analytics, (view) => remoteEdges(shards, view as ShardedView)),
      };
      this.epochs.dependant = this.live.feed;
      this.#dropLostReaders(analytics).catch(lifetime.fail);
    }
    // The last leader may have announced an epoch and then left.
    const left = ledger.announced?.id;
    if (left) this.resumed = unlessUnavailable(announcer.prepare().then(() => announcer.switchTo(left)));
    lifetime.onClose(shards.calls.join(LEADER));
    await this.resumed;
    lifetime.checkRunning();
    if (state.config.refresh === 'auto') lifetime.onClose(startAutoRefresh(state, announcer, this.epochs));
    // An empty graph takes a custom model with its first epoch.
    if (ledger.epoch.summary.points === 0) return;
    await this.epochs.adoptModel().catch((error) => {
      if (this.over) return;
      state.log.error(`Could not put --model in service; the last epoch goes on serving: ${error.message}`);
    });
  }

  /** A node that dies cannot close its streams. */
  async #dropLostReaders({ use }: Analytics): Promise<void> {
    for (;;) {
      await pause(CHECK_READERS_MS, this.#lifetime.stopped);
      for (const node of await use((service) => service.call('clients'))) {
        if (!(await this.#node.shards.calls.ping(node))) await use((service) => service.call('dropClient', node));
      }
    }
  }
}
