import type { Engine, Status } from '../engine.ts';
import { KithError } from '../errors.ts';
import { checkKeys } from '../points/checks.ts';
import type { Pruner } from '../pruning/pruner.ts';
import type { Epochs } from '../refresh/epochs.ts';
import type { Store } from '../storage/store.ts';
import { Reads } from '../views/reads.ts';
import { withVariety } from '../views/variety.ts';
import type { Views } from '../views/view.ts';
import type { Watches } from '../watching/watches.ts';
import type { Writes } from '../writing/writes.ts';
import { clusterRecord } from './cluster-record.ts';

/** How the background work is getting on. The live graph's fields are absent without it. */
export type Upkeep = Partial<Pick<Status, 'settledRevision' | 'backlog' | 'rebuilding'>> & Pick<Status, 'fitting'>;

export interface EngineParts extends Pick<Engine, 'live' | 'close'> {
  views: Views;
  writes: Writes;
  pruner: Pruner;
  watches: Watches;
  epochs: Epochs;
  /** What to back up, or the reason why there is nothing. */
  store: Pick<Store, 'backup'> | string;
  refresh(retrain: boolean): ReturnType<Engine['refresh']>;
  /** With `settled`, first waits until the live graph reflects every write acknowledged so far. */
  upkeep(settled: boolean): Promise<Upkeep>;
}

/** The public interface over the parts of an embedded engine, or of a cluster's node. */
export function engineOver(parts: EngineParts): Engine {
  const { views, writes, watches, epochs, live, store, close } = parts;
  const { config, kernel, judgements } = views.state;
  const reads = new Reads(views);

  async function status(options?: { settled?: boolean }): Promise<Status> {
    checkKeys(options, ['settled']);
    const settled = options?.settled ?? false;
    const { settledRevision = null, backlog = null, rebuilding = null, fitting } = await parts.upkeep(settled);
    return views.read(async (view) => ({
      size: await view.size(),
      revision: view.snapshot.moment.revision,
      settledRevision,
      backlog,
      rebuilding,
      fitting,
      features: view.snapshot.catalog.live.flatMap(({ number: _, ...feature }) =>
        feature.meaningOf === undefined ? feature : [],
      ),
      epoch: view.snapshot.generation.shared.epoch.summary,
      kernel,
      watches: watches.size,
    }));
  }

  return {
    config,
    live,
    neighbors: async (point, options, copying) =>
      (await withVariety({ config, live }, options, async (own) => [await reads.neighbors(point, own, copying)]))[0],
    neighborhoods: (points, options, copying) =>
      withVariety({ config, live }, options, (own) => reads.neighborhoods(points, own, copying)),
    search: async (text, options, copying) =>
      (await withVariety({ config, live }, options, async (own) => [await reads.search(text, own, copying)]))[0],
    similarities: reads.similarities.bind(reads),
    explain: reads.explain.bind(reads),
    getPoints: reads.getPoints.bind(reads),
    listPoints: reads.listPoints.bind(reads),
    listJudgements: () => views.read(async () => judgements.list()),
    clusterRecord: (cluster, copying) =>
      clusterRecord({ config, live, getPoints: (ids) => reads.getPoints(ids, copying) }, cluster),
    uncertainPairs: (first) => epochs.uncertainPairs(first),
    status,
    watch: watches.watch.bind(watches),
    upsertPoints: writes.upsertPoints.bind(writes),
    updatePoints: writes.updatePoints.bind(writes),
    deletePoints: writes.deletePoints.bind(writes),
    deletePointsWhere: (where, options) => parts.pruner.deletePointsWhere(where, options),
    setLabels: writes.setLabels.bind(writes),
    judgePairs: writes.judgePairs.bind(writes),
    async refresh(options) {
      checkKeys(options, ['retrain']);
      return parts.refresh(options?.retrain ?? true);
    },
    exportModel: () => views.read(async ({ snapshot }) => snapshot.generation.shared.epoch.model.onnx),
    exportTraining: () => epochs.trainingMatrix(),
    backup() {
      if (typeof store === 'string') throw new KithError('BAD_USER_INPUT', store);
      return store.backup();
    },
    close,
  };
}
