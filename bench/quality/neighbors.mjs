import { multiply } from '../../dist/engine/learners/multiply.js';
import { neighborsOf, optionsFor, readSet, readTruth, withEngine, withoutLabels } from './sets.mjs';
import { calibrationError, mean, rounded, sample } from './statistics.mjs';

const K = 10;
const QUERIES = 2_000;
const BLOCK = 16;
const TARGETS = {
  cora: () => 0,
  'amazon-photo': () => 0,
  wordnet: () => 68,
  fashion: (cosine) => cosine + 3,
};

/** A function from some points' positions to their cosines with every point: on the vector, or on TF-IDF words. */
function cosinesOf({ points }) {
  if (points[0].features.embedding) {
    const width = points[0].features.embedding.length;
    const units = new Float32Array(points.length * width);
    for (const [at, { features }] of points.entries()) {
      const length = Math.hypot(...features.embedding) || 1;
      for (let i = 0; i < width; i++) units[at * width + i] = features.embedding[i] / length;
    }
    return (queries) => {
      const rows = Float32Array.from(queries.flatMap((at) => [...units.subarray(at * width, (at + 1) * width)]));
      const dots = new Float32Array(queries.length * points.length);
      multiply(rows, units, dots, queries.length, points.length, width);
      return queries.map((_, row) => dots.subarray(row * points.length, (row + 1) * points.length));
    };
  }
  const wordsOf = (at) => points[at].features.words ?? [];
  const holders = new Map();
  for (const at of points.keys()) {
    for (const word of wordsOf(at)) (holders.get(word) ?? holders.set(word, []).get(word)).push(at);
  }
  const weightOf = (word) => Math.log(points.length / holders.get(word).length) ** 2;
  const lengths = points.map((_, at) => Math.sqrt(wordsOf(at).reduce((sum, word) => sum + weightOf(word), 0)) || 1);
  const withAll = (query) => {
    const dots = new Float64Array(points.length);
    for (const word of wordsOf(query)) {
      const weight = weightOf(word);
      for (const at of holders.get(word)) dots[at] += weight;
    }
    return dots.map((dot, at) => dot / lengths[at] / lengths[query]);
  };
  return (queries) => queries.map(withAll);
}

function exactCosine(set, ids) {
  const positions = new Map(set.points.map(({ id }, at) => [id, at]));
  const cosines = cosinesOf(set);
  let block;
  return ids.map((id, done) => {
    if (done % BLOCK === 0) block = cosines(ids.slice(done, done + BLOCK).map((query) => positions.get(query)));
    const scores = block[done % BLOCK];
    scores[positions.get(id)] = -Infinity;
    const best = [];
    for (let at = 0; at < scores.length; at++) {
      if (best.length === K && scores[at] <= scores[best[K - 1]]) continue;
      best.push(at);
      best.sort((a, b) => scores[b] - scores[a]).splice(K);
    }
    return best.map((at) => ({ id: set.points[at].id }));
  });
}

/** The share of the top 10 with the query's true label, for queries whose labels the engine never saw. */
export async function neighbors(names = Object.keys(TARGETS)) {
  const rows = [];
  for (const name of names) {
    const set = readSet(name);
    const truth = readTruth(name);
    const ids = sample([...truth.keys()], QUERIES);
    const labels = new Map([...set.points.map(({ id, label }) => [id, label]), ...truth]);
    // Cora leaves some points with no label at all, and they count neither way.
    const judge = (lists, labelOf) =>
      lists.flatMap((list, at) =>
        list
          .filter(({ id }) => labelOf.get(id))
          .map(({ id, score }) => ({ score, similar: labelOf.get(id) === truth.get(ids[at]) })),
      );
    const share = (lists) =>
      100 *
      mean(
        judge(
          lists.map((list) => list.slice(0, K)),
          labels,
        ).map(({ similar }) => Number(similar)),
      );

    const cosine = share(exactCosine(set, ids));
    const untrained = share(
      await withEngine(optionsFor(withoutLabels(set)), ({ engine }) => neighborsOf(engine, ids, K)),
    );
    await withEngine(optionsFor(set), async ({ engine, epoch, seconds }) => {
      const candidates = await neighborsOf(engine, ids, engine.config.graph.candidates);
      const [learned, ece] = [share(candidates), calibrationError(judge(candidates, truth))];
      const least = Math.max(untrained - 1, cosine - 1, TARGETS[name](cosine));
      rows.push({
        set: name,
        model: epoch.model,
        learned: rounded(learned),
        untrained: rounded(untrained),
        'exact cosine': rounded(cosine),
        'at least': rounded(least),
        ECE: rounded(ece, 3),
        seconds: rounded(seconds),
        met: learned >= least && ece <= 0.05 && seconds < 60,
      });
    });
  }
  return rows;
}
