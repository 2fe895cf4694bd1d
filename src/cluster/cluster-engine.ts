import { type EngineParts, engineOver, type Upkeep } from '../engine/assembly/facade.ts';
import type { Engine } from '../engine/engine.ts';
import { LEADER, remoteGraph } from './gateway/remote-graph.ts';
import type { LeaderService } from './leader/leadership.ts';
import type { Node } from './node.ts';
import { unlessUnavailable } from './retry.ts';

/** The whole graph, as one node serves it. What only the leader does is asked of that node. */
export function clusterEngine(
  node: Node,
  parts: Pick<EngineParts, 'writes' | 'pruner' | 'watches' | 'epochs' | 'close'>,
): Engine {
  const { nats, views, shards, liveGraph } = node;
  const leader = shards.calls.on<LeaderService>(() => shards.calls.member(LEADER), 'leader');
  /** While there is no leader, the last one's word stands. */
  let heard: Upkeep = { fitting: null, ...(liveGraph && { settledRevision: 0, backlog: 0 }) };
  const engine = engineOver({
    ...parts,
    views,
    live: liveGraph ? remoteGraph(node) : null,
    refresh: (retrain) => views.retry(() => leader.call('refresh', retrain)),
    async upkeep(settled) {
      if (settled && liveGraph) heard = await views.retry(() => leader.call('upkeep', true));
      else heard = (await unlessUnavailable(leader.call('upkeep', false))) ?? heard;
      return heard;
    },
    store: 'a cluster is stored in NATS: back that up, or export the points and judgements',
  });
  return { ...engine, probe: () => nats.health.probe(() => engine.status()) };
}
