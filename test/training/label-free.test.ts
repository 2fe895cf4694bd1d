import { expect, test } from 'vitest';
import { dice, times } from '../engine/world.ts';
import { cloud, cloudTypes, duplicateF1, fitted, pairsOf, records, recordTypes } from './worlds.ts';

const points = records(120);

test('0.5 separates duplicates from the rest', async () => {
  const { engine, epoch } = await fitted(recordTypes, points);
  expect(epoch).toMatchObject({ model: 'untrained', auc: null, labels: null });
  expect(await duplicateF1(engine, points, points)).toBeGreaterThan(0.9);
});

test('making a feature equal never lowers a score', async () => {
  const { engine } = await fitted(recordTypes, points);
  const complete = points.filter(({ features }) => features.street);
  for (const name of Object.keys(recordTypes)) {
    const pairs = complete
      .slice(1, 100)
      .map((b, at) => ({ a: { features: complete[at].features }, b: { features: b.features } }));
    const closer = pairs.map(({ a, b }) => ({ a, b: { features: { ...b.features, [name]: a.features[name] } } }));
    const [before, after] = [await engine.similarities(pairs), await engine.similarities(closer)];
    expect(Math.min(...after.map((score, at) => score - before[at]))).toBeGreaterThanOrEqual(0);
  }
});

test('many copies of one record are still duplicates', async () => {
  const copies = times(300, (i) => ({ id: `copy${i}`, features: points[0].features }));
  const { engine } = await fitted(recordTypes, [...points, ...copies]);
  expect((await engine.similarities(pairsOf([['copy1', 'copy2']])))[0]).toBeGreaterThan(0.8);
});

test('members of a loose family are not duplicates, though a few small families stand out', async () => {
  const { normal } = dice(2);
  const families = [...times(12, () => 40), ...times(15, () => 6)].flatMap((size, family) => {
    const centre = times(12, normal);
    const vectorOf = () => centre.map((value) => value + 0.3 * normal());
    return times(size, (i) => ({ id: `${family}.${i}`, features: { vector: vectorOf(), links: [`parent${family}`] } }));
  });
  const { engine } = await fitted({ ...cloudTypes, links: { type: 'links' } }, families);
  const siblings = await engine.similarities(pairsOf(times(27, (family) => [`${family}.0`, `${family}.1`])));
  expect(siblings.filter((score) => score >= 0.5).length).toBeLessThan(3);
  expect((await engine.similarities([{ a: { id: '0.0' }, b: { features: families[0].features } }]))[0]).toBeGreaterThan(
    0.8,
  );
});

test('on a vector alone it ranks by centred cosine, and finds no duplicates where there are none', async () => {
  const vectors = cloud(400);
  const { engine } = await fitted(cloudTypes, vectors);
  const unit = (vector) => vector.map((value) => value / Math.hypot(...vector));
  const units = vectors.map(({ features }) => unit(features.vector));
  const centre = times(12, (i) => units.reduce((sum, vector) => sum + vector[i], 0) / units.length);
  const centred = units.map((vector) => unit(vector.map((value, i) => value - centre[i])));
  const cosines = centred.map((vector) => vector.reduce((sum, value, i) => sum + value * centred[0][i], 0));
  const order = [...cosines.keys()].sort((a, b) => cosines[b] - cosines[a]).slice(0, 200);
  const scores = await engine.similarities(pairsOf(order.map((at) => ['v0', `v${at}`])));
  expect(scores).toEqual([...new Set(scores)].sort((a, b) => b - a));
  expect(scores[0]).toBeGreaterThan(0.8);
  expect(scores[0]).toBeLessThan(1);
  expect(scores[1]).toBeLessThan(0.5);
  expect(scores.at(-1)).toBeGreaterThan(0.01);
});
