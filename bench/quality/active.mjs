import { outcomesOf } from './matching.mjs';
import { neighborsOf, optionsFor, readPairs, readSet, readTruth, withEngine, withoutLabels } from './sets.mjs';
import { bestThreshold, f1, mean, rounded, sample } from './statistics.mjs';

const [ROUNDS, PER_ROUND] = [4, 50];
const RANDOM_TRIALS = 3;
const keyOf = ({ a, b }) => [a, b].sort().join(' ');

/** Judges by the published matches. Nobody judges a test pair, or a pair within one source, which the files say nothing of. */
function productTask(name) {
  const set = readSet(name);
  const [known, test] = [['train', 'valid'], ['test']].map((splits) =>
    splits.flatMap((split) => readPairs(name, split)),
  );
  const matches = new Set(known.filter(({ similar }) => similar).map(keyOf));
  const withheld = new Set(test.map(keyOf));
  const sources = new Map(set.points.map(({ id, features }) => [id, features.source]));
  return {
    set,
    judge: (pair) =>
      withheld.has(keyOf(pair)) || sources.get(pair.a) === sources.get(pair.b) ? null : matches.has(keyOf(pair)),
    testPairs: () => test,
  };
}

/** Judges by the true entities. Nobody judges a pair with a point of the entities that are tested on. */
function entityTask(name) {
  const set = readSet(name);
  const truth = readTruth(name);
  const entities = new Map([...set.points.map(({ id, label }) => [id, label]), ...truth]);
  const tested = new Set(sample([...new Set(truth.values())], 800));
  const isTested = (id) => tested.has(entities.get(id));
  const same = ({ a, b }) => entities.get(a) === entities.get(b);
  return {
    set: withoutLabels(set),
    judge: (pair) => (isTested(pair.a) || isTested(pair.b) ? null : same(pair)),
    testPairs: async (engine) =>
      (await candidatePairs(engine, [...truth.keys()].filter(isTested), 20)).map((pair) => ({
        ...pair,
        similar: same(pair),
      })),
  };
}

async function candidatePairs(engine, ids, k) {
  return (await neighborsOf(engine, ids, k)).flatMap((list, at) => list.map(({ id }) => ({ a: ids[at], b: id })));
}

/** F1 after 200 judgements, of uncertain pairs in four rounds or of random candidates. Each starts with no labels. */
export async function activeLearning() {
  const rows = [];
  for (const { set, judge, testPairs } of [productTask('abt-buy'), entityTask('musicbrainz')]) {
    const options = optionsFor({ ...set, config: { ...set.config, refresh: 'manual' } });
    await withEngine(options, async ({ engine }) => {
      const test = await testPairs(engine);
      const measure = async () => {
        const outcomes = await outcomesOf(engine, test);
        return { half: f1(outcomes, 0.5), best: f1(outcomes, bestThreshold(outcomes)) };
      };
      const teach = async (pairs, count) => {
        const judged = pairs
          .map((pair) => ({ ...pair, similar: judge(pair) }))
          .filter(({ similar }) => similar !== null);
        await engine.judgePairs(judged.slice(0, count));
        await engine.refresh();
      };
      const forget = async () =>
        engine.judgePairs((await engine.listJudgements()).map((pair) => ({ ...pair, similar: null })));

      const untrained = await measure();
      const ids = sample(
        set.points.map(({ id }) => id),
        300,
      );
      const candidates = await candidatePairs(engine, ids, engine.config.graph.candidates);
      for (let round = 0; round < ROUNDS; round++) {
        const edges = await engine.uncertainPairs(6 * PER_ROUND);
        await teach(
          edges.map(({ source, target }) => ({ a: source, b: target })),
          PER_ROUND,
        );
      }
      const uncertain = await measure();
      const random = [];
      for (let trial = 0; trial < RANDOM_TRIALS; trial++) {
        await forget();
        await teach(sample(candidates, 2_000, trial, keyOf), ROUNDS * PER_ROUND);
        random.push(await measure());
      }
      for (const [key, threshold] of [
        ['half', '0.5'],
        ['best', 'best'],
      ]) {
        const byChance = mean(random.map((result) => result[key]));
        rows.push({
          set: set.name,
          threshold,
          'no judgements': rounded(untrained[key]),
          '200 random': rounded(byChance),
          '200 uncertain': rounded(uncertain[key]),
          met: uncertain[key] > byChance,
        });
      }
    });
  }
  return rows;
}
