// What a shard costs at 1, 2 and 4 shards, on three NATS servers under the shipped configuration. Linux only.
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
import { cpuSeconds, withNodes } from './nodes.mjs';

const [size = 1_000_000, liveSize = 30_000] = process.argv.slice(2).map(Number);
const BATCH = 1_000;
const LANES = 8;
const UPSERT = 'mutation ($points: [PointInput!]!) { upsertPoints(points: $points) { count } }';
const ONE = 'query ($id: ID!) { neighbors(point: { id: $id }) { point { id } score } }';
const MANY = 'query ($points: [PointRef!]!) { neighborhoods(points: $points) { point { id } score } }';

if (!hasNatsServer()) throw new Error(noNatsServer);
const papers = await loadWorkload('papers-1M');
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const report = (name, figures) =>
  console.log(
    name,
    JSON.stringify(figures, (_, value) => (typeof value === 'number' ? +value.toPrecision(3) : value)),
  );

function upsertOf(points) {
  const packed = points.map(({ id, features: { embedding, year } }) => ({
    id,
    features: { embedding: Buffer.from(embedding.buffer).toString('base64'), year },
  }));
  return bodyOf(UPSERT, { points: packed });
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
  const ids = Array.from({ length: 12_000 }, (_, i) => String(Math.floor((i * size) / 12_000)));
  const singly = (some) => some.map((id) => bodyOf(ONE, { id }));
  const inHundreds = (some) => chunks(some, 100).map((part) => bodyOf(MANY, { points: part.map((id) => ({ id })) }));
  await spread(nodes, [...singly(ids.slice(0, 2_000)), ...inHundreds(ids.slice(0, 2_000))]);
  const name = `${nodes.length} shard(s):`;
  report(`${name} single queries`, await cost(nats, nodes, singly(ids.slice(2_000, 5_000)), 1));
  report(`${name} queries in batches of 100`, await cost(nats, nodes, inHundreds(ids.slice(5_000)), 100));
  report(`${name} memory`, { MiB: nodes.map(({ pid }) => residentMiB(pid)), startSeconds });
  // Points are written again as they are, so that every layout is measured on the same graph.
  const batches = Array.from(batchesOf(papers, 0, Math.min(size, 40 * BATCH)), upsertOf);
  report(`${name} writes in batches of ${BATCH}`, await cost(nats, nodes, batches, BATCH));
  report(`${name} single writes`, await cost(nats, nodes, Array.from(batchesOf(papers, 0, 1_500, 1), upsertOf), 1));
}

async function withNats(task) {
  const folder = mkdtempSync(join(tmpdir(), 'kith-bench-'));
  const config = join(folder, 'kith.json');
  writeFileSync(config, JSON.stringify({ features: papers.features, refresh: 'manual' }));
  const nats = await startNatsCluster(folder);
  try {
    await task(nats, ['--config', config]);
  } finally {
    await nats.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

if (size > 0) {
  await withNats(async (nats, configured) => {
    const flags = [...configured, '--no-live-graph'];
    await withNodes(nats, 4, flags, async (nodes) => {
      const { peaks, ...times } = await fill(nodes, size);
      report(`4 shards: loading ${size} points, and peak memory in a refresh`, {
        ...times,
        ...apart(nodes, await holderOf(nodes), peaks),
      });
    });
    // Each layout starts afresh from the snapshot and the log, so that none carries the leavings of the load.
    for (const shards of [4, 1, 2])
      await withNodes(nats, shards, flags, (nodes, seconds) => measure(nats, nodes, seconds));
  });
}

if (liveSize > 0) {
  await withNats(async (nats, flags) => {
    await withNodes(nats, 4, flags, (nodes) => fill(nodes, liveSize));
    await withNodes(nats, 4, flags, async (nodes) => {
      const started = performance.now();
      const holder = await holderOf(nodes);
      const buildSeconds = (performance.now() - started) / 1000;
      const memory = apart(
        nodes,
        holder,
        nodes.map(({ pid }) => residentMiB(pid)),
      );
      report(`4 shards: the live graph of ${liveSize} points`, { ...memory, buildSeconds });
    });
  });
}
