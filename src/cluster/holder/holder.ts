import { setMaxListeners } from 'node:events';
import type { Epoch, Status } from '../../engine/engine.ts';
import { startAutoRefresh } from '../../engine/epoch/auto-refresh.ts';
import { type Insights, openInsights } from '../../engine/graph/insights/insights.ts';
import { HOLDERS } from '../gateway/remote-graph.ts';
import { type Candidate, Lease } from '../nats/lease.ts';
import type { Node } from '../node.ts';
import { isUnavailable, patiently, Setback } from '../patience.ts';
import { keepCheckpoints } from './checkpoints.ts';
import { ClusterIds } from './cluster-ids.ts';
import { EdgeRelay, type GraphStatus } from './edge-relay.ts';
import { ClusterEpochs } from './epochs.ts';
import { GraphService } from './graph-service.ts';

export type HolderStatus = Partial<GraphStatus> & Pick<Status, 'fitting'>;

/** What other nodes may ask of the lease holder. */
export interface HolderService extends Omit<GraphService, 'close'> {
  refresh(retrain: boolean): Promise<Epoch>;
  /** With a revision, first waits until the live graph reflects it. */
  status(settledAt: number | null): Promise<HolderStatus>;
}

/** The work that one node does for all, for as long as it holds the lease. */
class Term {
  readonly epochs: ClusterEpochs;
  live: { insights: Insights; relay: EdgeRelay; service: GraphService } | undefined;
  readonly #node: Node;
  readonly #ending = new AbortController();
  readonly #stops: (() => void)[] = [];
  readonly #tasks: Promise<void>[] = [];

  constructor(node: Node, lease: Lease) {
    const { signal } = this.#ending;
    setMaxListeners(0, signal);
    this.#node = node;
    this.epochs = new ClusterEpochs(node, signal);
    this.#start(this.#begin(lease));
    this.#start(keepCheckpoints(node, signal));
  }

  get over(): boolean {
    return this.#ending.signal.aborted;
  }

  async end(): Promise<void> {
    this.#ending.abort();
    for (const stop of this.#stops) stop();
    this.live?.service.close();
    await Promise.all([...this.#tasks, this.epochs.close(), this.live?.relay.close(), this.live?.insights.close()]);
  }

  #start(task: Promise<void>): void {
    this.#tasks.push(task.catch((error) => (this.over ? undefined : this.#node.replica.state.fail(error))));
  }

  async #begin(lease: Lease): Promise<void> {
    const { nats, replica, shards, liveGraph } = this.#node;
    const { config, kernel, inline, log, fail } = replica.state;
    const { signal } = this.#ending;
    const memory = new ClusterIds(nats, () => lease.valid);
    if (liveGraph) await patiently(signal, () => memory.load(), Infinity);
    await patiently(signal, () => replica.catchUp(), Infinity);
    if (this.over) return;
    if (liveGraph) {
      const insights = openInsights({ config, kernel, memory, inline, onDeath: fail, log });
      const relay = new EdgeRelay(this.#node, insights, signal);
      this.live = { insights, relay, service: new GraphService(insights.graph, shards.calls) };
    }
    const resuming = this.epochs.resume();
    if (config.refresh === 'auto') this.#stops.push(startAutoRefresh(replica.state, replica.ledger, this.epochs));
    this.#stops.push(shards.calls.join(HOLDERS));
    await resuming.catch((error) => (isUnavailable(error) ? undefined : Promise.reject(error)));
    await this.epochs.adoptModel().catch((error) => {
      if (!this.over) log.error(`Could not put --model in service; the last epoch goes on serving: ${error.message}`);
    });
  }
}

/** Has this node seek the lease, and do the holder's work whenever it has it. Returns the function that stops both. */
export function seekLease(node: Node): () => Promise<void> {
  const { nats, replica, shards } = node;
  const { log, fail } = replica.state;
  let term: Term | undefined;
  let ended: Promise<unknown> = Promise.resolve();
  const endTerm = () => {
    ended = Promise.all([ended, term?.end()]).catch(fail);
    term = undefined;
  };
  const candidate: Candidate = {
    isFit: async () => (await shards.missing()).length === 0,
    won() {
      log.info('This node now holds the lease.');
      term = new Term(node, lease);
    },
    lost() {
      log.warn('This node has lost the lease.');
      endTerm();
    },
  };
  const lease: Lease = new Lease(nats, shards.calls.self, candidate, node.options.leaseMs);

  /** A call that the end of the term cuts short is for the next holder to answer. */
  async function inTerm<Result>(task: (term: Term) => Promise<Result>): Promise<Result> {
    const current = term;
    const gone = () => new Setback('the lease holder is changing');
    if (!current || !lease.valid || (node.liveGraph && !current.live)) throw gone();
    return task(current).catch((error) => Promise.reject(current.over ? gone() : error));
  }
  const onGraph = <Result>(task: (service: GraphService) => Promise<Result>) =>
    inTerm(({ live }) => task(live?.service as GraphService));

  shards.calls.serve('holder', {
    refresh: (retrain) => inTerm(({ epochs }) => epochs.refresh(retrain)),
    status: (settledAt) =>
      inTerm(async ({ epochs, live }) => {
        if (settledAt !== null) await replica.catchUp().then(() => live?.relay.settled(settledAt));
        return { ...live?.relay.status, fitting: epochs.progress };
      }),
    query: (...request) => onGraph((service) => service.query(...request)),
    open: (...request) => onGraph((service) => service.open(...request)),
    // A stream is only a reader of what this node has, so it may outlast a lapse in the lease that ends no term.
    next: async (name) => term?.live?.service.next(name) ?? Promise.reject(new Setback('the lease holder has changed')),
    leave: async (name) => term?.live?.service.leave(name),
  } satisfies HolderService);
  lease.seek().catch(fail);

  return async () => {
    lease.withdraw();
    endTerm();
    await ended;
    await lease.release();
  };
}
