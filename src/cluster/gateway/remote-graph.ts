import { KithError } from '../../engine/errors.ts';
import { liveGraphOver } from '../../engine/graph/insights/client.ts';
import type { InsightService } from '../../engine/graph/insights/service.ts';
import type { LiveGraph } from '../../engine/graph/live-graph.ts';
import type { Node } from '../node.ts';
import { Setback } from '../patience.ts';

export const HOLDERS = 'lease-holder';

/** The live graph, which the lease holder has, as any node serves it. */
export function remoteGraph({ shards: { calls }, views, nats }: Node): LiveGraph {
  const graph = liveGraphOver({
    client: calls.self,
    stopped: nats.stopped,
    log: views.state.log,
    use: (task) =>
      views.retry(async () => {
        const holder = await calls.member(HOLDERS);
        return task(calls.on<InsightService>(() => holder, 'graph'));
      }),
    onLoss(error, resumable) {
      if (!(error instanceof Setback)) throw error;
      if (!resumable) throw new KithError('UNAVAILABLE', 'the lease holder was lost; subscribe again with a snapshot');
    },
  });
  return {
    ...graph,
    attach() {
      throw new KithError('BAD_USER_INPUT', 'a consumer cannot be attached to a cluster; follow watchEdges instead');
    },
  };
}
