import { neighborsOf, optionsFor, readPairs, readSet, scorePairs, withEngine } from './sets.mjs';
import { bestThreshold, calibrationError, f1, mean, rounded } from './statistics.mjs';

const TARGETS = {
  'abt-buy': { least: 87, ditto: 89.3 },
  'walmart-amazon': { least: 86, ditto: 86.8 },
  'dblp-acm': { least: 98.4, ditto: 99 },
};

export async function outcomesOf(engine, pairs) {
  const scores = await scorePairs(engine, pairs);
  return pairs.map((pair, at) => ({ ...pair, score: scores[at] }));
}

/** For each pair, whether the second point is a candidate of the first, and the first of the second. */
async function candidacies(engine, pairs) {
  const ids = [...new Set(pairs.flatMap(({ a, b }) => [a, b]))];
  const lists = await neighborsOf(engine, ids, engine.config.graph.candidates);
  const candidates = new Map(ids.map((id, at) => [id, new Set(lists[at].map((neighbor) => neighbor.id))]));
  return pairs.map(({ a, b }) => [candidates.get(a).has(b), candidates.get(b).has(a)]);
}

/** Trains on the training pairs, picks the threshold on the validation pairs, and measures on the test pairs. */
export async function matching() {
  const rows = [];
  for (const [name, { least, ditto }] of Object.entries(TARGETS)) {
    const options = optionsFor(readSet(name), readPairs(name, 'train'));
    await withEngine(options, async ({ engine, epoch, seconds }) => {
      const threshold = bestThreshold(await outcomesOf(engine, readPairs(name, 'valid')));
      const test = await outcomesOf(engine, readPairs(name, 'test'));
      const found = await candidacies(engine, test);
      const recall =
        100 *
        mean(
          found
            .filter((_, at) => test[at].similar)
            .flat()
            .map(Number),
        );
      const ece = calibrationError(test.filter((_, at) => found[at].includes(true)));
      rows.push({
        set: name,
        model: epoch.model,
        F1: rounded(f1(test, threshold)),
        'at least': least,
        Ditto: ditto,
        'F1 at 0.5': rounded(f1(test, 0.5)),
        'matches among candidates %': rounded(recall),
        ECE: rounded(ece, 3),
        seconds: rounded(seconds),
        met: f1(test, threshold) >= least && recall >= 98 && ece <= 0.05 && seconds < 60,
      });
    });
  }
  return rows;
}
