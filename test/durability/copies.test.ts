import { expect, test } from 'vitest';
import { folderWith } from '../cli/processes.ts';
import { item, items, judgements } from './catalogue.mjs';
import { byId, configFile, holdings, neighborhoods, refresh, serveCatalogue, status, write } from './requests.ts';

test('a restart gives the same answers, and applies a retried request once', async () => {
  const folder = folderWith(configFile);
  const first = await serveCatalogue(folder);
  await refresh(first);
  const result = await write(first, 'upsertPoints', items(3, 90), 'once');
  await write(first, 'deletePoints', [item(90).id]);
  const before = [await status(first), await neighborhoods(first)];
  await first.stop('SIGKILL');

  const second = await folder.serve('--data data');
  expect(await write(second, 'upsertPoints', items(3, 90), 'once')).toEqual(result);
  expect([await status(second), await neighborhoods(second)]).toEqual(before);
});

test('a backup taken under writes restores to one revision, with its model and request ids', async () => {
  const folder = folderWith(configFile);
  const server = await serveCatalogue(folder);
  await refresh(server);
  const base = await write(server, 'upsertPoints', items(3, 90), 'kept');
  const { epoch } = await status(server);
  let copying = true;
  const backup = folder.ok(`backup --url ${server.url} --out copy.gz`).finally(() => {
    copying = false;
  });
  for (let from = 93; copying; from += 3) await write(server, 'upsertPoints', items(3, from));
  await backup;

  await folder.ok('restore copy.gz --data restored');
  const restored = await folder.serve('--data restored');
  const graph = await status(restored);
  expect(graph.revision).toBeGreaterThan(base.revision);
  expect(graph.epoch).toEqual(epoch);
  expect(await holdings(restored)).toEqual({
    points: byId(items(93 + 3 * (graph.revision - base.revision))),
    judgements,
  });
  expect(await write(restored, 'upsertPoints', items(3, 90), 'kept')).toEqual(base);
});

const awkward = (brand) => [
  { id: '9007199254740993', features: { title: 'NA', brand: '007', price: 1e21 }, label: '007' },
  { id: '=1+1', features: { title: '=SUM(A1)', tags: ['a,b', 'c|d', '"'], brand: true }, label: '-x' },
  { id: 'null', features: { title: ' spaced\r\nout ', tags: [1, '1'], brand, extra: '12' }, label: 'NA' },
  { id: ' e\u0301 ', features: { title: 'cafe\u0301', listed: 1_700_000_000_123, extra: [] }, label: ' null ' },
  { id: '__proto__', features: {}, label: null },
  { id: "'quoted", features: { title: "'=1", embedding: [0.1, -1e-7, 3e38, 0, 0, 0, 0, 0], related: [] }, label: "'" },
];

test.each([
  ['jsonl', awkward(7)],
  // CSV has no way to say that a category is a number.
  ['csv', awkward('7')],
])('export and import as %s give back every point, label and judgement', async (format, extra) => {
  const folder = folderWith(configFile);
  const server = await serveCatalogue(folder);
  await write(server, 'upsertPoints', extra);
  await write(
    server,
    'judgePairs',
    extra.map(({ id }, i) => ({ a: id, b: '0002', similar: i % 2 === 0 })),
  );
  await Promise.all(
    ['points', 'judgements'].map((what) => folder.ok(`export ${what} --url ${server.url} --out ${what}.${format}`)),
  );
  await folder.ok(`import points.${format} --pairs judgements.${format} --data copy --config kith.json`);
  const copy = await holdings(await folder.serve('--data copy'));
  expect(copy.points).toEqual(byId([...items(90), ...extra]));
  expect(copy.judgements).toEqual((await holdings(server)).judgements);
});
