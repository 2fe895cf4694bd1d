import { expect, test } from 'vitest';
import { openEngine } from '../../src/engine/open.ts';
import { compileLabelFilter, Labels } from '../../src/engine/points/labels.ts';
import { expectFiltersEqualPlainCut, TAGGED } from './selections.ts';
import { dice, open, times } from './world.ts';

test.each([0, 1])('label filters and exhaustive searches equal a plain cut, with %i threads', async (threads) => {
  await expectFiltersEqualPlainCut(await open({ config: TAGGED, threads }), threads, 20);
});

test('a label filter goes on answering for its revision while points are labelled again', () => {
  const labels = new Labels();
  labels.set(0, 'a');
  const filterAt = (revision) => compileLabelFilter(labels.filterAt(['a'], revision));
  const first = filterAt(1);
  const formers = [labels.replace(0, 'b', 2)];
  const second = filterAt(2);
  formers.push(labels.replace(0, 'a', 3), labels.replace(0, null, 4));
  labels.release(formers[2]);
  expect([first(0), second(0), filterAt(4)(0)]).toEqual([true, false, false]);
  for (const former of formers) labels.release(former);
  expect(filterAt(4)(0)).toBe(false);
});

test('an exhaustive search gives k neighbors when few vectors pass the filter', async () => {
  const { normal } = dice(1);
  const engine = await open({
    config: { features: { v: { type: 'vector', dimensions: 16 }, shop: { type: 'payload' } } },
  });
  await engine.upsertPoints(times(700, (i) => ({ id: `p${i}`, features: { v: times(16, normal), shop: i % 37 } })));
  await engine.refresh({ retrain: false });
  const counts = async (options) => {
    const refs = times(100, (i) => ({ id: `p${i}` }));
    const found = await engine.neighborhoods(refs, { where: [{ feature: 'shop', anyOf: ['0'] }], ...options });
    return Math.min(...found.map(({ length }) => length));
  };
  expect(await counts({})).toBeLessThan(10);
  expect(await counts({ exhaustive: true })).toBe(10);
});

test.each(['time', 'payload'])('times in conditions may be ISO 8601, on a %s feature', async (type) => {
  const engine = await open({ config: { features: { at: { type } } } });
  const values = { a: '2025-01-01', b: '2025-01-02T01:00+02:00', c: Date.UTC(2025, 0, 3) };
  await engine.upsertPoints(Object.entries(values).map(([id, at]) => ({ id, features: { at } })));
  const passing = async (tests) =>
    (await engine.listPoints({ first: 9, where: [{ feature: 'at', ...tests }] })).items.map(({ id }) => id).sort();
  expect(await passing({ max: '2025-01-02' })).toEqual(['a', 'b']);
  expect(await passing({ min: new Date('2025-01-01T23:00Z') })).toEqual(['b', 'c']);
  expect(await passing({ since: '2025-01-01T00:01Z', until: '2025-01-02', min: 0 })).toEqual(['b']);
  await expect(passing({ since: 'yesterday' })).rejects.toThrow(
    'where[0].since: expected a number or an ISO 8601 time, got "yesterday"',
  );
});

test('an unknown option or condition key is refused', async () => {
  const engine = await open({ config: TAGGED, liveGraph: true });
  const point = { features: { tags: [1] } };
  const calls = {
    'unknown key "minscore"; did you mean "minScore"?': () => engine.neighbors(point, { minscore: 1 }),
    'where[0]: unknown key "lte"': () => engine.neighborhoods([point], { where: [{ feature: 'shop', lte: 1 }] }),
    'where[0]: expected an object, got null': () => engine.watch(point, { where: [null] }),
    'labels: expected a list, got "bad"': () => engine.neighbors(point, { labels: 'bad' }),
    'unknown key "label"; did you mean "labels"?': () => engine.listPoints({ first: 1, label: 'bad' }),
    'unknown key "requestID"': () => engine.deletePoints([], { requestID: 'a' }),
    'unknown key "keepLabeled"': () => engine.deletePointsWhere([], { keepLabeled: false }),
    'unknown key "setled"': () => engine.status({ setled: true }),
    'unknown key "train"': () => engine.refresh({ train: false }),
    'unknown key "labels"': () => engine.live.watchPredictions({ labels: ['bad'] }),
    'unknown key "cursor"': () => engine.live.watchEdges({ cursor: '' }),
    'unknown key "dir"': () => openEngine({ dir: 'kith-data' }),
  };
  for (const [message, call] of Object.entries(calls)) await expect(call()).rejects.toThrow(message);
});
