import { expect, test } from 'vitest';
import { parseConfig } from '../../src/engine/config.ts';
import { EXPIRING, expectDeletesByCondition, expectExpiry, expectUnusedFeatureGoes } from './selections.ts';
import { open, plain, scratchFolder, times } from './world.ts';

test('deletePointsWhere spares labelled points, and those that stop matching meanwhile', async () => {
  await expectDeletesByCondition(await open({ data: scratchFolder() }));
});

test('a label in the same flush as a delete by condition still saves its point', async () => {
  const engine = await open({ data: scratchFolder() });
  await engine.upsertPoints([{ id: 'a', features: { n: 1 } }]);
  const [, , deleted] = await Promise.all([
    engine.upsertPoints([{ id: 'ahead', features: { n: 9 } }]),
    engine.getPoints([]).then(() => engine.setLabels([{ id: 'a', label: 'bad' }])),
    engine.deletePointsWhere([{ feature: 'n', max: 1 }]),
  ]);
  expect(deleted.count).toBe(0);
});

test('deletePointsWhere refuses what would delete every point', async () => {
  const engine = await open();
  await engine.upsertPoints([{ id: 'a', features: { n: 1 } }]);
  await expect(engine.deletePointsWhere([])).rejects.toThrow('where: expected at least one condition');
  await expect(engine.deletePointsWhere([{ feature: 'n', max: null }])).rejects.toThrow('where[0]: expected something');
});

test('points expire as ordinary deletes', async () => {
  await expectExpiry(await open({ config: EXPIRING }));
});

test.each([
  [{ craeted: '2020-01-01' }, /Nothing expires.*unknown feature "created"; did you mean "craeted"/],
  [{ created: 1_700_000_000 }, /created seems to be in seconds/],
])('expiry warns of %j, and keeps the point', async (features, warning) => {
  const warnings = [];
  const engine = await open({ config: EXPIRING, log: { info() {}, warn: (line) => warnings.push(line) } });
  await engine.upsertPoints([{ id: 'a', features }]);
  await expect.poll(() => warnings.join(), { timeout: 60_000 }).toMatch(warning);
  expect(await engine.status()).toMatchObject({ size: 1, revision: 1 });
});

test.each([
  [{ feature: 'at', after: '30 days' }, 'expiry.after: expected a duration such as'],
  [{ feature: 'at', after: 30 }, 'expiry.after: expected a duration such as'],
  [{ feature: 'att', after: '30d' }, 'expiry.feature: unknown feature "att"; did you mean "at"?'],
  [{ feature: 'name', after: '30d' }, 'expiry.feature: expected a feature of the type time'],
])('the expiry %j is refused', (expiry, message) => {
  expect(() => parseConfig({ features: { at: { type: 'time' }, name: { type: 'text' } }, expiry })).toThrow(message);
});

test('a feature that no point has goes at the next refresh, and its name is free again', async () => {
  const options = { data: scratchFolder(), liveGraph: true, threads: 1 };
  const engine = await open(options);
  await expectUnusedFeatureGoes(engine, () => engine.close().then(() => open(options)));
});

test('the serving epoch outlasts a dropped feature, if the next is never fitted', async () => {
  const data = scratchFolder();
  let closing;
  let armed = false;
  const info = (line) => {
    if (armed && line.startsWith('Dropped')) closing = engine.close();
  };
  const engine = await open({ data, log: { ...console, info } });
  await engine.upsertPoints(
    times(20, (i) => ({ id: `p${i}`, features: { name: `fox ${i % 5}`, gone: i ? null : 'x' } })),
  );
  await engine.refresh();
  await engine.deletePoints(['p0']);
  const before = plain(await engine.neighbors({ id: 'p1' }));
  armed = true;
  await expect(engine.refresh()).rejects.toThrow('closed');
  await closing;

  const reopened = await open({ data });
  await reopened.upsertPoints([{ id: 'other', features: { gone: 5 } }]);
  expect(plain(await reopened.neighbors({ id: 'p1' }))).toEqual(before);
  expect((await reopened.refresh({ retrain: false })).number).toBe(2);
  expect(await reopened.getPoints(['other'])).toMatchObject([{ features: { gone: 5 } }]);
});
