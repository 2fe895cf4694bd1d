// The index alone, on Kith's own embeddings: beside a plain C++ loop, and beside the sparse engines.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openLocalEngine } from '../../dist/engine/open.js';
import { prepareGraph, scratch } from './graphs.mjs';
import { isolated, runPeer } from './measure.mjs';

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

/** Microseconds a query for the plain loop and each kernel, and each peer's settings, time and recall. */
export async function measureIndex(workload, { peers }) {
  const folder = join(scratch, `${workload}.embeddings`);
  await isolated(import.meta.url, 'writeEmbeddings', [await prepareGraph(workload), folder]);
  const program = join(scratch, 'index');
  const source = fileURLToPath(new URL('index.cc', import.meta.url));
  execFileSync(process.env.CXX ?? 'c++', ['-std=c++17', '-O3', '-Wno-psabi', '-pthread', source, '-o', program]);
  const own = JSON.parse(execFileSync(program, [folder], { encoding: 'utf8' }));
  return { ...own, peers: peers ? runPeer('sparse.py', folder) : [] };
}
