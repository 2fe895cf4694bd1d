import { availableParallelism } from 'node:os';
import { parseConfig } from '../engine/config.ts';
import type { Engine } from '../engine/engine.ts';
import { readModelFile } from '../engine/epoch/epochs.ts';
import { chooseKernel } from '../engine/index/addon.ts';
import type { SharedPointTable } from '../engine/points/point-table.ts';
import type { Reader } from '../engine/reading/reader.ts';
import { checkCount } from '../engine/reading/requests.ts';
import { blankEpoch, restore } from '../engine/restore.ts';
import { readSignature } from '../engine/scoring/onnx-reader.ts';
import { loadRuntime } from '../engine/scoring/runtime.ts';
import { Generations } from '../engine/state/generations.ts';
import type { GraphState } from '../engine/state/graph-state.ts';
import { Snapshots } from '../engine/state/snapshots.ts';
import { Pool } from '../engine/threads/pool.ts';
import { closedError, startThread } from '../engine/threads/thread.ts';
import { Writes } from '../engine/writing/writes.ts';
import { clusterEngine } from './cluster-engine.ts';
import { groupOf, Shards } from './gateway/shards.ts';
import { Views } from './gateway/views.ts';
import { ClusterWatches } from './gateway/watches.ts';
import { LogWriter } from './gateway/writes.ts';
import { seekLease } from './holder/holder.ts';
import { Calls } from './nats/calls.ts';
import { connectTo, type Nats, provision, streams } from './nats/connection.ts';
import { Log } from './nats/log.ts';
import type { ClusterOptions, Node } from './node.ts';
import { patiently, pause } from './patience.ts';
import { loadCheckpoint } from './replica/checkpoint.ts';
import { History } from './replica/history.ts';
import { blankLedger, Ledger } from './replica/ledger.ts';
import { Replica } from './replica/replica.ts';
import { Run } from './run.ts';
import { agreeOnSettings, type Settings } from './settings.ts';
import { EdgeService } from './shard/edge-service.ts';
import type { Searcher } from './shard/searcher.ts';
import { ShardService } from './shard/shard-service.ts';

/** A node that is closing gives up the lease in good order if that takes no longer than this. */
const HANDOVER_MS = 3_000;

/** Joins a cluster as a replica of one shard. It resolves once the node has caught up and every shard has a replica. */
export async function openCluster(options: ClusterOptions): Promise<Engine> {
  options.signal?.throwIfAborted();
  parseConfig(options.config);
  if (options.model !== undefined) readSignature(await readModelFile(options.model));
  loadRuntime();
  const run = new Run(options);
  options.signal?.addEventListener('abort', run.stop);
  try {
    const engine = await start(options, run);
    if (run.stopped.aborted) throw closedError();
    run.ready = true;
    return engine;
  } catch (error) {
    run.stop();
    await run.close();
    throw options.signal?.aborted ? options.signal.reason : (run.failure ?? error);
  } finally {
    options.signal?.removeEventListener('abort', run.stop);
  }
}

async function start(options: ClusterOptions, run: Run): Promise<Engine> {
  const { log, stopped, fail } = run;
  const connection = await connectTo(options.nats);
  run.onClose(() => connection.close());
  void connection.closed().then((error) => fail(error ?? new Error('the connection to NATS was closed')));
  const nats = await provision(connection, stopped, log);
  const settings = await agreeOnSettings(nats, options, log);
  const { replica, searchers } = await restoreReplica(options, settings, nats, run);
  const { state, shard } = replica;

  const calls = new Calls(nats);
  const history = new History(state, nats, calls);
  const shards = new Shards(calls, shard);
  const views = new Views(replica, history, shards, stopped);
  const node: Node = { options, liveGraph: settings.liveGraph, nats, replica, shards, views };
  const edges = new EdgeService(state, history, views);
  const watches = new ClusterWatches(state, views, stopped);
  const writes = new LogWriter(replica, views);
  run.onClose(() => Promise.all([edges.close(), watches.close()]));
  run.onClose(run.stop);
  calls.serve('shard', new ShardService(replica, history, searchers, nats));
  calls.serve('edges', edges);
  const leaveGroup = calls.join(groupOf(shard));
  const resign = seekLease(node);
  run.onClose(async () => {
    await writes.close();
    leaveGroup();
    const timer = setTimeout(run.stop, HANDOVER_MS);
    await resign();
    clearTimeout(timer);
  });

  for (let told = '', missing = await shards.missing(); missing.length > 0; missing = await shards.missing()) {
    const news = `Waiting for a replica of shard ${missing.map((index) => `${index}/${shard.count}`).join(' and ')}.`;
    if (news !== told) log.info(news);
    told = news;
    await pause(200, stopped);
  }
  return clusterEngine(node, new Writes(state, writes), watches, () => run.close());
}

/** Loads the newest checkpoint, replays the log after it, and indexes the points. */
async function restoreReplica(options: ClusterOptions, settings: Settings, nats: Nats, run: Run) {
  const { log, stopped, fail } = run;
  const { shard = { index: 0, count: 1 } } = options;
  const threads = checkCount(options.threads ?? availableParallelism(), 'threads', 0, 256);
  const kernel = chooseKernel(options.kernel ?? process.env.KITH_KERNEL, log);
  const reporting = (stage: string) => (fraction: number) => {
    if (stopped.aborted) throw closedError();
    options.onProgress?.({ stage, fraction });
  };
  const empty = restore(null, settings.config);
  const { points, ledger: saved } = await loadCheckpoint(nats, shard, reporting('loading the snapshot'));
  const ledger = new Ledger(saved ?? blankLedger(empty.catalog.features, blankEpoch(empty, kernel)));
  const { catalog, judgements, revision } = ledger;

  const inline = threads === 0;
  const thread = { module: '../cluster/shard/searcher', setup: points.table.shared, inline, onDeath: fail };
  const pool = Array.from({ length: Math.max(1, threads) }, () => startThread<Searcher, SharedPointTable>(thread));
  const searchers = new Pool(pool);
  const readers = searchers as Pool<Reader>;
  const generations = new Generations(points, catalog, readers, kernel, fail);
  run.onClose(() => searchers.each((searcher) => searcher.close()).then(() => generations.destroy()));
  const generation = await generations.open(ledger.epoch);
  const first = { moment: { revision, slots: points.slots }, size: points.slots, catalog, generation };
  const snapshots = new Snapshots(points, generations, first);
  generations.release(generation);
  const parts = { config: empty.config, kernel, inline, log, points, judgements, readers, generations, snapshots };
  const state: GraphState = { ...parts, listeners: new Set(), fail };

  const replica = new Replica(state, ledger, shard, new Log(nats, streams.writes), stopped);
  run.onClose(() => replica.close());
  replica.follow().catch(fail);
  const catchUp = () => patiently(stopped, () => replica.catchUp(), Infinity);
  await catchUp();
  await replica.startIndexing(reporting('indexing'));
  await catchUp();
  return { replica, searchers };
}
