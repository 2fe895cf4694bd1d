// What a shard costs at 1, 2 and 4 shards, on three NATS servers under the shipped configuration. Linux only.
// It prints the tables of docs/performance.md.
//
//   KITH_DATA=… node bench/cluster/run.mjs [points] [points with the live graph]
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { hasNatsServer, noNatsServer, startNatsCluster } from '../../deploy/nats-servers.mjs';
import { bodyOf, post } from '../speed/client.mjs';
import { chunks, rate, residentMiB } from '../speed/measure.mjs';
import { batchesOf, loadWorkload } from '../speed/workloads.mjs';
import { cpuSeconds, upsertOf, withNodes } from './nodes.mjs';
import { reportOf } from './report.mjs';

const [size = 1_000_000, liveSize = 40_000] = process.argv.slice(2).map(Number);
const BATCH = 1_000;
const LANES = 8;
const ONE = 'query ($id: ID!) { neighbors(point: { id: $id }) { point { id } score } }';
const MANY = 'query ($points: [PointRef!]!) { neighborhoods(points: $points) { point { id } score } }';

if (!hasNatsServer()) throw new Error(noNatsServer);
const papers = await loadWorkload('papers-1M');
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Shows figures as they come, on standard error, and returns them. */
function noted(name, figures) {
  console.error(name, JSON.stringify(figures));
  return figures;
}

/** Sends each item to the next node in turn, and returns how many were done a second. */
function spread(nodes, items, toBody = (body) => body) {
  let turn = 0;
  return rate(items, LANES, (item) => post(nodes[turn++ % nodes.length].url, toBody(item)));
}

/** Operations a second, and the microseconds of CPU that each took on one shard and on all of NATS. */
async function cost(nats, nodes, bodies, each) {
  const used = () =>
    [nodes, nats.servers.map(({ child }) => child)].map((all) => mean(all.map(({ pid }) => cpuSeconds(pid))));
  const before = used();
  const perSecond = each * (await spread(nodes, bodies));
  const [shard, server] = used().map((seconds, i) => ((seconds - before[i]) * 1e6) / (bodies.length * each));
  return { perSecond, shardMicros: shard, natsMicros: server * nats.servers.length };
}

async function holderOf(nodes) {
  await post(nodes[0].url, bodyOf('{ graph(settled: true) { size } }'));
  const holds = ({ log }) => log.match(/now holds the lease|lost the lease/g)?.at(-1) === 'now holds the lease';
  while (!nodes.some(holds)) await setTimeout(100);
  return nodes.find(holds);
}

/** The lease holder's memory and the mean of the other nodes', from each node's. */
function apart(nodes, holder, mebibytes) {
  const others = mebibytes.filter((_, i) => nodes[i] !== holder);
  return { holderMiB: mebibytes[nodes.indexOf(holder)], othersMiB: mean(others) };
}

/** Loads the points, under an epoch fitted on the first few, and then fits one on them all. */
async function fill(nodes, count) {
  const refresh = () => post(nodes[0].url, bodyOf('mutation { refresh { number } }'));
  const load = (from, to) => {
    const starts = Array.from({ length: Math.ceil((to - from) / BATCH) }, (_, i) => from + i * BATCH);
    return spread(nodes, starts, (at) => upsertOf(batchesOf(papers, at, Math.min(to, at + BATCH)).next().value));
  };
  const first = Math.min(5 * BATCH, count / 2);
  await load(0, first);
  await refresh();
  const loadedPerSecond = BATCH * (await load(first, count));
  const peaks = nodes.map(() => 0);
  const sampling = setInterval(() => {
    for (const [i, { pid }] of nodes.entries()) peaks[i] = Math.max(peaks[i], residentMiB(pid));
  }, 100);
  const started = performance.now();
  await refresh().finally(() => clearInterval(sampling));
  return { loadedPerSecond, refreshSeconds: (performance.now() - started) / 1000, peaks };
}

async function measure(nats, nodes, startSeconds) {
  const count = Math.min(size, 24_000);
  const ids = Array.from({ length: count }, (_, i) => String(Math.floor((i * size) / count)));
  const [warmUp, single, batched] = [ids.slice(0, count / 4), ids.slice(count / 4, count / 2), ids.slice(count / 2)];
  const singly = (some) => some.map((id) => bodyOf(ONE, { id }));
  const inHundreds = (some) => chunks(some, 100).map((part) => bodyOf(MANY, { points: part.map((id) => ({ id })) }));
  await spread(nodes, [...singly(warmUp), ...inHundreds(warmUp)]);
  const query = await cost(nats, nodes, singly(single), 1);
  const batchedQuery = await cost(nats, nodes, inHundreds(batched), 100);
  const mebibytes = Math.max(...nodes.map(({ pid }) => residentMiB(pid)));
  // Points are written again as they are, so that every layout is measured on the same graph.
  const batches = Array.from(batchesOf(papers, 0, Math.min(size, 40 * BATCH)), upsertOf);
  const batchedWrite = await cost(nats, nodes, batches, BATCH);
  const write = await cost(nats, nodes, Array.from(batchesOf(papers, 0, count / 8, 1), upsertOf), 1);
  return noted(`${nodes.length} shard(s)`, { mebibytes, startSeconds, query, batchedQuery, write, batchedWrite });
}

async function withNats(task) {
  const folder = mkdtempSync(join(tmpdir(), 'kith-bench-'));
  const config = join(folder, 'kith.json');
  writeFileSync(config, JSON.stringify({ features: papers.features, refresh: 'manual' }));
  const nats = await startNatsCluster(folder);
  try {
    return await task(nats, ['--config', config]);
  } finally {
    await nats.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

async function measureShards(nats, configured) {
  const flags = [...configured, '--no-live-graph'];
  const load = await withNodes(nats, 4, flags, async (nodes) => {
    const { peaks, ...times } = await fill(nodes, size);
    return noted('load', { ...times, ...apart(nodes, await holderOf(nodes), peaks) });
  });
  // Each layout starts afresh from the snapshot and the log, so that none carries the leavings of the load.
  const layouts = {};
  for (const shards of [1, 2, 4]) {
    layouts[shards] = await withNodes(nats, shards, flags, (nodes, seconds) => measure(nats, nodes, seconds));
  }
  return { load, layouts };
}

async function measureLiveGraph(nats, flags) {
  await withNodes(nats, 4, flags, (nodes) => fill(nodes, liveSize));
  return withNodes(nats, 4, flags, async (nodes) => {
    const started = performance.now();
    const holder = await holderOf(nodes);
    const buildSeconds = (performance.now() - started) / 1000;
    const mebibytes = nodes.map(({ pid }) => residentMiB(pid));
    return noted('live graph', { ...apart(nodes, holder, mebibytes), buildSeconds });
  });
}

console.log(reportOf({ size, liveSize, ...(await withNats(measureShards)), live: await withNats(measureLiveGraph) }));
