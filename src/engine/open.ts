import { type CheckedOptions, checkOptions } from './assembly/check-options.ts';
import { LocalEngine } from './assembly/local-engine.ts';
import { blankEpoch, restore } from './assembly/restore.ts';
import { catalogWithMeanings, encodeStored, hasMeaningsOf } from './assembly/stored-meanings.ts';
import { Meanings } from './encoding/meanings.ts';
import type { Engine } from './engine.ts';
import { fingerprintOf } from './epoch/epoch-data.ts';
import { collectGarbage } from './memory/collect.ts';
import { type EngineOptions, OPTION_KEYS } from './options.ts';
import { checkKeys } from './points/checks.ts';
import { openState } from './state/open-state.ts';
import { openStore } from './storage/lmdb-store.ts';
import { Lifetime } from './threads/lifetime.ts';

/** Opens a graph in this process. It resolves once every stored or loaded point can be found. */
export async function openEngine(options: EngineOptions = {}): Promise<Engine> {
  checkKeys(options, OPTION_KEYS);
  return (await openLocalEngine(options)).serve();
}

/** `lean` is for an engine that will only be asked for its duplicates. */
export async function openLocalEngine(options: EngineOptions, { lean = false } = {}): Promise<LocalEngine> {
  const checked = await checkOptions(options);
  return Lifetime.start(
    options.signal,
    (error) => checked.onFatal(error),
    async (lifetime) => {
      const engine = await start(options, checked, lifetime, lean);
      engine.storedIndex?.follow();
      return engine;
    },
  );
}

async function start(
  options: EngineOptions,
  checked: CheckedOptions,
  lifetime: Lifetime,
  lean: boolean,
): Promise<LocalEngine> {
  const { threads, kernel, log, onFatal } = checked;
  const store = options.data === undefined ? null : await openStore(options.data, onFatal);
  lifetime.onClose(() => store?.close());
  const restored = restore(store, options.config, options.encoder);
  const { config, points, judgements, head } = restored;
  const meanings = await Meanings.open(config, threads, lifetime, options.onProgress);
  const catalog = catalogWithMeanings(restored.catalog, points, meanings);
  head.features = catalog.features;
  const unwritten = head.revision === 0;
  const load = unwritten ? options.load : undefined;
  const fits = restored.epoch?.fingerprint === fingerprintOf(config) && hasMeaningsOf(restored.epoch, catalog);
  const kept = !unwritten && fits ? restored.epoch : null;
  const epoch = kept ?? blankEpoch({ ...restored, catalog }, kernel);
  epoch.summary.number = restored.epoch?.summary.number ?? 0;
  head.loading = load !== undefined;
  if (store && unwritten) await store.clear();

  const first = { revision: head.revision, catalog, epoch };
  const state = await openState({ config, kernel, log, points, judgements, meanings }, first, threads, lifetime);
  state.generations.lean = lean;
  const engine = new LocalEngine(state, store, restored, options, lifetime);
  const { writes, epochs } = engine;
  lifetime.checkRunning();
  await load?.({
    declare: (features) => writes.declare(features),
    upsertPoints: (points, write) => writes.upsertPoints(points, write),
    judgePairs: (pairs, write) => writes.judgePairs(pairs, write),
  });
  if (!kept && !load) {
    await encodeStored(points, catalog, writes, config.limits.batch, lifetime.reporter('encoding', options.onProgress));
  }
  if (load || (!kept && !unwritten)) return epochs.refresh(true).then(() => engine);
  if (await epochs.adoptModel()) return engine;

  const { generation, moment, size } = state.snapshots.current;
  const lacking = (await engine.storedIndex?.load()) ?? points.table.visibleSlots(moment);
  await state.generations.fill(generation, lacking, lifetime.reporter('indexing', options.onProgress));
  collectGarbage(size);
  if (unwritten) {
    await store?.commit([
      { kind: 'epoch', epoch },
      { kind: 'head', head },
    ]);
  } else if (store?.readHead()?.config !== head.config) {
    await store?.commit([{ kind: 'head', head }]);
  }
  return engine;
}
