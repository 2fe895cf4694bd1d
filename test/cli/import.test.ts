import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { asyncBufferFromFile, parquetReadObjects } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import iconv from 'iconv-lite';
import { readSheet } from 'read-excel-file/node';
import { expect, test } from 'vitest';
import { folderWith, shops } from './processes.ts';

const ALL = '{ points { nodes { id label features neighbors { score point { id } } } } }';
const jsonLines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const byId = (points) => points.toSorted((a, b) => (a.id < b.id ? -1 : 1));

test('a load warns when nothing is compared or one file replaces rows of another, and its flags mend that', async () => {
  const folder = folderWith({
    'a.csv': 'id,label\n1.0,red mug\n2.0,blue pot\n',
    'b.csv': 'id,title\n1,red mug\n',
    'c.csv': 'id,label\n1,cup\n',
  });
  const { stderr } = await folder.run('build a.csv c.csv --out -');
  expect(stderr).toMatch(/c\.csv, line 2: the id .*1.* replaces a row of a\.csv; .*--prefix-ids/);
  expect(stderr).toMatch(/no column can be compared.*--no-label/);
  await folder.ok('build a.csv b.csv --map label=title --prefix-ids --out edges.parquet --skip-bad-rows bad.xlsx');
  const edges = await parquetReadObjects({ file: await asyncBufferFromFile(join(folder.cwd, 'edges.parquet')) });
  expect(edges).toContainEqual({ source: 'a.csv:1', target: 'b.csv:1', score: expect.any(Number) });
  expect(await readSheet(join(folder.cwd, 'bad.xlsx'))).toEqual([['file', 'line', 'column', 'reason', 'row']]);
});

test('a file as a spreadsheet saves it gives the same graph as a clean one', async () => {
  const saved = `Shops;;;;\n\n${shops
    .replaceAll(',', ';')
    .replace(/(\d)\.(\d)/g, '$1,$2')
    .replace('id;', 'ID ;')};;;;\n`;
  const folder = folderWith({
    'clean.csv': shops,
    'saved.csv': iconv.encode(saved.replaceAll('\n', '\r\n'), 'windows-1252'),
  });
  const [clean, messy] = await Promise.all([folder.serve('clean.csv --memory'), folder.serve('saved.csv --memory')]);
  const expected = await clean.query(ALL);
  expect(expected.points.nodes).toHaveLength(5);
  expect(await messy.query(ALL)).toEqual(expected);
});

test('every format goes into a running server, from a file or standard input, gzipped or not', async () => {
  const parquet = (id) =>
    Buffer.from(
      parquetWriteBuffer({
        columnData: [
          { name: 'id', data: [id] },
          { name: 'size', data: [2.5] },
        ],
      }),
    );
  const folder = folderWith({
    'a.csv': 'id,size,v\na,2.5,"[0.5, 1]"\n',
    'b.tsv.gz': gzipSync('id\tSIZE\nb\t2.5\n'),
    'c.json': '[{"id":"c","size":2.5,"__proto__":"x"}]',
    'd.parquet': parquet('d'),
    'pairs.jsonl': '{"a":"a","b":"b","similar":false}\n',
  });
  const server = await folder.serve('--memory --token secret');
  const target = `--url ${server.url.replace('/graphql', '')}`;
  expect(await folder.run(`import a.csv ${target}`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('KITH_TOKEN'),
  });
  const env = { KITH_TOKEN: 'secret' };
  await folder.ok(`import a.csv b.tsv.gz c.json d.parquet - --pairs pairs.jsonl ${target}`, {
    env,
    input: parquet('e'),
  });
  await folder.ok(`import - ${target}`, { env, input: gzipSync('{"id":"f","size":"2,5","v":[3,-4]}\n') });
  const { points, judgements } = await server.query(
    '{ points { nodes { id features } } judgements { nodes { similar } } }',
    {},
    'secret',
  );
  expect(byId(points.nodes).map(({ id, features }) => `${id} ${JSON.stringify(features)}`)).toEqual([
    'a {"size":2.5,"v":[0.5,1]}',
    'b {"size":2.5}',
    'c {"size":2.5,"__proto__":"x"}',
    'd {"size":2.5}',
    'e {"size":2.5}',
    'f {"size":2.5,"v":[3,-4]}',
  ]);
  expect(judgements.nodes).toEqual([{ similar: false }]);
});

