// npm run bench -- speed [--keep] [PART[:WORKLOAD,...]...]. Each part gives rows for one table of docs/performance.md,
// and some a plot in bench/out/plots.
import { mkdirSync, rmSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { loadAddon } from '../../dist/engine/native/addon.js';
import { copyOf, scratch } from './graphs.mjs';
import { measureIndex, measurePeers } from './index.mjs';
import { isolated } from './measure.mjs';
import { plot } from './plots.mjs';
import {
  bulkLoad,
  describedQueries,
  loadAtDefaults,
  requestRates,
  restartAndMemory,
  subscriptionLatency,
} from './server.mjs';
import { measurePeerInserts, measureVectors } from './vectors.mjs';
import { loadWorkload } from './workloads.mjs';

const PAPERS = 'papers-169k';
const PRODUCTS = 'products-2.4M';

const inEngine = (name, args, cores) => isolated(new URL('engine.mjs', import.meta.url).href, name, args, { cores });
const graphOf = (workload, family) =>
  isolated(new URL('graphs.mjs', import.meta.url).href, 'prepareGraph', [workload, family ?? 'mlp']);
const fastest = (rows) => rows.toSorted((a, b) => a.microseconds - b.microseconds)[0];

async function each(items, measure) {
  const rows = [];
  for (const item of items) rows.push(...[await measure(item)].flat());
  return rows;
}

async function latencyOf(workload, family, options) {
  const graph = await graphOf(workload, family);
  const [times] = await inEngine('queryLatency', [graph, options ?? {}], 1);
  return { workload, model: graph.model, ...options, ...times };
}

/** Of each peer, its fastest setting that reaches the recall, or else the one that comes nearest. */
function bestOfEach(results, recall) {
  return [...new Set(results.map(({ peer }) => peer))].map((name) => {
    const own = results.filter(({ peer }) => peer === name);
    return fastest(own.filter((row) => row.recall >= recall)) ?? own.toSorted((a, b) => b.recall - a.recall)[0];
  });
}

async function indexRows(workload) {
  await graphOf(workload);
  const { postings, megahertz, ...own } = await measureIndex(workload);
  return Object.entries(own).map(([kernel, microseconds]) => ({
    workload,
    postings,
    kernel,
    microseconds,
    timesKith: microseconds / own[loadAddon().kernels()[0]],
    cyclesAPosting: (microseconds * megahertz) / postings,
  }));
}

async function peerRows(workload) {
  await graphOf(workload);
  const { own, peers } = await measurePeers(workload);
  const rows = [{ peer: 'Kith', microseconds: own, recall: 1 }, ...bestOfEach(peers, 0.99)];
  return rows.map((row) => ({ workload, ...row, timesKith: row.microseconds / own }));
}

const parts = {
  index: (workloads = ['wordnet', 'wordnet-text', 'fashion', PAPERS]) => each(workloads, indexRows),
  latency: (workloads = ['wordnet', 'wordnet-text', 'people', 'fashion', PAPERS, `${PAPERS}+trees`]) =>
    each(workloads, (workload) => latencyOf(...workload.split('+'))),
  peers: (workloads = ['wordnet', 'wordnet-text']) => each(workloads, peerRows),
  kernels: () => each(loadAddon().kernels(), (kernel) => latencyOf(PAPERS, 'mlp', { kernel })),
  vectors: (workloads = ['wordnet', 'fashion']) =>
    each(workloads, async (workload) => {
      const { peers, settings, afterReplacing } = await measureVectors(workload);
      const own = settings.map(({ candidates, ...rest }) => ({
        peer: 'Kith',
        settings: `${candidates} candidates`,
        ...rest,
      }));
      const replaced = { peer: 'Kith', settings: '100 candidates, every point replaced', recall: afterReplacing };
      return [...own, replaced, ...bestOfEach(peers, 0.95)].map((row) => ({ workload, ...row }));
    }),
  async writes() {
    const rows = await each([1, 2], async (cores) => {
      const rates = await inEngine('writeRates', [PAPERS, cores === 1 ? 0 : cores], cores);
      return Object.entries(rates).map(([write, figures]) => ({ write, cores, ...figures }));
    });
    return [...rows, { write: 'hnswlib insert', cores: 1, ...(await measurePeerInserts(PAPERS)) }];
  },
  async requests() {
    const graph = await graphOf(PAPERS);
    const { batches, http, ws } = await requestRates(graph);
    return [
      { queries: 'engine, two cores against one', ...(await inEngine('twoCoresAgainstOne', [graph])) },
      { queries: 'batches over HTTP against the engine', ...batches },
      { queries: 'single over HTTP against no work', ...http },
      { queries: 'single over WebSocket against no work', ...ws },
    ];
  },
  described: async () => [await describedQueries('wordnet', await graphOf('wordnet'))],
  defaults: async () => [await loadAtDefaults('wordnet')],
  async stalls() {
    const { perSecond, duringImport, duringRefresh } = await bulkLoad(PAPERS, await graphOf(PAPERS));
    return [
      { what: 'durable bulk load', perSecond },
      { what: 'queries during an import', ...duringImport },
      { what: 'queries during a refresh', ...duringRefresh },
    ];
  },
  subscriptions: async () => [await subscriptionLatency(PAPERS, await graphOf(PAPERS))],
  /** The second start with the live graph finds the one that the first has stored. */
  async memory() {
    const graph = { ...(await graphOf(PAPERS)), data: copyOf(await graphOf(PAPERS), 'written') };
    return each(['off', 'built', 'resumed'], async (live) => ({
      live,
      ...(await restartAndMemory(graph, live !== 'off')),
    }));
  },
  growth: () =>
    each(['papers-10k', 'papers-100k', 'papers-1M'], async (workload) => {
      const graph = await graphOf(workload);
      const { startSeconds, memory } = await restartAndMemory(graph, false);
      const { median } = await latencyOf(workload);
      return { points: graph.size, loadSeconds: graph.loadSeconds, startSeconds, memory, median };
    }),
  async largest([workload] = [PRODUCTS]) {
    const graph = await graphOf(workload);
    const { startSeconds, memory } = await restartAndMemory(graph, false);
    return [{ ...(await latencyOf(workload)), loadSeconds: graph.loadSeconds, startSeconds, memory }];
  },
  /** The paper's dynamic experiment. It is about retrieval, so the model is the untrained one throughout. */
  async dynamic() {
    const { features } = await loadWorkload(PAPERS);
    const graph = await graphOf(PAPERS);
    const data = copyOf(graph, 'written');
    const weights = [{ idf: false }, { idfTableSize: 100_000 }, {}];
    const embeddings = [0, 10].flatMap((filterPercent) => weights.map((weight) => ({ ...weight, filterPercent })));
    const runs = [10, 100, 1000].map((candidates) => ({ candidates }));
    return each(embeddings, async (embedding) => {
      const config = { features, embedding, model: { family: 'untrained' }, refresh: 'manual' };
      await inEngine('reconfigure', [data, config]);
      const rows = await inEngine('queryLatency', [{ ...graph, data }, { runs }], 1);
      return rows.map(({ candidates, median, p99, memory }) => ({
        embedding: `${embedding.idf === false ? 'no IDF' : embedding.idfTableSize ? 'IDF-S 100k' : 'IDF'}, Filter-P ${embedding.filterPercent}`,
        candidates,
        median,
        p99,
        memory,
      }));
    });
  },
};

const { values, positionals } = parseArgs({ options: { keep: { type: 'boolean' } }, allowPositionals: true });
const unknown = positionals.find((name) => !Object.hasOwn(parts, name.split(':')[0]));
if (unknown) throw new Error(`expected some of ${Object.keys(parts).join(', ')}, got "${unknown}"`);
// The parts share loaded graphs, which only --keep takes over from an earlier run.
if (!values.keep) rmSync(scratch, { recursive: true, force: true });
mkdirSync(scratch, { recursive: true });
for (const asked of positionals.length > 0 ? positionals : Object.keys(parts)) {
  const [name, workloads] = asked.split(':');
  const text = JSON.stringify(await parts[name](workloads?.split(',')), (_, value) =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(3)) : value,
  );
  console.log(`\n${name}`);
  console.table(JSON.parse(text));
  plot(name, JSON.parse(text));
}
