import { expect, onTestFinished, test } from 'vitest';
import { findDuplicateGroups } from '../../src/engine/offline/duplicate-groups.ts';
import { openLocalEngine } from '../../src/engine/open.ts';
import { dice, times } from './world.ts';

const features = { text: { type: 'text' }, shop: { type: 'category' } };

/** Prose whose words follow Zipf's law, in a few shops. */
function prose(count, seed) {
  const { int, random } = dice(seed);
  const word = () =>
    `w${Math.floor(3000 ** random())
      .toString(26)
      .replace(/\d/g, (digit) => 'qrstuvwxyz'[digit])}`;
  return times(count, (i) => ({ id: `p${i}`, features: { text: times(16, word).join(' '), shop: int(3) } }));
}

async function load(points, maxPostings) {
  const config = { features, embedding: { maxPostings } };
  const local = await openLocalEngine({ threads: 0, config, load: (loader) => loader.upsertPoints(points) });
  onTestFinished(() => local.close());
  return local;
}

/** For each point, its buckets and how many postings a search with them reads. */
function searchesOf({ state }) {
  const { generation, size } = state.snapshots.current;
  const lists = times(size, (slot) => {
    const { buckets, size } = generation.embeddingOf(generation.subjectOf(slot));
    return Array.from(buckets.subarray(0, size));
  });
  const sizes = new Map();
  for (const bucket of lists.flat()) sizes.set(bucket, (sizes.get(bucket) ?? 0) + 1);
  return lists.map((buckets) => ({ buckets, postings: buckets.reduce((sum, bucket) => sum + sizes.get(bucket), 0) }));
}

test('a search reads no more postings than the budget, but for the error in the sizes', async () => {
  const points = prose(1500, 1);
  const most = async (budget) => Math.max(...searchesOf(await load(points, budget)).map(({ postings }) => postings));
  expect(await most(null)).toBeGreaterThan(2000);
  expect(await most(200)).toBeLessThan(240);
});

test('a point with nothing rare in it keeps its buckets', async () => {
  const points = [{ id: 'plain', features: { shop: 1 } }, ...prose(600, 2)];
  expect(searchesOf(await load(points, 50))[0].buckets).toHaveLength(1);
});

test('a campaign far larger than the budget is still one group', async () => {
  const text = 'claim your free prize today by sending the small handling fee to our friendly agent in your town';
  const campaign = prose(400, 4).map((point, i) => ({
    id: `c${i}`,
    features: { text: `${text} ref${point.features.text.split(' ')[0]}${i}`, shop: 1 },
  }));
  const { state } = await load([...campaign, ...prose(1000, 3)], 100);
  const { groups } = await findDuplicateGroups(state, () => {});
  expect(groups[0]).toBeGreaterThanOrEqual(0);
  expect(groups.filter((group) => group === groups[0])).toHaveLength(campaign.length);
});
