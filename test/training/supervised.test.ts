import { describe, expect, test } from 'vitest';
import { dice, open, times } from '../engine/world.ts';
import { openModel } from './runtime.ts';
import { cloud, cloudTypes, duplicateF1, fitted, outcomes, pairsOf, records, recordTypes } from './worlds.ts';

const points = records(120);
const unseen = points.filter(({ entity }) => entity >= 60);
const labelOf = ({ entity }) => (entity < 60 ? `e${entity}` : null);
const config = { graph: { candidates: 30 } };
const matches = times(40, (entity) => ({ a: `r${entity}.0`, b: `r${entity}.1`, similar: true }));

describe('entities', () => {
  test.each(['mlp', 'trees'])('labels train %s to find the duplicates of other entities', async (family) => {
    const { engine, epoch } = await fitted(recordTypes, points, { labelOf, config: { ...config, model: { family } } });
    expect(epoch).toMatchObject({ model: family, labels: 'entity' });
    expect(epoch.auc).toBeGreaterThan(0.99);
    expect(epoch.calibrationError).toBeLessThan(0.05);
    expect(await duplicateF1(engine, points, unseen)).toBeGreaterThan(0.95);
    const [copy] = await engine.similarities([{ a: { id: unseen[0].id }, b: { features: unseen[0].features } }]);
    expect(copy).toBeGreaterThan(0.9);
  });

  test('a sample of similar pairs alone does not teach that the other duplicates are dissimilar', async () => {
    const { engine, epoch } = await fitted(recordTypes, points, { judgements: matches, config });
    expect(epoch).toMatchObject({ auc: null, precision: null, recall: null });
    expect(await duplicateF1(engine, points, unseen)).toBeGreaterThan(0.9);
  });

  test('the epoch does not depend on the order of arrival', async () => {
    const models = [];
    for (const order of [points, dice(2).shuffle(points)]) {
      const { engine } = await fitted(recordTypes, order, { labelOf, judgements: matches, config });
      models.push([await engine.exportModel(), await engine.exportTraining()]);
    }
    expect(Buffer.compare(models[0][0], models[1][0])).toBe(0);
    expect(models[0][1].pairs).toEqual(models[1][1].pairs);
  });

  test('the exported model, run on the exported matrix, gives the served scores', async () => {
    const { engine } = await fitted(recordTypes, points, { labelOf, config });
    const { columns, pairs, values, targets } = await engine.exportTraining();
    const entityOf = (id) => id.split('.')[0];
    expect([...targets]).toEqual(pairs.map(([a, b]) => Number(entityOf(a) === entityOf(b))));
    const scores = await (await openModel(await engine.exportModel(), columns.length))(values);
    expect([...scores]).toEqual(await engine.similarities(pairsOf(pairs)));
    expect([...scores]).toEqual(await engine.similarities(pairsOf(pairs.map((pair) => pair.toReversed()))));
  });

  test('a refresh without retraining keeps the model', async () => {
    const { engine, epoch } = await fitted(recordTypes, points, { labelOf, config });
    const before = await engine.exportModel();
    await engine.setLabels(points.map(({ id }) => ({ id, label: null })));
    expect(await engine.refresh({ retrain: false })).toMatchObject({ model: epoch.model, number: epoch.number + 1 });
    expect(Buffer.compare(await engine.exportModel(), before)).toBe(0);
    expect(await engine.refresh()).toMatchObject({ model: 'untrained', auc: null });
  });
});

