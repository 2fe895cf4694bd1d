// The index alone, on Kith's own embeddings: beside a plain C++ loop, and beside the sparse engines.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Matches } from '../../dist/engine/index/sparse-index.js';
import { openLocalEngine } from '../../dist/engine/open.js';
import { prepareGraph, scratch } from './graphs.mjs';
import { isolated, runPeer } from './measure.mjs';

const PEER_QUERIES = 1000;

/** Writes the embeddings as the arrays of a CSR matrix, with both Kith's bucket ids and dense term numbers. */
export async function writeEmbeddings({ data, queries }, folder) {
  const engine = await openLocalEngine({ data, liveGraph: false });
  const { points, snapshots } = engine.state;
  const { generation, moment, size } = snapshots.current;
  const rows = new Uint32Array(size + 1);
  const embed = (slot) => generation.embeddingOf(generation.subjectOf(slot));
  for (let slot = 0; slot < size; slot++) rows[slot + 1] = rows[slot] + embed(slot).size;
  const [buckets, weights] = [new Float64Array(rows[size]), new Uint8Array(rows[size])];
  for (let slot = 0; slot < size; slot++) {
    const embedding = embed(slot);
    buckets.set(embedding.buckets.subarray(0, embedding.size), rows[slot]);
    weights.set(embedding.weights.subarray(0, embedding.size), rows[slot]);
  }
  const numbers = new Map();
  const terms = Uint32Array.from(
    buckets,
    (bucket) => numbers.get(bucket) ?? numbers.set(bucket, numbers.size).size - 1,
  );
  const slots = Uint32Array.from(queries, (id) => points.ids.find(id, moment.revision));
  const ties = points.table.hashes.covering(size).slice(0, size);
  mkdirSync(folder, { recursive: true });
  for (const [name, values] of Object.entries({ rows, buckets, terms, weights, ties, queries: slots })) {
    writeFileSync(join(folder, name), values);
  }
  await engine.close();
}

/** Kith as `peers/sparse.py` times the others: through its binding, by the wall clock, the best of three passes. */
export async function timeAsAPeer({ data, queries }) {
  const engine = await openLocalEngine({ data, threads: 0, liveGraph: false });
  const { points, snapshots } = engine.state;
  const { generation, moment } = snapshots.current;
  const asked = queries.slice(0, PEER_QUERIES).map((id) => {
    const slot = points.ids.find(id, moment.revision);
    return [structuredClone(generation.embeddingOf(generation.subjectOf(slot))), slot];
  });
  const matches = new Matches();
  const passes = [0, 1, 2].map(() => {
    const start = performance.now();
    const found = asked.map(([embedding, slot]) => {
      generation.retrieve(embedding, slot, moment, { limit: 100, least: 1 }, matches);
      return matches.slots.slice(0, matches.count);
    });
    return (1000 * (performance.now() - start)) / found.length;
  });
  await engine.close();
  return Math.min(...passes);
}

async function embeddingsOf(workload) {
  const folder = join(scratch, `${workload}.embeddings`);
  await isolated(import.meta.url, 'writeEmbeddings', [await prepareGraph(workload), folder]);
  return folder;
}

/** Microseconds a query for Kith, and each peer's settings, time and recall. */
export async function measurePeers(workload) {
  const peers = runPeer('sparse.py', await embeddingsOf(workload));
  return { peers, own: await isolated(import.meta.url, 'timeAsAPeer', [await prepareGraph(workload)], { cores: 1 }) };
}

/** Microseconds a query for the plain loop and each kernel. */
export async function measureIndex(workload) {
  const folder = await embeddingsOf(workload);
  const program = join(scratch, 'index');
  const source = fileURLToPath(new URL('index.cc', import.meta.url));
  execFileSync(process.env.CXX ?? 'c++', ['-std=c++17', '-O3', '-Wno-psabi', '-pthread', source, '-o', program]);
  return JSON.parse(execFileSync(program, [folder], { encoding: 'utf8' }));
}
