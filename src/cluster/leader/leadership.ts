import type { Upkeep } from '../../engine/assembly/facade.ts';
import type { Epoch } from '../../engine/engine.ts';
import { isUnavailable } from '../../engine/errors.ts';
import { type Candidate, Lease } from '../nats/lease.ts';
import type { Node } from '../node.ts';
import { TransientError } from '../retry.ts';
import { Term } from './term.ts';

/** What other nodes may ask of the leader. */
export interface LeaderService {
  refresh(retrain: boolean): Promise<Epoch>;
  upkeep(settled: boolean): Promise<Upkeep>;
}

/** Has this node seek the lease, and do the leader's work whenever it has it. Returns the function that stops both. */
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

  /** A call that the end of the term cuts short is for the next leader to answer. */
  async function inTerm<Result>(task: (term: Term) => Promise<Result>, needsLease = true): Promise<Result> {
    const current = term;
    const gone = () => new TransientError('the leader is changing');
    if (!current || (needsLease && !lease.valid) || (node.liveGraph && !current.live)) throw gone();
    return task(current).catch((error) => Promise.reject(current.over ? gone() : error));
  }

  shards.calls.serve('leader', {
    refresh: (retrain) => inTerm(({ epochs, resumed }) => resumed.then(() => epochs.refresh(retrain))),
    upkeep: (settled) =>
      inTerm(async ({ epochs, live }) => {
        if (settled) await replica.catchUp().then(() => live?.feed.settled());
        return { ...live?.feed.status, fitting: epochs.progress };
      }),
  } satisfies LeaderService);
  shards.calls.forward('graph', (method, args) => {
    const ask = async ({ live }: Term) =>
      live?.analytics
        .use((service) => service.call(method as never, ...(args as never)))
        .catch((error) => Promise.reject(isUnavailable(error) ? new TransientError(error.message) : error));
    // A stream is only a reader of what this node has, so it may outlast a lapse in the lease that ends no term.
    return inTerm(ask, method !== 'next' && method !== 'unwatch');
  });
  lease.seek().catch(fail);

  return async () => {
    lease.withdraw();
    endTerm();
    await ended;
    await lease.release();
  };
}