describe('classes', () => {
  const vectors = cloud(600);
  const half = ({ kind }, at) => (at < 300 ? `c${kind}` : null);
  const shareOf = (found) => found.filter(({ similar }) => similar).length / found.length;

  test('are learned from coordinates that the cosine overlooks, with calibrated scores', async () => {
    const untrained = await fitted(cloudTypes, vectors);
    const { engine, epoch } = await fitted(cloudTypes, vectors, { labelOf: half });
    expect(epoch.labels).toBe('class');
    expect(shareOf(await outcomes(untrained.engine, vectors, vectors.slice(300), 'kind'))).toBeLessThan(0.6);
    expect(shareOf(await outcomes(engine, vectors, vectors.slice(300), 'kind'))).toBeGreaterThan(0.95);
    const candidates = await outcomes(engine, vectors, vectors.slice(300), 'kind', 100);
    const meanScore = candidates.reduce((sum, { score }) => sum + score, 0) / candidates.length;
    expect(Math.abs(meanScore - shareOf(candidates))).toBeLessThan(0.03);
    const pairs = times(200, (i) => [`v${i}`, `v${599 - i}`]);
    expect(await engine.similarities(pairsOf(pairs))).toEqual(
      await engine.similarities(pairsOf(pairs.map((pair) => pair.toReversed()))),
    );
  });

  test('never make classmates duplicates', async () => {
    const copy = { id: 'copy', features: vectors[400].features };
    const { engine } = await fitted(cloudTypes, [...vectors, copy], { labelOf: half, liveGraph: true });
    await engine.status({ settled: true });
    const { items } = await engine.live.listClusters({ kind: 'DUPLICATES', minSize: 2, first: 100 });
    expect(items.reduce((sum, { size }) => sum + size, 0)).toBeLessThan(10);
    expect(await engine.live.clustersOf('DUPLICATES', ['copy'])).toMatchObject([{ size: 2 }]);
  });

  test('are learned from links, even links that join different classes', async () => {
    const { int } = dice(3);
    const linked = times(600, (i) => ({
      id: `n${i}`,
      kind: i % 4,
      features: { links: times(6, () => `n${4 * int(150) + ((i % 4) ^ 1)}`) },
    }));
    const { engine } = await fitted({ links: { type: 'links' } }, linked, { labelOf: half });
    expect(shareOf(await outcomes(engine, linked, linked.slice(300), 'kind'))).toBeGreaterThan(0.95);
  });

  test("raise a telling feature's share, unless it is configured", async () => {
    const { int } = dice(4);
    const tagged = times(600, (i) => ({
      id: `t${i}`,
      kind: i % 3,
      features: { noise: times(3, () => int(60)), topics: times(8, () => `${i % 3}.${int(150)}`) },
    }));
    const candidateShare = async (share) => {
      const features = { noise: { type: 'set', share }, topics: { type: 'set', share } };
      const { engine } = await fitted(features, tagged, { labelOf: half, config });
      return shareOf(await outcomes(engine, tagged, tagged.slice(300), 'kind', 30));
    };
    expect(await candidateShare(undefined)).toBeGreaterThan((await candidateShare(1)) + 0.15);
  });

  test('that mean nothing leave the untrained model serving, and the epoch says why', async () => {
    const { int } = dice(5);
    const { epoch } = await fitted(cloudTypes, vectors, { labelOf: () => `c${int(3)}` });
    expect(epoch.model).toBe('untrained');
    expect(epoch.notes.join(' ')).toMatch(/The untrained model serves, because the trained model .* AUC/);
  });
});

test.each([
  ['one label', (_, at) => (at < 20 ? 'harmful' : null), 'auto', 'seed', /only one/],
  ['one class', (_, at) => (at < 20 ? 'harmful' : null), 'class', 'class', /untrained model serves/],
  ['few labels', (_, at) => (at < 6 ? `l${at % 3}` : null), 'auto', 'entity', /training needs 8 similar pairs/],
  ['no label shared', ({ id }) => id, 'auto', 'seed', /no two points share/],
  ['small groups that lie far apart', (_, at) => `l${at % 150}`, 'auto', 'class', /seldom near each other/],
])('the epoch says what it made of %s', async (_, labelOf, labels, taken, note) => {
  const { epoch } = await fitted(
    cloudTypes,
    cloud(601).filter((_, at) => at % 4 > 0),
    { labelOf, config: { labels, model: { family: 'trees' } } },
  );
  expect(epoch).toMatchObject({ labels: taken });
  expect(epoch.notes.join(' ')).toMatch(note);
});

test('labels on points with no features to compare are harmless', async () => {
  const engine = await open();
  await engine.upsertPoints(times(120, (i) => ({ id: `${i}`, features: {}, label: `l${i % 2}` })));
  expect(await engine.refresh()).toMatchObject({ model: 'untrained', labels: 'class' });
  expect(await engine.uncertainPairs(5)).toEqual([]);
  const { pairs, targets, values } = await engine.exportTraining();
  expect([...targets]).toEqual(pairs.map(([a, b]) => Number(a % 2 === b % 2)));
  expect(new Set(values)).toEqual(new Set([0]));
});
