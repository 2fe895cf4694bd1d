// The quality of duplicates, labels and communities, with every setting at its default.
// Usage: node bench/graph-quality/run.mjs [duplicates|unlabelled|labels|communities|SET]...
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { seededRandom } from '../../dist/engine/hash.js';
import { optionsFor, readSet, readTruth, withEngine, withoutLabels } from '../quality/sets.mjs';
import { compareModularity, pairwiseScores } from './measures.mjs';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const percent = (value) => value.toFixed(2);

/** Null when the peers are not installed. */
function runPeer(script, name) {
  const python = here('../.venv/bin/python');
  if (!existsSync(python) || process.env.KITH_PEERS === 'off') return null;
  const args = [here(`peers/${script}`), join(process.env.KITH_DATA, name)];
  return JSON.parse(execFileSync(python, args, { encoding: 'utf8', maxBuffer: 2 ** 28 }));
}

function withLiveGraph(set, work) {
  return withEngine({ ...optionsFor(set), liveGraph: true }, async ({ engine }) => {
    await engine.status({ settled: true });
    return work(engine);
  });
}

async function clusterMap(engine, kind, ids) {
  const clusters = await engine.live.clustersOf(kind, ids);
  return new Map(ids.map((id, i) => [id, clusters[i]?.id]));
}

async function duplicates(set) {
  const truth = readTruth(set.name);
  const found = await withLiveGraph(set, (engine) => clusterMap(engine, 'DUPLICATES', [...truth.keys()]));
  const { f1, precision, recall } = pairwiseScores(truth, found);
  return `F1 ${percent(f1)} (precision ${percent(precision)}, recall ${percent(recall)})`;
}

async function unlabelled(set) {
  const own = await duplicates(withoutLabels(set));
  const clusterings = runPeer('link.py', set.name);
  if (!clusterings) return own;
  const truth = readTruth(set.name);
  const [best] = Object.entries(clusterings)
    .map(([threshold, members]) => ({ threshold, ...pairwiseScores(truth, new Map(members)) }))
    .sort((a, b) => b.f1 - a.f1);
  return `${own}; Splink ${percent(best.f1)} at its best threshold, ${best.threshold}`;
}

async function labels(set) {
  const truth = [...readTruth(set.name)];
  const ids = truth.map(([id]) => id);
  const predictions = await withLiveGraph(set, (engine) => engine.live.predictions(ids, 1));
  const right = truth.filter(([, label], i) => predictions[i][0]?.label === label).length;
  const own = `accuracy ${percent((100 * right) / truth.length)}`;
  const peer = set.name === 'fashion' && runPeer('spreading.py', set.name);
  return peer ? `${own}; label spreading ${percent(peer.accuracy)} at its best, ${peer.settings}` : own;
}

/** Starts on two thirds of the set, and in 200 settled steps swaps half of those for the last third, within one epoch. */
function communities(set) {
  const random = seededRandom(1);
  const points = set.points
    .map((point) => ({ point, order: random() }))
    .sort((a, b) => a.order - b.order)
    .map(({ point }) => point);
  const third = Math.floor(points.length / 3);
  const config = { ...set.config, refresh: 'manual' };
  return withLiveGraph({ config, points: points.slice(0, 2 * third) }, async (engine) => {
    for (let at = 0, size = Math.ceil(third / 200); at < third; at += size) {
      const end = Math.min(third, at + size);
      await engine.deletePoints(points.slice(at, end).map(({ id }) => id));
      await engine.upsertPoints(points.slice(2 * third + at, 2 * third + end));
      await engine.status({ settled: true });
    }
    const edges = [];
    for await (const { upserted, partial } of await engine.live.watchEdges()) {
      edges.push(...upserted);
      if (!partial) break;
    }
    const ids = points.map(({ id }) => id);
    const { live, batch } = compareModularity(edges, await clusterMap(engine, 'COMMUNITIES', ids));
    return `modularity ${live.toFixed(4)}, ${percent((100 * live) / batch)}% of graphology's ${batch.toFixed(4)}`;
  });
}

const CASES = [
  [duplicates, ['musicbrainz', 'febrl']],
  [unlabelled, ['musicbrainz', 'febrl']],
  [labels, ['cora', 'amazon-photo', 'wordnet', 'fashion']],
  [communities, ['cora', 'amazon-photo', 'musicbrainz']],
];

const asked = process.argv.slice(2);
const [measures, sets] = [CASES.map(([{ name }]) => name), CASES.flatMap(([, names]) => names)];
const unknown = asked.find((word) => !measures.includes(word) && !sets.includes(word));
if (unknown) throw new Error(`${unknown} is none of ${[...new Set([...measures, ...sets])].join(', ')}`);
const isWanted = (word, kind) => asked.includes(word) || !asked.some((other) => kind.includes(other));
for (const [measure, names] of CASES.filter(([{ name }]) => isWanted(name, measures))) {
  for (const name of names.filter((set) => isWanted(set, sets))) {
    console.log(`${measure.name.padEnd(12)}${name.padEnd(14)}${await measure(readSet(name))}`);
  }
}
