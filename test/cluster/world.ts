import { writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { expect, onTestFinished, test } from 'vitest';
import { hasNatsServer, noNatsServer, startNatsCluster, startSingleNats } from '../../deploy/nats-servers.mjs';
import { openCluster } from '../../src/cluster/open.ts';
import { scratchFolder } from '../engine/world.ts';

const available = hasNatsServer();
if (!available) process.stderr.write(`Skipping cluster tests: ${noNatsServer}.\n`);

/** A test that needs nats-server. Without one it is skipped, or fails under KITH_NO_SKIP=1. */
export function natsTest(name, run) {
  test(name, { timeout: 400_000 }, (context) => {
    if (available) return run();
    if (process.env.KITH_NO_SKIP === '1') throw new Error(noNatsServer);
    context.skip(noNatsServer);
  });
}

function stoppedWithTest(nats) {
  onTestFinished(() => nats.stop());
  return nats;
}

export const threeServers = async () => stoppedWithTest(await startNatsCluster(scratchFolder()));
export const oneServer = async (args = []) => stoppedWithTest(await startSingleNats(scratchFolder(), args));

/** One server with these settings, as an object or in the server's own syntax. */
export function serverWith(settings) {
  const path = joinPath(scratchFolder(), 'nats.conf');
  writeFileSync(path, typeof settings === 'string' ? settings : JSON.stringify(settings));
  return oneServer(['-c', path]);
}

/** The test's own access to JetStream. */
export async function inspect({ url }) {
  const connection = await connect({ servers: url.split(','), maxReconnectAttempts: -1, reconnectTimeWait: 100 });
  onTestFinished(() => connection.close());
  return jetstreamManager(connection, { checkAPI: false });
}

/** A node in this process, with what it logged in `said` and what stopped it in `fatal`. */
export async function join(nats, shard, options = {}) {
  const [index, count] = shard.split('/').map(Number);
  const [said, fatal] = [[], []];
  const say = (message) => said.push(message);
  const abandon = new AbortController();
  const opening = openCluster({
    nats: { url: nats.url },
    shard: { index, count },
    threads: 0,
    // These nodes share a thread and leave in good order, so a lease that ran out would only mean a busy machine.
    leaseMs: 300_000,
    signal: abandon.signal,
    log: { info: say, warn: say, error: say },
    onFatal: (error) => fatal.push(error),
    ...options,
  });
  onTestFinished(async () => {
    abandon.abort();
    await (await opening.catch(() => null))?.close();
  });
  return Object.assign(await opening, { said, fatal });
}

export const joinAll = (nats, shards, options = {}) => Promise.all(shards.map((shard) => join(nats, shard, options)));

export const holderAmong = (nodes) =>
  nodes.find(({ said }) => said.findLast((line) => /the lease\./.test(line))?.includes('now holds'));

export const eventually = (read) => expect.poll(read, { timeout: 90_000, interval: 50 });

export async function until(condition) {
  for (const deadline = Date.now() + 90_000; ; await setTimeout(50)) {
    const value = await condition();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`still not so: ${condition}`);
  }
}

/** Reads a stream in the background. `state` is what its events fold to, and `error` is what ended it. */
export function fold(stream, state, take) {
  const folded = { state, error: undefined };
  void (async () => {
    for await (const event of stream) take(state, event);
  })().catch((error) => {
    folded.error = error;
  });
  return folded;
}

export const foldNeighbors = (stream) =>
  fold(stream, new Map(), (seen, { added, updated, removed }) => {
    for (const id of removed) seen.delete(id);
    for (const { point, score, overlap } of [...added, ...updated]) seen.set(point.id, [score, overlap]);
  });

export const foldEdges = (stream) =>
  fold(stream, new Map(), (edges, { reset, upserted, removed }) => {
    if (reset) edges.clear();
    for (const { source, target } of removed) edges.delete(`${source} ${target}`);
    for (const { source, target, score } of upserted) edges.set(`${source} ${target}`, score);
  });

/** Every point's top-k edges, by asking for them. */
export async function edgesOf(engine, ids) {
  const neighborhoods = await engine.neighborhoods(ids.map((id) => ({ id })));
  return new Map(
    ids.flatMap((id, i) => (neighborhoods[i] ?? []).map(({ point, score }) => [`${id} ${point.id}`, score])),
  );
}

/** The groups that a list of cluster ids makes of `ids`, whatever the clusters are called. */
export function groupsOf(ids, clusters) {
  const groups = new Map();
  for (const [i, cluster] of clusters.entries())
    if (cluster) groups.set(cluster, [...(groups.get(cluster) ?? []), ids[i]]);
  return [...groups.values()];
}

export const copyOf = (point) => point && { id: point.id, label: point.label, features: point.features };

export async function allPoints(engine, first = 1_000, where = undefined) {
  const points = [];
  for (let more = true; more; ) {
    const page = await engine.listPoints({ first, after: points.at(-1)?.id, where });
    points.push(...page.items.map(copyOf));
    more = page.hasNextPage;
  }
  return points;
}
