import type { AlertBatch, ClusterChange, GraphChange, LiveGraph, PredictionChange } from '../live-graph.ts';
import type { Logger } from '../options.ts';
import { checkKeys, checkScore } from '../points/checks.ts';
import { checkName } from '../points/record-writer.ts';
import { PullStream } from '../stream.ts';
import { closedError, type Thread } from '../threads/thread.ts';
import { feedConsumer, toGraphChange } from './changes/edge-events.ts';
import type { EdgePart } from './changes/edge-readers.ts';
import type { AnalyticsService } from './service.ts';

export type RemoteService = Pick<Thread<AnalyticsService>, 'call'>;

/** The way to the service: to a thread of this process, or to the node of a cluster that runs it. */
export interface ServiceLink {
  /** Unique among the service's clients. */
  client: string;
  /** Ends every stream. */
  stopped: AbortSignal;
  log: Logger;
  /** Runs a task on the service, and may run it again on its successor. */
  use<Result>(task: (service: RemoteService) => Promise<Result>): Promise<Result>;
  /** Told why a stream's read failed. It throws, unless the stream should be opened again. */
  onLoss(error: unknown, resumable: boolean): void;
}

/** The live graph, as the caller of a service sees it. */
export function liveGraphOver({ client, stopped, log, use, onLoss }: ServiceLink): LiveGraph {
  const streams = new Set<PullStream<unknown>>();
  let opened = 0;
  stopped.addEventListener('abort', () => {
    for (const stream of streams) void stream.return();
  });

  const ask: RemoteService['call'] = (method, ...args) => use((service) => service.call(method, ...args));

  /** `open` is given the last event, if a resumable stream has to be opened again. */
  async function watch<Pulled, Event = Pulled>(
    open: (service: RemoteService, reader: string, last?: Event) => Promise<void>,
    { resumable = false, shape = (pulled: Pulled) => pulled as unknown as Event } = {},
  ): Promise<PullStream<Event>> {
    let last: Event | undefined;
    const connect = () =>
      use(async (service) => {
        const reader = `${client} ${++opened}`;
        await open(service, reader, last);
        return { service, reader };
      });
    let far = await connect();
    // This fails only when the service is gone, and the reader with it.
    const leave = () => void far.service.call('unwatch', far.reader).catch(() => {});
    const stream: PullStream<Event> = new PullStream({
      async pull() {
        while (streams.has(stream)) {
          try {
            const event = shape((await far.service.call('next', far.reader)) as Pulled);
            if (resumable) last = event;
            return event;
          } catch (error) {
            if (!streams.has(stream)) break;
            onLoss(error, resumable);
            leave();
            far = await connect();
          }
        }
        leave();
        return undefined;
      },
      release() {
        streams.delete(stream);
        leave();
      },
    });
    if (stopped.aborted) throw closedError();
    streams.add(stream);
    return stream;
  }

  return {
    clustersOf: (kind, ids) => ask('clustersOf', kind, ids),
    getCluster: (id) => ask('getCluster', id),
    listClusters: async (page) => ask('listClusters', known(page, 'kind', 'minSize', 'first', 'after')),
    listMembers: async (page) => ask('listMembers', known(page, 'cluster', 'first', 'after')),
    surveyDuplicates: (first) => ask('surveyDuplicates', first),
    predictions: (ids, first) => ask('predictions', ids, first),
    reach: async (ids, label) => ask('reach', ids, checkName(label, ['label'])),
    async watchAlerts(options) {
      const { label, minScore, after = null } = known(options, 'label', 'minScore', 'after');
      const terms = { label: checkName(label, ['label']), minScore: checkScore(minScore ?? 0.5, 'minScore') };
      return watch<AlertBatch>(
        (service, reader, last) => service.call('watchAlerts', reader, terms, last?.cursor ?? after),
        { resumable: true },
      );
    },
    async watchEdges(options = {}) {
      const { after } = known(options, 'after');
      return watch<EdgePart, GraphChange>(
        (service, reader, last) => service.call('watchEdges', reader, last?.cursor ?? after ?? ''),
        { resumable: true, shape: toGraphChange },
      );
    },
    async watchClusters(options) {
      const { kind, snapshot = false } = known(options, 'kind', 'snapshot');
      return watch<ClusterChange>((service, reader) => service.call('watchClusters', reader, kind, snapshot));
    },
    async watchPredictions(options = {}) {
      const { label = null, minScore = 0, snapshot = false } = known(options, 'label', 'minScore', 'snapshot');
      return watch<PredictionChange>((service, reader) =>
        service.call('watchPredictions', reader, { label, minScore }, snapshot),
      );
    },
    attach(consumer) {
      const opening = watch<EdgePart>((service, reader) => service.call('watchEdges', reader, ''));
      opening
        .then((parts) => feedConsumer(consumer, parts))
        .catch((error) => {
          if (!stopped.aborted) log.error(`an edge consumer failed and was detached: ${error?.stack ?? error}`);
        });
      return () => void opening.then((parts) => parts.return()).catch(() => {});
    },
  };
}

/** The options, if they have no keys but these. */
function known<Options extends object>(options: Options, ...keys: (keyof Options & string)[]): Options {
  checkKeys(options, keys);
  return { ...options };
}
