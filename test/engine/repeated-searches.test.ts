import { expect, onTestFinished, test, vi } from 'vitest';
import { HASH_RANGE } from '../../src/engine/hash.ts';
import { Matches } from '../../src/engine/index/sparse-index.ts';
import { openLocalEngine } from '../../src/engine/open.ts';
import { RepeatedSearches } from '../../src/engine/reading/repeated-searches.ts';
import { dice, times } from './world.ts';

const listed = ({ slots, dots, count }) => times(count, (i) => `${slots[i]} ${dots[i]}`).join();

/** Two campaigns, of copies that have a few rare tags of their own or none, among unrelated points. */
async function crowded(seed, size, { kernel = undefined, link = undefined, embedding = {} } = {}) {
  const { int, pick } = dice(seed);
  const features = { tags: { type: 'set' }, from: { type: link ? 'category' : 'payload' } };
  const config = { features, link, embedding, model: { family: 'untrained' }, refresh: 'manual' };
  const local = await openLocalEngine({ threads: 0, liveGraph: false, kernel, config });
  const engine = local.serve();
  onTestFinished(() => engine.close());
  const point = (i) => {
    const template = pick([[], times(12, (n) => `a${n}`), times(12, (n) => `a${n}`), times(14, (n) => `a${n + 9}`)]);
    const tags = [...template, ...times(int(3), () => `own ${int(size / 4)}`)];
    return { id: `p${i}`, features: { tags, from: pick(['x', 'x', 'y']) } };
  };
  await engine.upsertPoints(times(size, point));
  await engine.refresh();
  // Deleted points stay in the index for a while, and later ones are in it before a moment can see them.
  await engine.deletePoints(times(20, () => `p${int(size)}`));
  const snapshot = local.state.snapshots.pin();
  await engine.upsertPoints(times(20, (i) => point(size + i)));
  return { ...snapshot, slots: snapshot.generation.table.visibleSlots(snapshot.moment) };
}

test.each([
  { seed: 1 },
  { seed: 2, kernel: 'typescript' },
  { seed: 3, link: { source: 'from' } },
  { seed: 4, embedding: { normalize: false } },
])('shared searches equal plain ones: %j', async ({ seed, ...options }) => {
  const { generation, moment, slots } = await crowded(seed, 500, options);
  const [searches, shared, plain] = [new RepeatedSearches(generation, moment), new Matches(), new Matches()];
  const retrievals = [
    { limit: 9, least: 1 },
    { limit: 600, least: generation.embedder.unit >> 1 },
    { limit: 30, least: 1, tieBelow: HASH_RANGE / 8 },
    { limit: 5, least: 1, accept: (slot) => slot % 3 === 0 },
  ];
  const reach = vi.spyOn(generation.index, 'reach');
  for (const [i, slot] of slots.entries()) {
    const retrieval = retrievals[i % retrievals.length];
    const target = i % 7 === 0 ? generation.table.recordOf(slot).slice() : slot;
    searches.retrieve(target, retrieval, retrieval.limit, shared);
    generation.retrieve(generation.embeddingOf(generation.subjectOf(target)), target, moment, retrieval, plain);
    expect(listed(shared)).toBe(listed(plain));
  }
  expect(reach).toHaveBeenCalled();
});

test('the postings that near copies read grow with their number, and not with its square', async () => {
  const perPoint = [];
  for (const size of [600, 2_400]) {
    const { generation, moment, slots } = await crowded(5, size);
    const { index } = generation;
    const [sizes, out, retrieval] = [new Uint32Array(64), new Matches(), { limit: 10, least: 1 }];
    let postings = 0;
    for (const method of ['search', 'reach']) {
      const original = index[method].bind(index);
      index[method] = (query, ...rest) => {
        index.sizesOf(query, sizes.fill(0));
        postings += sizes.reduce((sum, count) => sum + count);
        original(query, ...rest);
      };
    }
    const searches = new RepeatedSearches(generation, moment);
    for (const slot of slots) searches.retrieve(slot, retrieval, retrieval.limit, out);
    perPoint.push(postings / size);
  }
  expect(perPoint[1]).toBeLessThan(2 * perPoint[0]);
});

test('a common value beside many selective buckets is left to the index', async () => {
  const { int } = dice(6);
  const config = { features: { tags: { type: 'set' } }, model: { family: 'untrained' }, refresh: 'manual' };
  const local = await openLocalEngine({ threads: 0, liveGraph: false, config });
  const engine = local.serve();
  onTestFinished(() => engine.close());
  const tagsOf = (i) => ['a', 'b', 'c', 'd', ...times(4, (n) => `${n} ${(i + int(2)) % 40}`)];
  await engine.upsertPoints(times(600, (i) => ({ id: `p${i}`, features: { tags: tagsOf(i) } })));
  const { generation, moment } = local.state.snapshots.current;
  const [searches, reach] = [new RepeatedSearches(generation, moment), vi.spyOn(generation.index, 'reach')];
  for (let slot = 0; slot < 100; slot++) searches.retrieve(slot, { limit: 10, least: 1 }, 10, new Matches());
  expect(reach).not.toHaveBeenCalled();
});
