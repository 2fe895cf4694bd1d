import { liveGraphOver } from '../../engine/analytics/client.ts';
import type { AnalyticsService } from '../../engine/analytics/service.ts';
import { KithError } from '../../engine/errors.ts';
import type { LiveGraph } from '../../engine/live-graph.ts';
import type { Node } from '../node.ts';
import { TransientError } from '../retry.ts';

export const LEADER = 'leader';

/** The live graph, which the leader has, as any node serves it. */
export function remoteGraph({ shards: { calls }, views, nats }: Node): LiveGraph {
  const graph = liveGraphOver({
    client: calls.self,
    stopped: nats.stopped,
    log: views.state.log,
    use: (task) =>
      views.retry(async () => {
        const leader = await calls.member(LEADER);
        return task(calls.on<AnalyticsService>(() => leader, 'graph'));
      }),
    onLoss(error, resumable) {
      if (!(error instanceof TransientError)) throw error;
      if (!resumable) throw new KithError('UNAVAILABLE', 'the leader was lost; subscribe again with a snapshot');
    },
  });
  return {
    ...graph,
    attach() {
      throw new KithError('BAD_USER_INPUT', 'a consumer cannot be attached to a cluster; follow watchEdges instead');
    },
  };
}
