// Vectors alone under the untrained model, beside the vector indexes, at equal recall of the exact centred cosine.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openEngine } from '../build.mjs';
import { prepareGraph, scratch } from './graphs.mjs';
import { chunks, isolated, rate, runPeer } from './measure.mjs';
import { batchesOf, loadWorkload } from './workloads.mjs';

const CANDIDATES = [40, 60, 80, 100, 130, 170, 220, 300, 400];
const CHECKED = 2000;
/** The peers give no vectors back either. */
const IDS_ONLY = { features: false, charge() {} };

/** Recall and microseconds a query for each number of candidates; then recall again after replacing every point. */
export async function sweepCandidates(workload, { data }, truthFile) {
  const source = await loadWorkload(workload);
  const truth = JSON.parse(readFileSync(truthFile, 'utf8'));
  const refs = truth.map(([query]) => ({ id: source.point(query).id }));
  const engine = await openEngine({ data, threads: 0, liveGraph: false });
  async function recallWith(candidates) {
    const found = await engine.neighborhoods(refs, { candidates });
    const hits = found.map((neighbors, i) => {
      const wanted = new Set(truth[i][1].map((row) => source.point(row).id));
      return neighbors.filter(({ point }) => wanted.has(point.id)).length;
    });
    return hits.reduce((a, b) => a + b) / (10 * refs.length);
  }
  const settings = [];
  for (const candidates of CANDIDATES) {
    const recall = await recallWith(candidates);
    const perSecond = await rate(chunks(refs, 100), 1, (points) =>
      engine.neighborhoods(points, { candidates }, IDS_ONLY),
    );
    settings.push({ candidates, recall, microseconds: 1e4 / perSecond });
    if (recall >= 0.95 && candidates >= 100) break;
  }
  for (const batch of batchesOf(source, 0, source.size)) {
    await engine.deletePoints(batch.map(({ id }) => id));
    await engine.upsertPoints(batch.toReversed());
  }
  const afterReplacing = await recallWith(100);
  await engine.close();
  return { settings, afterReplacing };
}

async function writeVectors(workload, queries = []) {
  const source = await loadWorkload(workload);
  const { dimensions } = source.features.embedding;
  const matrix = new Float32Array(source.size * dimensions);
  const rows = new Map();
  for (let i = 0; i < source.size; i++) {
    const { id, features } = source.point(i);
    matrix.set(features.embedding, i * dimensions);
    rows.set(id, i);
  }
  writeFileSync(join(scratch, 'vectors'), matrix);
  writeFileSync(
    join(scratch, 'vector-queries'),
    Uint32Array.from(queries, (id) => rows.get(id)),
  );
  return String(dimensions);
}

export async function measureVectors(set) {
  const workload = `${set}/vectors`;
  const graph = await prepareGraph(workload, 'untrained');
  const peers = runPeer('dense.py', 'search', await writeVectors(workload, graph.queries.slice(0, CHECKED)));
  return {
    peers,
    ...(await isolated(import.meta.url, 'sweepCandidates', [workload, graph, join(scratch, 'truth.json')], {
      cores: 1,
    })),
  };
}

/** hnswlib's inserts a second, into a graph of nearly the workload's size. */
export async function measurePeerInserts(workload) {
  return runPeer('dense.py', 'insert', await writeVectors(workload));
}
