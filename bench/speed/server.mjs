// A real `kith serve`, through its sockets. The client shares the machine with it.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { shortest } from '../../dist/engine/points/record.js';
import { bodyOf, connect, post, withProgram, withServer } from './client.mjs';
import { withQueryRate } from './engine.mjs';
import { copyOf, scratch } from './graphs.mjs';
import { chunks, inTurns, percentile, rate, residentMiB, summary } from './measure.mjs';
import { batchesOf, loadWorkload } from './workloads.mjs';

const FIELDS = '{ point { id } score }';
const ONE = `query ($id: ID) { neighbors(point: { id: $id }) ${FIELDS} }`;
const MANY = `query ($points: [PointRef!]!) { neighborhoods(points: $points) ${FIELDS} }`;
const UPSERT = 'mutation ($points: [PointInput!]!) { upsertPoints(points: $points) { revision } }';
const SETTLED = '{ graph(settled: true) { fitting { stage } rebuilding { stage } epoch { points } } }';
const WATCH = `subscription ($id: ID) { neighborhoodChanged(point: { id: $id }) { revision added ${FIELDS} removed } }`;

const withGraph = ({ data }, task) => withServer(['--data', data, '--no-live-graph'], task);

const encode = ({ embedding, ...rest }) => ({ ...rest, embedding: Buffer.from(embedding.buffer).toString('base64') });

const upsertBody = (points) =>
  bodyOf(UPSERT, { points: points.map(({ id, features }) => ({ id, features: encode(features) })) });

function batchRate(url, queries) {
  const bodies = chunks(queries, 100).map((ids) => bodyOf(MANY, { points: ids.map((id) => ({ id })) }));
  return rate(bodies, 4, (body) => post(url, body)).then((perSecond) => 100 * perSecond);
}

const httpRate = (url, queries) =>
  rate(
    queries.map((id) => bodyOf(ONE, { id })),
    16,
    (body) => post(url, body),
  );

async function socketRate(url, queries) {
  const socket = await connect(url);
  const ask = (id) => new Promise((resolve) => socket.subscribe(ONE, { id }, resolve));
  return rate(queries, 16, ask).finally(socket.close);
}

/** Queries a second: in batches against the engine alone, and singly against a server whose engine does nothing. */
export function requestRates(graph) {
  const idleServer = fileURLToPath(new URL('idle-server.mjs', import.meta.url));
  const { queries } = graph;
  return withProgram([idleServer], (idle) =>
    withGraph(graph, async ({ url }) => ({
      http: await inTurns(
        () => httpRate(url, queries),
        () => httpRate(idle.url, queries),
      ),
      ws: await inTurns(
        () => socketRate(url, queries),
        () => socketRate(idle.url, queries),
      ),
      batches: await withQueryRate({ ...graph, data: copyOf(graph, 'written') }, 2, (engineRate) =>
        inTurns(() => batchRate(url, queries), engineRate),
      ),
    })),
  );
}

/** Milliseconds for each described point of `neighborhoods`, in requests of 100 that are sent one at a time. */
export async function describedQueries(workload, graph) {
  const source = await loadWorkload(workload);
  const bodies = [...batchesOf(source, 0, graph.queries.length, 100)].map((points) =>
    bodyOf(MANY, {
      points: points.map(({ features }) => ({
        features: { ...features, embedding: [...features.embedding].map(shortest) },
      })),
    }),
  );
  return withGraph(graph, async ({ url }) => {
    const rounds = [];
    for (let round = 0; round < 4; round++) rounds.push(10 / (await rate(bodies, 1, (body) => post(url, body))));
    return { milliseconds: percentile(rounds.slice(1), 0.5) };
  });
}

/** Seconds from starting the process to its address, and memory after 10,000 queries; with `live`, once settled. */
export function restartAndMemory(graph, live) {
  const flags = ['--data', graph.data, ...(live ? [] : ['--no-live-graph'])];
  return withServer(flags, async ({ url, pid, startSeconds }) => {
    const started = performance.now();
    if (live) await post(url, bodyOf('{ graph(settled: true) { size } }'));
    const settleSeconds = (performance.now() - started) / 1000;
    await batchRate(url, graph.queries);
    // Threads give memory back once they have been idle for a moment.
    await sleep(2000);
    return { startSeconds, settleSeconds, memory: residentMiB(pid) };
  });
}

