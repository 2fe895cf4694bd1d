import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { buildGraph } from '../../dist/engine/offline/build-graph.js';
import { plotPercentiles } from './plot.mjs';
import { optionsFor, readSet, withEngine } from './sets.mjs';
import { mean, rounded } from './statistics.mjs';

/** Every point is indexed, and the edges of this many are measured. */
const SOURCES = 200;
const WORDNET_POINTS = 10_000;
const SIZES = [10, 100, 1_000];
const PLAIN = { idf: false, normalize: false, maxBuckets: null };
const EMBEDDINGS = {
  plain: PLAIN,
  'Filter-P 10': { ...PLAIN, filterPercent: 10 },
  'IDF-S 1M': { ...PLAIN, idf: true, idfTableSize: 1e6 },
  'IDF-S 1M, Filter-P 10': { ...PLAIN, idf: true, idfTableSize: 1e6, filterPercent: 10 },
  "Kith's defaults": {},
};
const PLOTS = fileURLToPath(new URL('../out/plots/', import.meta.url));

/** A connected part of wordnet, since a random sample would keep almost none of its links. */
function wordnetSample() {
  const set = readSet('wordnet');
  const byId = new Map(set.points.map((point) => [point.id, point]));
  const reached = new Set(set.points.slice(0, 100));
  for (const { features } of reached) {
    for (const id of features.links ?? []) if (reached.size < WORDNET_POINTS) reached.add(byId.get(id));
  }
  return { ...set, points: [...reached] };
}

/** From each of the first sources to its edges, best first. */
async function firstEdges(options, how) {
  const lists = new Map();
  for await (const edges of buildGraph(options, { ...how, k: null })) {
    for (const edge of edges) {
      if (!lists.has(edge.source) && lists.size === SOURCES) return lists;
      (lists.get(edge.source) ?? lists.set(edge.source, []).get(edge.source)).push(edge);
    }
  }
  return lists;
}

function summarize(name, lists, topK = Infinity) {
  const scores = Float64Array.from(lists.flatMap((list) => list.slice(0, topK).map(({ score }) => score))).sort();
  const weights = Array.from(
    { length: 101 },
    (_, percent) => scores[Math.round((percent * (scores.length - 1)) / 100)],
  );
  const scored = Math.round(mean(lists.map((list) => list.length)));
  return { method: name, name: `${name} (${scored} scored a point)`, weights, scored, mean: mean(scores) };
}

/** One MLP, trained under the plain embedding, scores the edges of every method. */
async function measure(set, folder) {
  const configured = (embedding) =>
    optionsFor({ ...set, config: { ...set.config, embedding, model: { family: 'mlp' } } });
  const stored = { ...configured(PLAIN), data: join(folder, 'data') };
  const model = join(folder, 'model.onnx');
  await withEngine(stored, async ({ engine }) => writeFileSync(model, await engine.exportModel()));

  const uncutGus = await firstEdges(stored, { method: 'gus', candidates: null });
  const uncutGrale = await firstEdges(stored, { method: 'grale', bucketSize: null });
  const grale = {};
  for (const bucketSize of SIZES)
    grale[bucketSize] = [...(await firstEdges(stored, { method: 'grale', bucketSize })).values()];
  const sources = [...uncutGus.keys()].map((id) => ({ id }));
  const gus = {};
  for (const [name, embedding] of Object.entries(EMBEDDINGS)) {
    gus[name] = {};
    await withEngine(embedding === PLAIN ? stored : { ...configured(embedding), model }, async ({ engine }) => {
      for (const size of SIZES) gus[name][size] = await engine.neighborhoods(sources, { k: size, candidates: size });
    });
  }
  return { uncutGus, uncutGrale, grale, gus };
}

function report(set, { uncutGus, uncutGrale, grale, gus }) {
  const uncut = {
    title: 'Uncut',
    curves: [
      summarize('GUS', [...uncutGus.values()]),
      { ...summarize('Grale', [...uncutGrale.values()]), dashed: true },
    ],
  };
  const split = { title: 'Grale', curves: SIZES.map((size) => summarize(`Bucket-S ${size}`, grale[size])) };
  const retrieved = SIZES.map((size) => ({
    title: `GUS, ScaNN-NN ${size}`,
    curves: Object.keys(EMBEDDINGS).map((name) => summarize(name, gus[name][size])),
  }));
  const pruned = [10, 100].map((k) => ({
    title: `Top-K ${k}`,
    curves: [
      summarize('Grale, Bucket-S 1000', grale[1_000], k),
      summarize('Grale, Bucket-S 10', grale[10], k),
      summarize(`GUS, IDF, Filter-P 10, NN ${k}`, gus['IDF-S 1M, Filter-P 10'][k], k),
      summarize(`GUS, Kith's defaults, NN ${10 * k}`, gus["Kith's defaults"][10 * k], k),
    ],
  }));
  const figures = { grale: [uncut, split], gus: retrieved, 'top-k': pruned };
  mkdirSync(PLOTS, { recursive: true });
  for (const [figure, panels] of Object.entries(figures)) {
    writeFileSync(join(PLOTS, `${set}-${figure}.svg`), plotPercentiles(`Edge weights on ${set}`, panels));
  }
  const rows = Object.values(figures)
    .flat()
    .flatMap(({ title, curves }) =>
      curves.map((curve) => ({
        set,
        experiment: title,
        method: curve.method,
        'scored a point': curve.scored,
        'mean weight': rounded(curve.mean, 2),
        '20th percentile': rounded(curve.weights[20], 2),
      })),
    );
  const edges = [...uncutGus.values()].flat().length;
  return [
    { set, experiment: 'Uncut', method: `identical on ${edges} edges`, met: isDeepStrictEqual(uncutGus, uncutGrale) },
    ...rows,
  ];
}

/** The paper's three offline experiments. The plots go to bench/out/plots. */
export async function paper() {
  const rows = [];
  for (const set of [readSet('amazon-photo'), wordnetSample()]) {
    const folder = mkdtempSync(join(tmpdir(), 'kith-paper-'));
    try {
      rows.push(...report(set.name, await measure(set, folder)));
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
  return rows;
}
