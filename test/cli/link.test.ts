import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { times } from '../engine/world.ts';
import { registry } from '../training/people.ts';
import { folderWith } from './processes.ts';

const make = registry();
const crm = times(60, () => make.person());
/** The first 20 people of `crm` again, in reverse, and 20 others. */
const billing = [...crm.slice(0, 20).map(make.again).reverse(), ...times(20, () => make.person())];
const HEADER = 'id,given,family,born,email,phone,street';
const cellsOf = ({ features }) => Object.values(features);
const table = (people, header = HEADER, cells = cellsOf) =>
  `${[header, ...people.map((person, at) => [at + 1, ...cells(person)].join())].join('\n')}\n`;
const rowsIn = (text) => parse(text, { columns: true });
const groupsIn = (text) => rowsIn(text).map(({ kith_cluster }) => kith_cluster);
const expected = [
  ...times(60, (at) => (at < 20 ? `${at + 1}` : '')),
  ...times(40, (at) => (at < 20 ? `${20 - at}` : '')),
];
const files = { 'crm.csv': table(crm), 'billing.csv': table(billing) };

test('it links two files whose ids collide, and writes every row with its source', async () => {
  const { status, stdout, stderr } = await folderWith(files).run('link crm.csv billing.csv');
  expect(status).toBe(0);
  const [header, ...rows] = parse(stdout);
  expect(header.join()).toBe(`${HEADER},kith_cluster,kith_score,kith_source`);
  expect(rows.map((row) => row.slice(0, -3))).toEqual(Object.values(files).flatMap((text) => parse(text, { from: 2 })));
  expect(rows.map((row) => row.at(-1))).toEqual([...times(60, () => 'crm.csv'), ...times(40, () => 'billing.csv')]);
  expect(groupsIn(stdout)).toEqual(expected);
  expect(stderr).toContain('Found 20 groups of linked rows, with 40 of 100 rows.\ncrm.csv: 20 of 60 rows are linked.');
  expect(stderr).not.toContain('warning');
  expect(await folderWith().ok('link - --source kith_source', { input: stdout })).toBe(stdout);
});

test('a group has one row of each source, unless --many is given', async () => {
  const folder = folderWith({ ...files, 'billing.csv': table([...billing, crm[0], billing[25]]) });
  const one = groupsIn(await folder.ok('link crm.csv billing.csv'));
  expect(one).toEqual([...expected.with(79, ''), '1', '']);
  expect(groupsIn(await folder.ok('link crm.csv billing.csv --many'))).toEqual([...expected, '1', '']);
});

test('columns are lined up by their values, also where one file splits what another has whole', async () => {
  const other = ({ features: { given, family, born, email, phone, street } }) => [
    street,
    phone?.replaceAll('-', ''),
    `${given} ${family}`,
    email.toUpperCase(),
    born,
    'gold',
  ];
  const folder = folderWith({ ...files, 'billing.csv': table(billing, 'customer_id,c1,c2,c3,c4,c5,tier', other) });
  const { stdout, stderr } = await folder.run('link crm.csv billing.csv --merged merged.csv');
  expect(stderr).toContain('crm.csv: lined up given + family as c3;');
  expect(stderr).toContain('billing.csv: lined up c1 as street, c2 as phone, c4 as email, c5 as born;');
  expect(stderr).toContain('only in billing.csv: tier\n');
  expect(groupsIn(stdout)).toEqual(expected);
  expect(rowsIn(stdout)[60]).toMatchObject({ c5: billing[0].features.born, born: '' });
  expect(rowsIn(folder.read('merged.csv')).at(-1)).toMatchObject({ born: billing[39].features.born, tier: 'gold' });

  const overruled = await folder.run('link crm.csv billing.csv --map c2=c2,c5=born');
  expect(overruled.stderr).toContain('billing.csv: lined up c1 as street, c4 as email;');
  expect(overruled.stderr).toContain('only in billing.csv: c2, tier\n');
});

