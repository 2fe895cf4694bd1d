import type { Engine, Status } from '../engine/engine.ts';
import { KithError } from '../engine/errors.ts';
import { checkCount } from '../engine/reading/requests.ts';
import type { Thread } from '../engine/threads/thread.ts';
import { Turns } from '../engine/threads/turns.ts';
import type { Writes } from '../engine/writing/writes.ts';
import { ClusterReads } from './gateway/reads.ts';
import { findHolder, remoteGraph } from './gateway/remote-graph.ts';
import type { View } from './gateway/view.ts';
import type { ClusterWatches } from './gateway/watches.ts';
import type { HolderStatus } from './holder/holder.ts';
import { withSample } from './holder/sample.ts';
import type { SampleFitter } from './holder/sample-fitter.ts';
import type { Node } from './node.ts';
import { isUnavailable, patiently } from './patience.ts';

/** The whole graph, as one node serves it. */
export function clusterEngine(node: Node, writes: Writes, watches: ClusterWatches, close: Engine['close']): Engine {
  const { replica, views, shards, liveGraph } = node;
  const { state, ledger } = replica;
  const { stopped } = node.nats;
  const reads = new ClusterReads(state, views);
  const studies = new Turns();
  /** While there is no lease holder, the last one's word stands. */
  let heard: HolderStatus = { fitting: null, ...(liveGraph && { settledRevision: 0, backlog: 0 }) };

  const askHolder = async (settledAt: number | null) => (await findHolder(shards.calls)).call('status', settledAt);

  async function status(settled: boolean): Promise<Status> {
    if (settled && liveGraph) {
      const revision = await views.read(async (view) => view.revision);
      heard = await patiently(stopped, () => askHolder(revision));
    } else {
      heard = await askHolder(null).catch((error) => (isUnavailable(error) ? heard : Promise.reject(error)));
    }
    const { settledRevision = null, backlog = null, rebuilding = null, fitting } = heard;
    return views.read(async (view) => ({
      size: await view.size(),
      revision: view.revision,
      settledRevision,
      backlog,
      rebuilding,
      fitting,
      features: view.catalog.features.map(({ number: _, ...feature }) => feature),
      epoch: view.epoch.summary,
      kernel: state.kernel,
      watches: watches.size,
    }));
  }

  const study = <Result>(task: (fitter: Thread<SampleFitter>, view: View) => Promise<Result>) =>
    studies.take(() =>
      views.read((view) => withSample(state, view, { signal: stopped }, (fitter) => task(fitter, view))),
    );

  return {
    config: state.config,
    live: liveGraph ? remoteGraph(shards.calls, stopped) : null,
    neighbors: reads.neighbors.bind(reads),
    neighborhoods: reads.neighborhoods.bind(reads),
    similarities: reads.similarities.bind(reads),
    explain: reads.explain.bind(reads),
    getPoints: reads.getPoints.bind(reads),
    listPoints: reads.listPoints.bind(reads),
    listJudgements: () => views.read(async () => ledger.judgements.list()),
    async uncertainPairs(first) {
      checkCount(first, 'first', 0, state.config.limits.k);
      return study((fitter, { epoch }) => fitter.call('uncertainPairs', epoch, first));
    },
    status: (options) => status(options?.settled ?? false),
    watch: (point, options) => watches.watch(point, options),
    upsertPoints: writes.upsertPoints.bind(writes),
    updatePoints: writes.updatePoints.bind(writes),
    deletePoints: writes.deletePoints.bind(writes),
    setLabels: writes.setLabels.bind(writes),
    judgePairs: writes.judgePairs.bind(writes),
    refresh: (options) =>
      patiently(stopped, async () => (await findHolder(shards.calls)).call('refresh', options?.retrain ?? true)),
    exportModel: () => views.read(async ({ epoch }) => epoch.model.onnx),
    exportTraining: () => study((fitter, { epoch }) => fitter.call('trainingMatrix', epoch)),
    backup() {
      throw new KithError(
        'BAD_USER_INPUT',
        'a cluster is stored in NATS: back that up, or export the points and judgements',
      );
    },
    close,
  };
}
