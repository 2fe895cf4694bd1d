import { expect, test } from 'vitest';
import { FEWEST_FOR_A_CREW } from '../../src/engine/training/fitter.ts';
import { allNeighborhoods, open } from '../engine/world.ts';
import { cloud, cloudTypes, fitted, records, recordTypes } from './worlds.ts';

const people = records(Math.ceil(FEWEST_FOR_A_CREW / 3));

test.each([
  ['no labels', recordTypes, people, () => null, 'untrained'],
  ['entity labels', recordTypes, people, ({ entity }, at) => (at < 900 ? `e${entity}` : null), expect.any(String)],
  [
    'class labels',
    cloudTypes,
    cloud(FEWEST_FOR_A_CREW),
    ({ kind }, at) => (at < 400 ? `c${kind}` : null),
    expect.not.stringMatching('untrained'),
  ],
])('a fit on several threads gives the model of a fit on one, with %s', async (_, types, points, labelOf, model) => {
  const ids = points.slice(-200).map(({ id }) => id);
  const fitOn = async (threads) => {
    const { engine, epoch } = await fitted(types, points, { labelOf, threads });
    return { model: epoch.model, auc: epoch.auc, neighbors: await allNeighborhoods(engine, ids) };
  };
  const [shared, alone] = await Promise.all([fitOn(3), fitOn(0)]);
  expect(shared).toEqual(alone);
  expect(shared.model).toEqual(model);
});

test('closing calls off a fit that several threads share', async () => {
  const engine = await open({ threads: 3, config: { features: recordTypes } });
  await engine.upsertPoints(people.map(({ id, features }) => ({ id, features })));
  const refresh = engine.refresh().then(
    () => 'finished',
    (error) => error.code,
  );
  const progress = async () => (await engine.status()).fitting?.fraction ?? 0;
  await expect.poll(progress, { interval: 10, timeout: 60_000 }).toBeGreaterThan(0);
  await engine.close();
  expect(await refresh).toBe('UNAVAILABLE');
});
