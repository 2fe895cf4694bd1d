import { type CheckedOptions, checkOptions } from '../engine/assembly/check-options.ts';
import { blankEpoch, restore } from '../engine/assembly/restore.ts';
import { Meanings } from '../engine/encoding/meanings.ts';
import type { Engine } from '../engine/engine.ts';
import { WHOLE_GRAPH } from '../engine/points/shard.ts';
import { Pruner } from '../engine/pruning/pruner.ts';
import { Epochs } from '../engine/refresh/epochs.ts';
import { openState } from '../engine/state/open-state.ts';
import { Lifetime, pause } from '../engine/threads/lifetime.ts';
import { Watches } from '../engine/watching/watches.ts';
import { Writes } from '../engine/writing/writes.ts';
import { clusterEngine } from './cluster-engine.ts';
import { groupOf, Shards } from './gateway/shards.ts';
import { ShardedViews } from './gateway/views.ts';
import { LogWriter } from './gateway/writes.ts';
import { EpochAnnouncer } from './leader/epoch-announcer.ts';
import { seekLease } from './leader/leadership.ts';
import { Calls } from './nats/calls.ts';
import { connectTo } from './nats/connect.ts';
import { type Nats, provision, streams } from './nats/connection.ts';
import { Health } from './nats/health.ts';
import { Log } from './nats/log.ts';
import type { ClusterOptions, Node } from './node.ts';
import { loadCheckpoint } from './replica/checkpoint.ts';
import { History } from './replica/history.ts';
import { blankLedger, Ledger } from './replica/ledger.ts';
import { Replica } from './replica/replica.ts';
import { retrying } from './retry.ts';
import { agreeOnSettings, type Settings } from './settings.ts';
import { EdgeService } from './shard/edge-service.ts';
import { ShardService } from './shard/shard-service.ts';

/** A node that is closing gives up the lease in good order if that takes no longer than this. */
const HANDOVER_MS = 3_000;

/** Joins a cluster as a replica of one shard. It resolves once the node has caught up and every shard has a replica. */
export async function openCluster(options: ClusterOptions): Promise<Engine> {
  const checked = await checkOptions(options);
  // A node must not go on answering once its state is in doubt.
  const onFatal = (error: Error, lifetime: Lifetime) => {
    void lifetime.close();
    checked.onFatal(error);
  };
  return Lifetime.start(options.signal, onFatal, (lifetime) => start(options, checked, lifetime));
}

async function start(options: ClusterOptions, checked: CheckedOptions, lifetime: Lifetime): Promise<Engine> {
  const [{ stopped, fail }, { log }] = [lifetime, checked];
  const connection = await connectTo(options.nats);
  lifetime.onClose(() => connection.close());
  void connection.closed().then((error) => fail(error ?? new Error('the connection to NATS was closed')));
  const health = new Health(log);
  let started = false;
  // The client gives up a subscription that is denied, so the node could not recover from that.
  health.watch(connection, (refusal, subscribing) => (subscribing || !started) && fail(refusal)).catch(fail);
  const nats = await provision({ connection, health, stopped }, options.nats, log);
  const config = options.encoder ? { ...options.config, encoder: options.encoder } : options.config;
  const settings = await agreeOnSettings(nats, { ...options, config }, log);
  const replica = await restoreReplica(options, checked, settings, nats, lifetime);
  const { state, shard } = replica;

  const calls = new Calls(nats);
  const history = new History(state, nats, calls);
  const shards = new Shards(calls, shard);
  const views = new ShardedViews(replica, history, shards, stopped);
  const node: Node = { options, liveGraph: settings.liveGraph, nats, replica, history, shards, views };
  const edges = new EdgeService(node);
  const watches = new Watches(views);
  // These only study the corpus. Each term of the lease has its own for fitting.
  const epochs = new Epochs(views, new EpochAnnouncer(node), {});
  const writes = new LogWriter(node);
  lifetime.onClose(() => Promise.all([edges.close(), watches.close(), epochs.close()]));
  lifetime.onClose(lifetime.stop);
  calls.serve('shard', new ShardService(node));
  calls.serve('edges', edges);
  const leaveGroup = calls.join(groupOf(shard));
  const resign = seekLease(node);
  lifetime.onClose(async () => {
    await writes.close();
    leaveGroup();
    const timer = setTimeout(lifetime.stop, HANDOVER_MS);
    await resign();
    clearTimeout(timer);
  });

  for (let told = '', missing = await shards.missing(); missing.length > 0; missing = await shards.missing()) {
    const news = `Waiting for a replica of shard ${missing.map((index) => `${index}/${shard.count}`).join(' and ')}.`;
    if (news !== told) log.info(news);
    told = news;
    await pause(200, stopped);
  }
  // NATS answers this after any word of a subscription that it denies.
  await connection.flush().catch(() => {});
  started = true;
  return clusterEngine(node, {
    writes: new Writes(state, writes),
    pruner: new Pruner(views, writes),
    watches,
    epochs,
    close: lifetime.close,
  });
}

/** Loads the newest checkpoint, replays the log after it, and indexes the points. */
async function restoreReplica(
  options: ClusterOptions,
  { threads, kernel, log }: CheckedOptions,
  settings: Settings,
  nats: Nats,
  lifetime: Lifetime,
) {
  const { stopped, fail } = lifetime;
  const { shard = WHOLE_GRAPH } = options;
  const reporting = (stage: string) => lifetime.reporter(stage, options.onProgress);
  const empty = restore(null, settings.config);
  const { points, ledger: saved } = await loadCheckpoint(nats, shard, reporting('loading the snapshot'));
  const ledger = new Ledger(saved ?? blankLedger(empty.catalog.features, blankEpoch(empty, kernel)));
  const { judgements } = ledger;
  const { config } = empty;
  const meanings = await Meanings.open(config, threads, lifetime, options.onProgress);
  const state = await openState({ config, kernel, log, points, judgements, meanings }, ledger, threads, lifetime);

  const replica = new Replica(state, ledger, shard, new Log(nats, streams.writes), stopped);
  lifetime.onClose(() => replica.close());
  replica.follow().catch(fail);
  const catchUp = () => retrying(stopped, () => replica.catchUp(), Infinity);
  await catchUp();
  await replica.startIndexing(reporting('indexing'));
  await catchUp();
  return replica;
}
