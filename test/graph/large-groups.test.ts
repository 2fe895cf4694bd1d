import { expect, onTestFinished, test, vi } from 'vitest';
import { LocalSource } from '../../src/engine/tracking/local-source.ts';
import { open, times } from '../engine/world.ts';
import { byDistance, campaigns, expectCampaignsWhole, expectHistoryEqualsBatch } from './campaigns.ts';

const SEEDS = Number(process.env.KITH_SEEDS ?? 4);

test('a campaign comes out whole although its variants fill their own lists', async () => {
  await expectCampaignsWhole(await open({ ...byDistance(), threads: 1 }), [
    [20, 30],
    [4, 300],
    [2, 11],
    [40, 120],
  ]);
});

test('so does an entity whose rows all match but all differ', async () => {
  const shapes = [21, 22, 35, 60, 90, 130, 300, 700].map((rows) => [rows, 1]);
  await expectCampaignsWhole(await open(byDistance()), shapes);
});

test.each(times(SEEDS, (seed) => seed))('duplicates in crowds equal a batch run, in history %i', async (seed) => {
  const graph = [{ k: 2, candidates: 5 }, { k: 3, candidates: 20 }, { k: 5, candidates: 5 }, {}][seed % 4];
  await expectHistoryEqualsBatch(await open(byDistance(graph)), seed, 10);
});

test('a point whose list is not full of matches is searched for once', async () => {
  const search = vi.spyOn(LocalSource.prototype, 'search');
  onTestFinished(() => search.mockRestore());
  const points = campaigns(
    times(20, () => [5, 2]),
    1,
  ).flat();
  const engine = await open({ ...byDistance(), load: (loader) => loader.upsertPoints(points) });
  await engine.status({ settled: true });
  expect(search.mock.calls.flatMap(([wanted]) => wanted)).toHaveLength(points.length);
});