/** The latency of a query every 5 ms, for as long as `work` runs. Each is sent on time, whatever became of the last. */
async function queriesDuring(url, queries, work) {
  const times = [];
  const sent = [];
  const timer = setInterval(() => {
    const start = performance.now();
    const body = bodyOf(ONE, { id: queries[sent.length % queries.length] });
    sent.push(post(url, body).then(() => times.push(performance.now() - start)));
  }, 5);
  await work().finally(() => clearInterval(timer));
  await Promise.all(sent);
  return summary(times);
}

/** Durable points a second in batches of 1,000 with base64 vectors; then queries beside an import and a refresh. */
export async function bulkLoad(workload, graph) {
  const source = await loadWorkload(workload);
  const bodies = [...batchesOf(source, source.size, source.size + 160_000)].map(upsertBody);
  return withGraph({ data: copyOf(graph, 'written') }, async ({ url }) => {
    const send = (some) => rate(some, 2, (body) => post(url, body));
    await httpRate(url, graph.queries);
    return {
      perSecond: 1000 * (await send(bodies.slice(0, 80))),
      duringImport: await queriesDuring(url, graph.queries, () => send(bodies.slice(80))),
      duringRefresh: await queriesDuring(url, graph.queries, () =>
        post(url, bodyOf('mutation { refresh { number } }')),
      ),
    };
  });
}

/** Points a second into an empty server with nothing switched off: until acknowledged, and until the live graph has them. */
export async function loadAtDefaults(workload) {
  const source = await loadWorkload(workload);
  const bodies = [...batchesOf(source, 0, source.size)].map(upsertBody);
  const [data, config] = [join(scratch, 'defaults'), join(scratch, 'defaults.json')];
  rmSync(data, { recursive: true, force: true });
  writeFileSync(config, JSON.stringify({ features: source.features }));
  return withServer(['--data', data, '--config', config], async ({ url }) => {
    const started = performance.now();
    const perSecond = () => source.size / ((performance.now() - started) / 1000);
    await rate(bodies, 2, (body) => post(url, body));
    const acknowledged = perSecond();
    const ask = async () => JSON.parse(await post(url, bodyOf(SETTLED))).data.graph;
    // A refresh that is due starts a moment after the last write.
    for (let graph = await ask(); graph.fitting || graph.rebuilding || graph.epoch.points < source.size / 1.2; ) {
      await sleep(250);
      graph = await ask();
    }
    return { acknowledged, settled: perSecond() };
  });
}

/**
 * With 10,000 subscriptions open and 500 inserts a second: milliseconds from sending a write to each event of it. An event
 * may stand for several writes, so it is timed from the first one after the last revision that any subscriber was told.
 */
export async function subscriptionLatency(workload, graph) {
  const [perSecond, seconds, warmUp] = [500, 25, 5];
  const source = await loadWorkload(workload);
  const bodies = [...batchesOf(source, source.size, source.size + perSecond * seconds, 1)].map(upsertBody);
  return withGraph({ data: copyOf(graph, 'written') }, async ({ url }) => {
    const events = [];
    const sockets = [];
    for (const ids of chunks(graph.queries, 100)) {
      const socket = await connect(url);
      sockets.push(socket);
      const note = ({ neighborhoodChanged: { revision } }) => events.push({ revision, time: performance.now() });
      await Promise.all(
        ids.map((id) => new Promise((resolve) => socket.subscribe(WATCH, { id }, (data) => resolve(note(data))))),
      );
    }
    const sentAt = new Map();
    async function write(body) {
      const time = performance.now();
      sentAt.set(JSON.parse(await post(url, body)).data.upsertPoints.revision, time);
    }
    const [start, writes] = [performance.now(), []];
    while (writes.length < bodies.length) {
      const due = Math.min(bodies.length, ((performance.now() - start) * perSecond) / 1000);
      while (writes.length < due) writes.push(write(bodies[writes.length]));
      await sleep(1);
    }
    await Promise.all(writes);
    await sleep(1000);
    for (const socket of sockets) socket.close();
    const told = [...new Set(events.map(({ revision }) => revision))].sort((a, b) => a - b);
    const causes = new Map(told.map((revision, i) => [revision, sentAt.get(told[i - 1] + 1)]));
    const timed = events.filter(({ revision }) => causes.get(revision) >= start + 1000 * warmUp);
    return { ...summary(timed.map(({ revision, time }) => time - causes.get(revision))), events: timed.length };
  });
}
