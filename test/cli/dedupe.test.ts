import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { times } from '../engine/world.ts';
import { registry } from '../training/people.ts';
import { folderWith } from './processes.ts';

const make = registry();
const people = times(60, () => make.person());
const points = [...people, ...people.slice(0, 8).map(make.again)];
const line = ({ id, features }) => [id, ...Object.values(features)].join();
const table = (rows, header = 'id,given,family,born,email,phone,street') => `${[header, ...rows].join('\n')}\n`;
const groupsIn = (text) => parse(text, { columns: true }).map(({ kith_cluster }) => kith_cluster);
const expected = points.map((_, at) => (at < 8 || at >= 60 ? String(1 + (at % 60)) : ''));

test('it writes every row in order and as typed, with its group and score, and says what it found', async () => {
  const odd = '007,=Zed,"O\'Neil, ""Jr""",1990-01-02,N/A,+1 303 555 0101, 1 Odd  Street';
  const input = table([...points.map(line), odd]);
  const folder = folderWith({ 'people.csv': input });
  const { status, stdout, stderr } = await folder.run('dedupe people.csv');
  expect(status).toBe(0);
  const [header, ...rows] = parse(stdout);
  expect([header, ...rows].map((row) => row.slice(0, -2))).toEqual(parse(input));
  expect(header.slice(-2)).toEqual(['kith_cluster', 'kith_score']);
  expect(groupsIn(stdout)).toEqual([...expected, '']);
  expect(rows.map((row) => row.at(-1) > 0.5)).toEqual(rows.map((row) => row.at(-2) !== ''));
  expect(stderr).toMatch(
    /Found 8 groups of duplicates, with 16 of 69 rows\.\nWhat counted most for duplicates: \w+ \(\d+%\)/,
  );
  expect(existsSync(join(folder.cwd, 'kith-data'))).toBe(false);
  expect(await folder.ok('dedupe -', { input: stdout })).toBe(stdout);
});

test('files may share ids or have none, and their columns are joined', async () => {
  const renumbered = points.map((point, at) => line({ ...point, id: at % 60 }));
  const folder = folderWith({
    'a.csv': table(renumbered.slice(0, 60)),
    'b.csv': table(
      renumbered.slice(60, 64).map((row) => `${row},web`),
      'id,Given,family,born,email,phone,street,label',
    ),
    'c.jsonl': points
      .slice(64)
      .map(({ features }) => `${JSON.stringify(features)}\n`)
      .join(''),
  });
  const { stderr } = await folder.run('dedupe a.csv b.csv c.jsonl --out out.csv');
  expect(stderr).toContain('b.csv, line 2: the id "0" is repeated; every row is kept');
  expect(groupsIn(folder.read('out.csv'))).toEqual(expected);
  expect(parse(folder.read('out.csv'), { columns: true })[60]).toMatchObject({
    id: '0',
    given: people[0].features.given,
    label: 'web',
  });
});

test('judged pairs split and join groups', async () => {
  const pairs = `a,b,similar\n${points[0].id},${points[60].id},no\n${points[20].id},${points[21].id},yes\n`;
  const folder = folderWith({ 'people.csv': table(points.map(line)), 'pairs.csv': pairs });
  await folder.ok('dedupe people.csv --pairs pairs.csv --out out.jsonl');
  const rows = folder
    .read('out.jsonl')
    .trim()
    .split('\n')
    .map((text) => JSON.parse(text));
  expect([0, 60, 20, 21].map((at) => rows[at].kith_cluster)).toEqual([null, null, 8, 8]);
});

test('a bad row stops it and leaves no file, unless it is skipped, when it is still written', async () => {
  const folder = folderWith({ 'people.csv': table([...points.map(line), line({ ...make.person(), id: '' })]) });
  expect(await folder.run('dedupe people.csv --out out.csv')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('line 70, column "id"'),
  });
  expect(existsSync(join(folder.cwd, 'out.csv'))).toBe(false);
  expect(groupsIn(await folder.ok('dedupe people.csv --skip-bad-rows bad.csv'))).toEqual([...expected, '']);
  expect((await folder.run('dedupe people.csv --out people.csv')).stderr).toContain('would be overwritten');
});
