// The engine as a library. Each function runs in a process of its own.
import { execFileSync } from 'node:child_process';
import { openEngine } from '../build.mjs';
import { copyOf } from './graphs.mjs';
import { chunks, inTurns, rate, residentMiB, summary, timeEach } from './measure.mjs';
import { batchesOf, loadWorkload } from './workloads.mjs';

const WARM_UP = 2000;

/** Milliseconds for `neighbors`, one query at a time on the calling thread, and the mean of each stage. */
export async function queryLatency({ data, queries }, { kernel, runs = [{}] } = {}) {
  let stages = {};
  const onTiming = (stage, seconds) => {
    stages[stage] = (stages[stage] ?? 0) + (1000 * seconds) / queries.length;
  };
  const engine = await openEngine({ data, threads: 0, liveGraph: false, kernel, onTiming });
  const results = [];
  for (const options of runs) {
    const ask = (id) => engine.neighbors({ id }, options);
    await timeEach(queries.slice(-WARM_UP), ask);
    stages = {};
    const times = await timeEach(queries, ask);
    const mean = times.reduce((a, b) => a + b) / times.length;
    results.push({ ...options, ...summary(times), mean, ...stages, memory: residentMiB() });
  }
  await engine.close();
  return results;
}

/** Fits a data folder's epoch again under other settings. */
export async function reconfigure(data, config) {
  await (await openEngine({ data, config, liveGraph: false })).close();
}

/** Gives `task` a function that measures an engine's queries a second, in batches of 100. */
export async function withQueryRate({ data, queries }, threads, task) {
  const engine = await openEngine({ data, threads, liveGraph: false });
  const batches = chunks(
    queries.map((id) => ({ id })),
    100,
  );
  const measure = async () => 100 * (await rate(batches, 2 * threads, (points) => engine.neighborhoods(points)));
  return task(measure).finally(() => engine.close());
}

/** Two reader threads on two cores, against one with the whole process held to one core. */
export function twoCoresAgainstOne(graph) {
  const pin = (cores) => execFileSync('taskset', ['-apc', cores, String(process.pid)]);
  const on = (cores, measure) => () => pin(cores) && measure();
  return withQueryRate(graph, 2, (two) =>
    withQueryRate({ ...graph, data: copyOf(graph, 'written') }, 1, (one) => inTurns(on('0,1', two), on('0', one))),
  );
}

/** Writes to a loaded graph in memory: points a second in batches of 1,000, and milliseconds for a single one. */
export async function writeRates(workload, threads) {
  const source = await loadWorkload(workload);
  const load = async (loader) => {
    for (const batch of batchesOf(source, 0, source.size)) await loader.upsertPoints(batch);
  };
  const config = { features: source.features, model: { family: 'mlp' }, refresh: 'manual' };
  const engine = await openEngine({ config, load, threads, liveGraph: false });
  const results = {};
  for (const [size, count] of [
    [1000, 40_000],
    [1, 10_000],
  ]) {
    const inserts = [...batchesOf(source, source.size, source.size + count, size)];
    const others = [...batchesOf(source, 2 * source.size, 2 * source.size + count, size)];
    const updates = others.map((batch, i) => batch.map(({ features }, j) => ({ id: inserts[i][j].id, features })));
    const steps = {
      insert: [inserts, (batch) => engine.upsertPoints(batch)],
      update: [updates, (batch) => engine.upsertPoints(batch)],
      delete: [inserts.map((batch) => batch.map(({ id }) => id)), (ids) => engine.deletePoints(ids)],
    };
    for (const [name, [batches, write]] of Object.entries(steps)) {
      results[name] ??= {};
      if (size === 1) Object.assign(results[name], summary(await timeEach(batches, write)));
      else results[name].perSecond = size * (await rate(batches, 1, write));
    }
  }
  await engine.close();
  return results;
}
