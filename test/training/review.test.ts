import { expect, test } from 'vitest';
import { times } from '../engine/world.ts';
import { grouped, mistakes, registry } from './people.ts';
import { fitted, pairsOf, records, recordTypes } from './worlds.ts';

const idsOf = (edges) => edges.map(({ source, target }) => [source, target]);

async function answer(engine, points, count) {
  const entities = new Map(points.map(({ id, entity }) => [id, entity]));
  const asked = idsOf(await engine.uncertainPairs(count));
  await engine.judgePairs(asked.map(([a, b]) => ({ a, b, similar: entities.get(a) === entities.get(b) })));
  return engine.refresh();
}

/** Here a household counts as one customer, which no model could know without being told. */
function households() {
  const make = registry(1);
  const people = times(200, () => make.person());
  const relatives = people.slice(0, 70).map((one) => ({ ...make.relative(one), entity: one.entity }));
  return [...people, ...relatives, ...people.slice(70, 100).map(make.again)];
}

test('questions carry the served score, are spread over the points, and are never asked twice', async () => {
  const { engine } = await fitted(recordTypes, records(120));
  const asked = await engine.uncertainPairs(10);
  expect(new Set(idsOf(asked).flat()).size).toBeGreaterThanOrEqual(18);
  expect(asked.map(({ score }) => score)).toEqual(await engine.similarities(pairsOf(idsOf(asked))));
  await engine.judgePairs(idsOf(asked).map(([a, b]) => ({ a, b, similar: false })));
  const again = idsOf(await engine.uncertainPairs(100)).map(String);
  expect(new Set(again).size).toBe(100);
  expect(again.filter((pair) => idsOf(asked).map(String).includes(pair))).toEqual([]);
});

test('under a trained model, the first question is the pair nearest to 0.5', async () => {
  const points = records(120);
  const labelOf = ({ entity }) => (entity < 60 ? `e${entity}` : null);
  const { engine, epoch } = await fitted(recordTypes, points, { labelOf, config: { graph: { candidates: 20 } } });
  expect(epoch.model).not.toBe('untrained');
  const unlabelled = points.filter((point) => labelOf(point) === null).map(({ id }) => ({ id }));
  const scores = (await engine.neighborhoods(unlabelled, { k: 20, candidates: 20 })).flat().map(({ score }) => score);
  const [first] = await engine.uncertainPairs(1);
  expect(Math.abs(first.score - 0.5)).toBeLessThanOrEqual(Math.min(...scores.map((score) => Math.abs(score - 0.5))));
  expect(epoch.recall.low).toBeGreaterThan(0.8);
});

test.each([true, false])('answers that are all %s move the pairs that were not asked', async (similar) => {
  const { engine } = await fitted(recordTypes, records(120));
  const queue = idsOf(await engine.uncertainPairs(30));
  const mean = async () =>
    (await engine.similarities(pairsOf(queue.slice(10)))).reduce((sum, score) => sum + score) / 20;
  const before = await mean();
  await engine.judgePairs(queue.slice(0, 10).map(([a, b]) => ({ a, b, similar })));
  const epoch = await engine.refresh();
  expect(((await mean()) - before) * (similar ? 1 : -1)).toBeGreaterThan(0.03);
  expect(epoch).toMatchObject({ auc: null, precision: null, recall: null });
  expect(epoch.notes.join(' ')).toContain('cannot tell');
});

test('the queue finds a boundary that lies far from 0.5, and the estimates then cover the truth', async () => {
  const points = households();
  const { engine, missed } = await grouped(points);
  expect(missed).toBe(70);
  for (let round = 1; round < 5; round++) await answer(engine, points, 10);
  const { precision, recall } = await answer(engine, points, 10);
  const after = await mistakes(engine, points);
  expect(after.wrong + after.missed).toBeLessThanOrEqual(2);
  expect(precision.low).toBeLessThanOrEqual((100 - after.missed) / (100 - after.missed + after.wrong));
  expect(recall.low).toBeLessThanOrEqual((100 - after.missed) / 100);
  expect(Math.min(precision.high, recall.high)).toBeGreaterThan(0.95);
});
