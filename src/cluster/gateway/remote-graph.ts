import type { Stream } from '../../engine/engine.ts';
import { KithError } from '../../engine/errors.ts';
import type { GraphChange, LiveGraph } from '../../engine/graph/live-graph.ts';
import { PullStream } from '../../engine/stream.ts';
import type { GraphQuery, GraphWatch } from '../holder/graph-service.ts';
import type { HolderService } from '../holder/holder.ts';
import type { Calls, Remote } from '../nats/calls.ts';
import { patiently, Setback } from '../patience.ts';

export const HOLDERS = 'lease-holder';

export async function findHolder(calls: Calls): Promise<Remote<HolderService>> {
  return calls.on<HolderService>(await calls.member(HOLDERS), 'holder');
}

/** The live graph, which the lease holder has, as any node serves it. */
export function remoteGraph(calls: Calls, stopped: AbortSignal): LiveGraph {
  const streams = new Set<Stream<unknown>>();
  stopped.addEventListener('abort', () => {
    for (const stream of streams) void stream.return();
  });

  function query<Name extends GraphQuery>(name: Name): LiveGraph[Name] {
    const ask = (...args: unknown[]) =>
      patiently(stopped, async () => (await findHolder(calls)).call('query', name, args));
    return ask as LiveGraph[Name];
  }

  /** `resume` gives the options that go on from an event. A stream without it cannot outlast its lease holder. */
  async function watch<Event>(name: GraphWatch, options: unknown, resume?: (last: Event) => unknown) {
    let from = options;
    let left = false;
    const open = () =>
      patiently(stopped, async () => {
        const holder = await findHolder(calls);
        return { holder, stream: await holder.call('open', calls.self, name, from) };
      });
    let far = await open();
    const leave = () => void far.holder.call('leave', far.stream).catch(() => {});
    const stream: PullStream<Event> = new PullStream({
      async pull() {
        while (!left) {
          try {
            const event = (await far.holder.call('next', far.stream)) as Event;
            from = resume?.(event);
            return event;
          } catch (error) {
            if (left || !(error instanceof Setback)) throw error;
            if (!resume)
              throw new KithError('UNAVAILABLE', 'the lease holder was lost; subscribe again with a snapshot');
            leave();
            far = await open();
          }
        }
        leave();
        return undefined;
      },
      release() {
        left = true;
        streams.delete(stream);
        leave();
      },
    });
    streams.add(stream);
    return stream;
  }

  return {
    clustersOf: query('clustersOf'),
    getCluster: query('getCluster'),
    listClusters: query('listClusters'),
    listMembers: query('listMembers'),
    predictions: query('predictions'),
    watchEdges: (options) => watch<GraphChange>('watchEdges', options, ({ cursor }) => ({ after: cursor })),
    watchClusters: (options) => watch('watchClusters', options),
    watchPredictions: (options) => watch('watchPredictions', options),
    attach() {
      throw new KithError('BAD_USER_INPUT', 'a consumer cannot be attached to a cluster; follow watchEdges instead');
    },
  };
}
