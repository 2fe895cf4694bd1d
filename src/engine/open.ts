import { availableParallelism } from 'node:os';
import { parseConfig } from './config.ts';
import type { Engine } from './engine.ts';
import { fingerprintOf } from './epoch/epoch-data.ts';
import { readModelFile } from './epoch/epochs.ts';
import { chooseKernel } from './index/addon.ts';
import { LocalEngine } from './local-engine.ts';
import { collectGarbage } from './memory/collect.ts';
import type { EngineOptions, Logger } from './options.ts';
import type { SharedPointTable } from './points/point-table.ts';
import type { Reader } from './reading/reader.ts';
import { checkCount } from './reading/requests.ts';
import { blankEpoch, type Restored, restore } from './restore.ts';
import { readSignature } from './scoring/onnx-reader.ts';
import { loadRuntime } from './scoring/runtime.ts';
import { Generations } from './state/generations.ts';
import { Snapshots } from './state/snapshots.ts';
import { openStore } from './storage/lmdb-store.ts';
import type { Store } from './storage/store.ts';
import { Pool } from './threads/pool.ts';
import { startThread } from './threads/thread.ts';

const standardError: Logger = {
  info: () => {},
  warn: (message) => console.warn(`kith: ${message}`),
  error: (message) => console.error(`kith: ${message}`),
};

function crash(error: Error): void {
  process.nextTick(() => {
    throw error;
  });
}

/** Opens a graph in this process. It resolves once every stored or loaded point can be found. */
export async function openEngine(options: EngineOptions = {}): Promise<Engine> {
  return (await openLocalEngine(options)).serve();
}

export async function openLocalEngine(options: EngineOptions): Promise<LocalEngine> {
  // What can be refused at once is, before a folder is made or a long load begins.
  options.signal?.throwIfAborted();
  parseConfig(options.config);
  const model = options.model === undefined ? null : await readModelFile(options.model);
  if (model) readSignature(model);
  const settings = {
    threads: checkCount(options.threads ?? availableParallelism(), 'threads', 0, 256),
    kernel: chooseKernel(options.kernel ?? process.env.KITH_KERNEL, options.log ?? standardError),
  };
  loadRuntime();

  const store = options.data === undefined ? null : await openStore(options.data, options.onFatal ?? crash);
  let engine: LocalEngine | undefined;
  const abort = () => engine?.epochs.close();
  options.signal?.addEventListener('abort', abort);
  try {
    const restored = restore(store, options.config);
    const unwritten = restored.head.revision === 0;
    const load = unwritten ? options.load : undefined;
    const kept = !unwritten && restored.epoch?.fingerprint === fingerprintOf(restored.config) ? restored.epoch : null;
    const epoch = kept ?? blankEpoch(restored, settings.kernel);
    epoch.summary.number = restored.epoch?.summary.number ?? 0;
    restored.head.loading = load !== undefined;
    if (store && unwritten) await store.clear();

    engine = await assemble(options, settings, store, { ...restored, epoch });
    options.signal?.throwIfAborted();
    const { writes, epochs, state } = engine;
    await load?.({
      declare: (features) => writes.declare(features),
      upsertPoints: (points, write) => writes.upsertPoints(points, write),
      judgePairs: (pairs, write) => writes.judgePairs(pairs, write),
    });
    const newModel = model !== null && Buffer.compare(model, epoch.model.onnx) !== 0;
    if (load || newModel || (!kept && !unwritten)) {
      await epochs.refresh(true);
    } else {
      await epochs.fill(state.snapshots.current.generation, state.snapshots.current);
      epochs.progress = null;
      collectGarbage(state.snapshots.current.size);
      if (unwritten)
        await store?.commit([
          { kind: 'epoch', epoch },
          { kind: 'head', head: restored.head },
        ]);
      else if (store?.readHead()?.config !== restored.head.config)
        await store?.commit([{ kind: 'head', head: restored.head }]);
    }
    options.signal?.throwIfAborted();
    return engine;
  } catch (error) {
    await (engine ?? store)?.close();
    throw options.signal?.aborted ? options.signal.reason : error;
  } finally {
    options.signal?.removeEventListener('abort', abort);
  }
}

async function assemble(
  options: EngineOptions,
  { threads, kernel }: Required<Pick<EngineOptions, 'threads' | 'kernel'>>,
  store: Store | null,
  restored: Restored & { epoch: NonNullable<Restored['epoch']> },
): Promise<LocalEngine> {
  const { config, points, judgements, catalog, head, epoch } = restored;
  let closing = false;
  const fail = (error: unknown) => {
    if (!closing) (options.onFatal ?? crash)(error instanceof Error ? error : new Error(String(error)));
  };
  const inline = threads === 0;
  const start = () =>
    startThread<Reader, SharedPointTable>({
      module: 'reading/reader',
      setup: points.table.shared,
      inline,
      onDeath: fail,
    });
  const readers = new Pool(Array.from({ length: Math.max(1, threads) }, start));
  const generations = new Generations(points, catalog, readers, kernel, fail);
  const generation = await generations.open(epoch).catch(async (error) => {
    await readers.each((reader) => reader.close());
    generations.destroy();
    throw error;
  });
  const moment = { revision: head.revision, slots: points.slots };
  const snapshots = new Snapshots(points, generations, { moment, size: points.slots, catalog, generation });
  generations.release(generation);
  const log = options.log ?? standardError;
  const state = { config, kernel, inline, log, points, judgements, readers, generations, snapshots, fail };
  return new LocalEngine({ ...state, listeners: new Set() }, store, restored, options, () => {
    closing = true;
  });
}
