import { describe, expect, test } from 'vitest';
import { allKernels, dice, open, times } from '../engine/world.ts';

const features = {
  title: { type: 'text' },
  about: { type: 'text' },
  tags: { type: 'set' },
  aisle: { type: 'category' },
};
const filler =
  'with a sturdy case and a long cable that comes in a box of recycled paper and has two years of warranty';
const catalogue = Object.entries({
  mouse: { title: 'Wireless mouse', aisle: 'Electronics' },
  wired: { title: 'Wired mouse', aisle: 'Electronics' },
  pad: { title: 'Large mat for the desk', about: `fits any wireless mouse, ${filler}`, aisle: 'Office' },
  keys: { title: 'Wireless keyboard', aisle: 'Electronics' },
  deck: { title: 'Sony PS-LX350H turntable', tags: ['record player', 'Vinyl'], aisle: 'Audio' },
  tea: { title: 'Зелёный чай', aisle: 'Food' },
  map: { title: '東京都の地図', aisle: 'Books' },
}).map(([id, own]) => ({ id, features: own, label: id === 'wired' ? 'old' : null }));

const shop = (options = {}) =>
  open({ config: { features }, load: (loader) => loader.upsertPoints(catalogue), ...options });
const idsOf = (found) => found.map(({ point }) => point.id);

describe('search', () => {
  test.each(allKernels)(
    'ranks by the words that a point has, and by how much of a value they are (%s)',
    async (kernel) => {
      const found = await (await shop({ kernel })).search('wireless MOUSE');
      expect(idsOf(found).slice(0, 2)).toEqual(['mouse', 'pad']);
      expect(idsOf(found).slice(2).sort()).toEqual(['keys', 'wired']);
      expect(found[0].score).toBe(1);
    },
  );

  test.each([
    ['wireles mose', 'mouse'],
    ['wirelses muose', 'mouse'],
    ['keyb', 'keys'],
    ['tur', 'deck'],
    ['turntabbel', 'deck'],
    ['pslx350h', 'deck'],
    ['vinyl', 'deck'],
    ['player', 'deck'],
    ['audio', 'deck'],
    ['warranty', 'pad'],
    ['зелный', 'tea'],
    ['東京', 'map'],
  ])('finds "%s"', async (text, id) => {
    expect(idsOf(await (await shop()).search(text))[0]).toBe(id);
  });

  test('takes filters, follows writes, and finds nothing for nothing', async () => {
    const engine = await shop();
    expect(idsOf(await engine.search('mouse', { where: [{ feature: 'aisle', anyOf: ['Office'] }] }))).toEqual(['pad']);
    expect(idsOf(await engine.search('mouse', { labels: ['old'] }))).toEqual(['wired']);
    await engine.updatePoints([{ id: 'mouse', features: { title: 'Trackball' } }]);
    expect(idsOf(await engine.search('trakball'))).toEqual(['mouse']);
    expect(idsOf(await engine.search('mouse'))).not.toContain('mouse');
    for (const text of ['', '   ', 'xylophone']) expect(await engine.search(text)).toEqual([]);
    await expect(engine.search(7)).rejects.toThrow('text: expected a string');
    await expect(engine.search('a', { minscore: 1 })).rejects.toThrow('unknown key');
  });

  test('finds a word that the embedding has no room for', async () => {
    const { int } = dice(1);
    const points = times(100, (i) => ({
      id: `p${i}`,
      features: { about: `${i % 2 ? 'common' : ''} ${times(80, () => `rare${int(1e6)}`).join(' ')}` },
    }));
    const engine = await open({ config: { features }, load: (loader) => loader.upsertPoints(points) });
    expect(await engine.search('common', { k: 200 })).toHaveLength(50);
  });
});

test('a condition on words needs them all, exactly', async () => {
  const engine = await shop();
  const listed = async (feature, words) =>
    (await engine.listPoints({ first: 10, where: [{ feature, words }] })).items.map(({ id }) => id).sort();
  expect(await listed('title', 'MOUSE wireless')).toEqual(['mouse']);
  expect(await listed('title', 'mouse')).toEqual(['mouse', 'wired']);
  expect(await listed('title', 'mous')).toEqual([]);
  expect(await listed('tags', 'vinyl record')).toEqual(['deck']);
  await expect(listed('title', ' ')).rejects.toThrow('where[0].words: expected at least one word');
});

test('distinct gives one point of each group of duplicates, however large', async () => {
  const listings = ['red kettle', 'blue kettle lid', 'kettle descaler', 'steel kettle with whistle'].flatMap(
    (title, group) =>
      times([120, 8, 1, 3][group], (copy) => ({
        id: `${group} ${copy}`,
        features: { title, aisle: `aisle ${group}` },
      })),
  );
  const config = { features: { title: { type: 'text' }, aisle: { type: 'category', ifSame: 0.9, ifDifferent: 0.2 } } };
  const engine = await open({ config, liveGraph: true, load: (loader) => loader.upsertPoints(listings) });
  await engine.status({ settled: true });
  const groupsOf = (found) => idsOf(found).map((id) => id[0]);
  expect(groupsOf(await engine.search('red kettle', { k: 4 }))).toEqual(['0', '0', '0', '0']);
  expect(groupsOf(await engine.search('red kettle', { k: 4, distinct: true })).sort()).toEqual(['0', '1', '2', '3']);
  const [neighbors, unknown] = await engine.neighborhoods([{ id: '0 0' }, { id: 'none' }], { k: 3, distinct: true });
  expect([new Set(groupsOf(neighbors)).size, groupsOf(neighbors)[0], unknown]).toEqual([3, '0', null]);
  await expect((await shop()).neighbors({ id: 'tea' }, { distinct: true })).rejects.toThrow('the live graph is off');
});
