import { expect, onTestFinished, test } from 'vitest';
import { findDuplicateGroups } from '../../src/engine/offline/duplicate-groups.ts';
import { openLocalEngine } from '../../src/engine/open.ts';
import { dice, times } from '../engine/world.ts';
import { byDistance, campaigns } from './campaigns.ts';
import { duplicatesOf } from './checks.ts';
import { canonical } from './twins.ts';

async function load(graph, points, judgements = []) {
  const local = await openLocalEngine({
    ...byDistance(graph),
    threads: 0,
    async load(loader) {
      await loader.upsertPoints(points);
      await loader.judgePairs(judgements);
    },
  });
  onTestFinished(() => local.close());
  return local;
}

async function batchGroups({ state }, depth) {
  const { groups } = await findDuplicateGroups(state, () => {}, depth);
  const members = [];
  for (const [slot, group] of groups.entries()) {
    if (group >= 0) members[group] = [...(members[group] ?? []), state.points.table.idOf(slot)];
  }
  return canonical(members.filter(Boolean));
}

test.each(times(6, (seed) => seed))('a batch run gives the groups of the live graph (seed %i)', async (seed) => {
  const { int, pick, random } = dice(seed);
  const points = times(300, (i) => {
    const x = pick([1, 1, 3, 5, 20, 30 + int(200)]);
    const tags = [`near ${x}`, `near ${x + 2}`, `a${int(5)}`, `b${int(9)}`];
    return { id: `p${i}`, features: { place: [x + int(4) / 2, int(3) / 2], tags } };
  });
  const judgements = times(6, (i) => ({ a: `p${i}`, b: `p${10 + int(290)}`, similar: random() < 0.5 }));
  const local = await load([{ k: 2, candidates: 5 }, { k: 3, candidates: 20 }, {}][seed % 3], points, judgements);
  const batch = await batchGroups(local);
  const engine = local.serve();
  await engine.status({ settled: true });
  const ids = points.map(({ id }) => id);
  expect(batch).toEqual(await duplicatesOf(engine.live, ids));
  expect(batch.length).toBeGreaterThan(5);
});

test('a search that starts with few candidates goes on until large groups are whole', async () => {
  const groups = campaigns(
    [
      [20, 30],
      [2, 11],
      [300, 1],
      [3, 1],
    ],
    1,
  );
  const found = await batchGroups(await load({}, groups.flat()), 4);
  expect(found).toEqual(canonical(groups.map((group) => group.map(({ id }) => id))));
});

test('two copies that are far down each other’s candidates join the row that both match', async () => {
  const point = (id, x, tags) => ({ id, features: { place: [x, 1], tags } });
  const groups = times(20, (i) => [
    point(`${i} original`, 100 * i, [`a${i}`, `b${i}`, `c${i}`, `d${i}`]),
    point(`${i} first half`, 100 * i, [`a${i}`, `b${i}`, `x${i}`]),
    point(`${i} second half`, 100 * i, [`c${i}`, `d${i}`, `y${i}`]),
  ]);
  const strangers = times(20, (i) =>
    times(6, (j) =>
      point(`${i} stranger ${j}`, 100 * i + 10 * (j + 1), [`${'xy'[j % 2]}${i}`, `${i} ${j}`, `${j} ${i}!`]),
    ),
  );
  const found = await batchGroups(await load({}, [...groups, ...strangers].flat()), 2);
  expect(found).toEqual(canonical(groups.map((group) => group.map(({ id }) => id))));
});