test.each(['--url', '--data'])('with %s, bad rows stop an import, or are skipped and listed', async (flag) => {
  const folder = folderWith({
    'kith.json': JSON.stringify({
      features: { n: { type: 'number' }, v: { type: 'vector', dimensions: 2 } },
      limits: { batch: 2 },
    }),
    'rows.csv': 'id,n,v\na,1,"[1,2]"\nb,1,"[1,2,3]"\nc,x,"[1,2]"\nd,1,"[1e40,2]"\ne,2,\nf,3,\n',
    'pairs.csv': 'a,b,similar\na,e,1\na,nobody,0\na,f,maybe\n',
  });
  const target = flag === '--url' ? `--url ${(await folder.serve('--memory')).url}` : '--data store';
  const stopped = await folder.run(`import rows.csv ${target}`);
  expect(stopped).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('rows.csv, line 4, column "n": expected a number, got "x"'),
  });

  const skipped = await folder.run(`import rows.csv --pairs pairs.csv --skip-bad-rows bad.jsonl ${target}`);
  expect(skipped).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/skipped 5 bad rows.*\n.*3 points and 1 judgement/),
  });
  const bad = jsonLines(folder.read('bad.jsonl'));
  expect(bad.map(({ file, line, column }) => `${file}:${line}:${column}`).sort()).toEqual([
    'pairs.csv:3:b',
    'pairs.csv:4:similar',
    'rows.csv:3:v',
    'rows.csv:4:n',
    'rows.csv:5:v',
  ]);
  expect(bad).toContainEqual(expect.objectContaining({ row: 'b,1,"[1,2,3]"', reason: 'expected 2 numbers, got 3' }));
  expect(byId(jsonLines(await folder.ok(`export points ${target}`))).map(({ id }) => id)).toEqual(['a', 'e', 'f']);
});

test('of rows with one id the last wins, in a batch or across them, and the import says so', async () => {
  const filler = Array.from({ length: 2_100 }, (_, i) => `f${i},,\n`).join('');
  const folder = folderWith({ 'rows.csv': `id,n,label\na,1,x\na,2,\nb,1,y\n${filler}b,2,\n` });
  const { status, stderr } = await folder.run('import rows.csv --data store');
  expect({ status, stderr }).toEqual({
    status: 0,
    stderr: expect.stringMatching(/line 3: the id "a" is repeated; duplicate ids in all: 2/),
  });
  expect(byId(jsonLines(await folder.ok('export points --data store'))).slice(0, 2)).toEqual([
    { id: 'a', label: 'x', n: 2 },
    { id: 'b', label: 'y', n: 2 },
  ]);
});

test('an import into a folder that holds a graph warns of a type it would not choose, and ends with a due refresh', async () => {
  const late = Array.from({ length: 2_100 }, (_, i) => `p${i},${i < 2_000 ? ['red', 'blue'][i % 2] : `shade ${i}`}\n`);
  const folder = folderWith({ 'shops.csv': shops, 'late.csv': `id,colour\n${late.join('')}` });
  await folder.ok('import shops.csv --data store');
  const { stderr } = await folder.run('import late.csv --data store');
  expect(stderr).toMatch(/took "colour" for category from the first rows, but the files show text/);
  expect(stderr).toMatch(/Epoch 2 serves: 2,?10\d points/);
});

test('rows with no id go only into an empty store', async () => {
  const folder = folderWith({ 'names.csv': 'name\nAnn\nBo\n' });
  await folder.ok('import names.csv --data store');
  expect(await folder.run('import names.csv --data store')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no id column.*--id/),
  });
  expect(byId(jsonLines(await folder.ok('export points --data store')))).toEqual([
    { id: 'names.csv:1', name: 'Ann' },
    { id: 'names.csv:2', name: 'Bo' },
  ]);
});

test('infer prints a configuration that loads the file, and fails on what would not load', async () => {
  const folder = folderWith({
    'shops.csv': shops,
    'dates.csv': 'id,on\na,03/04/2025\n',
    'short.csv': 'id,a\n1,2\n3\n',
  });
  expect(JSON.parse(await folder.ok('infer -', { input: shops }))).toEqual({
    features: {
      name: { type: 'text', kind: 'organisation' },
      city: { type: 'text', kind: 'plain' },
      rating: { type: 'number' },
    },
  });
  expect(await folder.run('infer dates.csv')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--date-format dmy'),
  });
  expect(await folder.ok('infer dates.csv --date-format dmy')).toContain('"time"');
  expect(await folder.run('infer short.csv')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('line 3, column "a"'),
  });
});

test('a server that has gone, a missing target and an input that would be overwritten are each refused', async () => {
  const folder = folderWith({ 'shops.csv': shops });
  const server = await folder.serve('--memory');
  await server.stop();
  for (const [args, message] of [
    [`--url ${server.url}`, 'connection refused'],
    ['--id id', '--url URL or --data DIR'],
    ['--data store --skip-bad-rows ./shops.csv', 'would be overwritten'],
  ]) {
    expect(await folder.run(`import shops.csv ${args}`)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
  }
  expect(folder.read('shops.csv')).toBe(shops);
});
