import type { Engine } from '../engine/engine.ts';
import { KithError } from '../engine/errors.ts';
import { type EngineParts, engineOver, type Upkeep } from '../engine/facade.ts';
import { HOLDERS, remoteGraph } from './gateway/remote-graph.ts';
import type { HolderService } from './holder/holder.ts';
import type { Node } from './node.ts';
import { unlessUnavailable } from './patience.ts';

/** The whole graph, as one node serves it. What only the lease holder does is asked of that node. */
export function clusterEngine(node: Node, parts: Pick<EngineParts, 'writes' | 'watches' | 'epochs' | 'close'>): Engine {
  const { views, shards, liveGraph } = node;
  const holder = shards.calls.on<HolderService>(() => shards.calls.member(HOLDERS), 'holder');
  /** While there is no lease holder, the last one's word stands. */
  let heard: Upkeep = { fitting: null, ...(liveGraph && { settledRevision: 0, backlog: 0 }) };
  return engineOver({
    ...parts,
    views,
    live: liveGraph ? remoteGraph(node) : null,
    refresh: (retrain) => views.retry(() => holder.call('refresh', retrain)),
    async upkeep(settled) {
      if (settled && liveGraph) heard = await views.retry(() => holder.call('upkeep', true));
      else heard = (await unlessUnavailable(holder.call('upkeep', false))) ?? heard;
      return heard;
    },
    backup() {
      throw new KithError(
        'BAD_USER_INPUT',
        'a cluster is stored in NATS: back that up, or export the points and judgements',
      );
    },
  });
}