test('files that have nothing in common get a warning and no link', async () => {
  const parts = `sku,weight\n${times(30, (at) => `X-${at}k,${at}.5`).join('\n')}\n`;
  const { stderr } = await folderWith({ ...files, 'parts.csv': parts }).run('link crm.csv parts.csv');
  expect(stderr).toContain('warning: parts.csv shares no column with crm.csv');
  expect(stderr).toContain('Found no linked rows in 90 rows.');
});

test('relatives in the other table are not linked, even where nobody is in both', async () => {
  const folder = folderWith({
    ...files,
    'billing.csv': table(crm.slice(0, 15).map((person) => make.relative(person))),
  });
  expect(new Set(groupsIn(await folder.ok('link crm.csv billing.csv')))).toEqual(new Set(['']));
});

test('judged pairs name a row with its source, or by its place in the pair', async () => {
  const folder = folderWith({ ...files, 'pairs.csv': 'a,b,similar\nbilling.csv:20,crm.csv:1,no\n30,31,yes\n' });
  const groups = groupsIn(await folder.ok('link crm.csv billing.csv --pairs pairs.csv'));
  expect([0, 79, 29, 90, 30, 89].map((row) => groups[row])).toEqual(['', '', '20', '20', '', '']);
});

test('merged rows have the best value of each column', async () => {
  const [ann, bob] = ['Ann Lee,ann.lee@mail.example,1990-01-02', 'Bob Ray,bob@mail.example,1961-07-08'];
  const folder = folderWith({
    'a.csv': `id,name,email,born,city,note\n7,${ann},unknown,=1+1\n8,${bob},Leeds,\n`,
    'b.csv': `id,name,mail,born,city\n11,${ann.replace('Ann', 'Ann M.')},York\n`,
  });
  expect(await folder.ok('link a.csv b.csv --merged -')).toBe(
    `id,name,email,born,city,note,kith_cluster,kith_size,kith_source
7,Ann M. Lee,ann.lee@mail.example,1990-01-02,York,=1+1,1,2,a.csv|b.csv
8,${bob},Leeds,,,1,a.csv\n`,
  );
});

test.each([
  ['link crm.csv', 'linking needs rows from two sources, and every row is from "crm.csv"'],
  ['link crm.csv --source famly', 'crm.csv: --source names no column: "famly"'],
  ['link crm.csv billing.csv --merged crm.csv', '--merged: crm.csv is also being read'],
  ['link crm.csv billing.csv --out a.csv --merged ./a.csv', '--merged: is the same as --out'],
  ['link crm.csv billing.csv --merged a.graphml', '--merged: expected a table'],
])('%s is refused', async (command, message) => {
  expect(await folderWith(files).run(command)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
});

test('a server links the files that it loads, and the points that come later', async () => {
  const folder = folderWith({ ...files, 'kith.json': '{"link": {"source": "table"}}' });
  const server = await folder.serve('crm.csv billing.csv --prefix-ids --data graph');
  const late = { id: 'late', features: { ...crm[30].features, table: 'web', phone: null } };
  await server.query('mutation ($p: PointInput!) { upsertPoints(points: [$p]) { count } }', { p: late });
  await server.query('{ graph(settled: true) { size } }');
  const { clusters, point } = await server.query(`{
    clusters(kind: DUPLICATES, first: 50) { nodes { size } }
    point(id: "late") { cluster(kind: DUPLICATES) { id record } }
  }`);
  expect(clusters.nodes).toEqual(times(21, () => ({ size: 2 })));
  expect(point.cluster.record).toEqual({ ...crm[30].features, table: 'crm.csv' });
  const exported = rowsIn(await folder.ok(`export points --with-clusters --format csv --url ${server.url}`));
  expect(exported).toHaveLength(101);
  expect(
    exported
      .filter((row) => row.kith_cluster === point.cluster.id)
      .map(({ id }) => id)
      .sort(),
  ).toEqual(['crm.csv:31', 'late']);
  await server.stop();
});
