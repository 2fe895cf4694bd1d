// Filters, deletes by condition and expiry, as checks that the embedded engine and a cluster both pass.
import { expect } from 'vitest';
import { hashText } from '../../src/engine/hash.ts';
import { dice, idsOf, plain, times } from './world.ts';

const soon = (read) => expect.poll(read, { timeout: 60_000, interval: 20 });
const listed = async (engine, page = {}) =>
  (await engine.listPoints({ first: 1_000, ...page })).items.map(({ id }) => id).sort();
const featureNames = async (engine) => (await engine.status()).features.map(({ name }) => name);

export const TAGGED = { features: { tags: { type: 'set' }, shop: { type: 'payload' } }, refresh: 'manual' };

/** Compares label filters and exhaustive searches, and watches of them, with a cut of the unfiltered list. */
export async function expectFiltersEqualPlainCut(engine, seed, steps) {
  const { int, pick } = dice(seed);
  const points = new Map();
  const write = (ids) =>
    engine.upsertPoints(
      ids.map((id) => {
        const features = { tags: times(2, () => int(25)), shop: pick(['big', 'big', 'small']) };
        const label = pick([undefined, null, 'a', 'b', 'c']);
        points.set(id, { ...features, label: label === undefined ? points.get(id)?.label : label });
        return { id, features, label };
      }),
    );
  await write(times(80, (i) => `p${i}`));
  await engine.refresh({ retrain: false });

  const small = [{ feature: 'shop', anyOf: ['small'] }];
  const queries = [
    { labels: ['a', 'b'], k: 3, candidates: 3 },
    { labels: ['c'], where: small, k: 5, candidates: 5, exhaustive: true },
    { where: small, k: 12, candidates: 12, exhaustive: true },
    { labels: [] },
  ];
  const watched = [];
  for (const query of queries) {
    const [stream, seen] = [await engine.watch({ id: 'p0' }, query), { neighbors: [] }];
    watched.push(seen);
    void (async () => {
      for await (const { neighbors } of stream) seen.neighbors = neighbors;
    })();
  }

  for (let step = 0; step < steps; step++) {
    const [id, label] = [`p${1 + int(79)}`, pick([null, 'a', 'c'])];
    if (step % 3 === 0 || !points.has(id)) await write([id, `p${int(80)}`]);
    else if (step % 3 === 1) {
      points.get(id).label = label;
      await engine.setLabels([{ id, label }]);
    } else await engine.deletePoints(points.delete(id) ? [id] : []);

    const sharing = await engine.neighbors({ id: 'p0' }, { k: 100, candidates: 100 });
    const overlapOf = (other) => sharing.find(({ point }) => point.id === other)?.overlap ?? 0;
    for (const [i, query] of queries.entries()) {
      const passing = [...points]
        .filter(
          ([, point]) => (query.labels?.includes(point.label) ?? true) && (!query.where || point.shop === 'small'),
        )
        .map(([other]) => other);
      const cut = passing
        .filter((other) => other !== 'p0' && (query.exhaustive || overlapOf(other) > 0))
        .sort((a, b) => overlapOf(b) - overlapOf(a) || hashText(a) - hashText(b))
        .slice(0, query.candidates);
      const found = await engine.neighbors({ id: 'p0' }, query);
      expect(idsOf(found).sort()).toEqual(cut.sort());
      expect(found.map(({ overlap }) => overlap)).toEqual(idsOf(found).map(overlapOf));
      expect(await listed(engine, { labels: query.labels, where: query.where })).toEqual(passing.sort());
      await soon(() => plain(watched[i].neighbors)).toEqual(plain(found));
    }
  }
}

const day = (number) => `2025-01-${String(number).padStart(2, '0')}`;
const dated = (number, label = null) => ({ id: `d${number}`, label, features: { name: 'a', created: day(number) } });

/** `other` is a second way in to the same graph. */
export async function expectDeletesByCondition(engine, other = engine) {
  await engine.upsertPoints([
    dated(1, 'bad'),
    dated(2),
    dated(3),
    dated(4),
    { id: 'undated', features: { name: 'a' } },
  ]);
  const old = [{ feature: 'created', max: day(3) }];
  const first = await engine.deletePointsWhere(old, { requestId: 'once' });
  expect([first.count, await listed(engine)]).toEqual([2, ['d1', 'd4', 'undated']]);
  await engine.upsertPoints([dated(2)]);
  expect(await other.deletePointsWhere(old, { requestId: 'once' })).toEqual(first);
  expect((await engine.deletePointsWhere(old, { keepLabelled: false })).count).toBe(2);

  // Whichever of the two is first, a point that has been labelled or made newer is not deleted after that.
  for (let round = 0; round < 30; round++) {
    await engine.upsertPoints([dated(1)]);
    const deleting = engine.deletePointsWhere(old);
    for (let turn = 0; turn < round % 6; turn++) await engine.getPoints([]);
    const [saved] = await Promise.allSettled([
      round % 2 === 0
        ? other.setLabels([{ id: 'd1', label: 'bad' }])
        : other.updatePoints([{ id: 'd1', features: { created: day(9) } }]),
    ]);
    expect((await deleting).count).toBe(saved.status === 'fulfilled' ? 0 : 1);
  }
}

export const EXPIRING = { expiry: { feature: 'created', after: '20s' }, refresh: 'manual' };

export async function expectExpiry(engine) {
  const aged = (id, seconds, label = null) => {
    return { id, label, features: { name: 'red fox', created: new Date(Date.now() - 1000 * seconds).toISOString() } };
  };
  const watch = await engine.watch({ id: 'new' });
  await engine.upsertPoints([aged('new', -1_000), aged('known', 50, 'bad'), aged('old', 50), aged('aging', 19)]);
  await engine.upsertPoints([{ id: 'undated', features: { name: 'red fox' } }]);
  await soon(() => listed(engine)).toEqual(['known', 'new', 'undated']);
  for await (const { neighbors } of watch) if (idsOf(neighbors).sort().join() === 'known,undated') break;
  await engine.setLabels([{ id: 'known', label: null }]);
  await soon(() => listed(engine)).toEqual(['new', 'undated']);
}

/** `reopen` gives the same graph after a restart. */
export async function expectUnusedFeatureGoes(engine, reopen) {
  const points = times(30, (i) => ({ id: `p${i}`, features: { name: `red fox ${i % 7}` } }));
  await engine.upsertPoints([...points, { id: 'typo', features: { nmae: 'red fox', rare: 1 } }]);
  await engine.refresh();
  await engine.upsertPoints([{ id: 'typo', features: { name: 'red fox', rare: 1 } }]);
  expect((await featureNames(engine)).sort()).toEqual(['name', 'nmae', 'rare']);
  await engine.refresh();
  expect((await featureNames(engine)).sort()).toEqual(['name', 'rare']);
  await expect(listed(engine, { where: [{ feature: 'nmae', anyOf: [] }] })).rejects.toThrow('unknown feature "nmae"');

  await engine.upsertPoints([{ id: 'again', features: { name: 'red fox', nmae: [1, 2, 3] } }]);
  const [before, { features }] = [
    plain(await engine.neighbors({ id: 'again' })),
    await engine.status({ settled: true }),
  ];
  expect(features.find(({ name }) => name === 'nmae').type).not.toBe('text');
  const reopened = await reopen();
  expect((await reopened.status()).features).toEqual(features);
  expect(plain(await reopened.neighbors({ id: 'again' }))).toEqual(before);
}
