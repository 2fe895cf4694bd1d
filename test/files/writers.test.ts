import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { asyncBufferFromFile, parquetMetadataAsync, parquetReadObjects } from 'hyparquet';
import { expect, test } from 'vitest';
import { writeEdges } from '../../src/files/graph-writer.ts';
import { writeOutput } from '../../src/files/output.ts';
import { pointText } from '../../src/files/point-writer.ts';
import { tableText } from '../../src/files/table-writer.ts';
import { fileOf, readPaths, scratchPath } from './reading.ts';

async function* pagesOf(items) {
  yield items;
}

const featuresOf = (types) => Object.entries(types).map(([name, type]) => ({ name, type }));

async function exported(format, types, points) {
  const path = scratchPath(`points.${format}`);
  await writeOutput(path, pointText(format, featuresOf(types), pagesOf(points)));
  return path;
}

const pieces = [
  ...'=\'"+-@ \t\r\n,;|\\\0[]{}a7.',
  'NA',
  'null',
  'true',
  '007',
  '7.0',
  '_x000B_',
  '&amp;',
  'e\u0301',
  '31/01/2024',
  '1.5E+15',
  'Total',
  'id',
  '😀',
];
const tricky = fc.array(fc.constantFrom(...pieces), { maxLength: 3 }).map((parts) => parts.join(''));
const finite = fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0);
const types = {
  t: 'text',
  c: 'category',
  s: 'set',
  l: 'links',
  n: 'number',
  w: 'time',
  v: 'vector',
  g: 'geo',
  p: 'payload',
};
const point = fc.record({
  id: tricky.filter((id) => id !== ''),
  label: fc.option(tricky),
  features: fc.record(
    {
      t: tricky,
      c: fc.oneof(tricky, fc.boolean()),
      s: fc.array(fc.oneof(tricky, fc.nat()), { maxLength: 2 }),
      l: fc.array(tricky, { maxLength: 2 }),
      n: finite,
      w: fc.constantFrom('2025-04-03', '2025-04-03T10:00:00Z', '2025-04-03 10:00', '1999', 1743638400000),
      v: fc.tuple(finite, finite),
      g: fc.constant({ lat: -1.5, lon: 2 }),
      p: fc.oneof(
        tricky,
        finite,
        fc.boolean(),
        tricky.map((text) => ({ text })),
      ),
    },
    { requiredKeys: [], noNullPrototype: true },
  ),
});

async function expectRoundTrip(format, points) {
  const result = await readPaths([await exported(format, types, points)], { types });
  expect(result.faults).toEqual([]);
  expect(result.points.map(({ id, label = null, features }) => ({ id, label, features }))).toEqual(points);
}

test.each(['jsonl', 'json', 'csv', 'tsv'])('points exported as %s read back exactly', async (format) => {
  const property = fc.asyncProperty(fc.array(point, { maxLength: 12 }), (points) => expectRoundTrip(format, points));
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('points exported as xlsx read back exactly', async () => {
  for (const count of [0, 1, 1_000]) await expectRoundTrip('xlsx', fc.sample(point, { seed: 1, numRuns: count }));
});

test('points exported as parquet read back exactly, if their text is composed and their times are ISO 8601', async () => {
  const tidy = point.filter((own) => !/\u0301|03 10:00/.test(JSON.stringify(own)) && own.label !== '');
  const property = fc.asyncProperty(fc.array(tidy, { maxLength: 12 }), (points) => expectRoundTrip('parquet', points));
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test('JSON Lines are flat, and need no configuration to read back, even with a feature named id', async () => {
  const plain = [{ id: 'a', label: null, features: { t: '12' } }];
  expect(readFileSync(await exported('jsonl', { t: 'text' }, plain), 'utf8')).toBe('{"id":"a","t":"12"}\n');
  for (const features of [{ t: '03/04/2025' }, { t: '[1, 2]' }, { id: 'inner', Label: 'inner' }, { t: { a: 'x' } }]) {
    const own = Object.fromEntries(Object.keys(features).map((name) => [name, 'text']));
    const { points } = await readPaths([await exported('jsonl', own, [{ id: 'a', label: null, features }])]);
    expect(points).toEqual([{ id: 'a', features }]);
  }
  await expect(exported('csv', { id: 'text' }, [])).rejects.toThrow('export to JSON Lines');
});

test('a last point named Total is not taken for a row of totals', async () => {
  const path = await exported('csv', { n: 'number' }, [{ id: 'Total', label: null, features: { n: 1 } }]);
  expect((await readPaths([path])).points).toEqual([{ id: 'Total', features: { n: 1 } }]);
});

test('text in CSV never starts as a formula does, and numbers stay numbers', async () => {
  const texts = ['=1+1', '+1', '-1', '@SUM(A1)', '\t=1', '\r=1', ' =1', '="007"'];
  const points = texts.map((text) => ({ id: text, label: text, features: { '=t': text, n: -1 } }));
  const [header, ...rows] = parse(readFileSync(await exported('csv', { '=t': 'text', n: 'number' }, points)));
  expect(header).toEqual(['id', 'label', "'=t", 'n']);
  expect(rows[0]).toEqual(["'=1+1", "'=1+1", "'=1+1", '-1']);
  expect(rows.flatMap((row) => row.slice(0, 3)).filter((cell) => cell[0] !== "'")).toEqual([]);
  expect((await readPaths([await exported('csv', { '=t': 'text' }, points)])).column('=t')).toEqual(texts);
});

const graph = {
  features: featuresOf({ 'a"b': 'text' }),
  points: () =>
    pagesOf([
      { id: '<a>', label: 'x&y', features: { 'a"b': ']]></data>\0\n' } },
      { id: 'b', label: null, features: {} },
    ]),
  edges: () =>
    pagesOf([
      { source: 'b', target: '<a>', score: 0.5 },
      { source: 'b', target: 'newer', score: 0.25 },
    ]),
};

test('text in GraphML stays text', async () => {
  const path = scratchPath('graph.graphml');
  await writeEdges(path, 'graphml', graph);
  const xml = readFileSync(path, 'utf8');
  expect(xml).toContain('attr.name="a&quot;b"');
  expect(xml).toContain(
    '<node id="&lt;a&gt;"><data key="kith_label">x&amp;y</data><data key="f0">]]&gt;&lt;/data&gt;\\u0000&#10;</data></node>',
  );
  expect(xml.match(/<edge .*/g)).toEqual(['<edge source="b" target="&lt;a&gt;"><data key="weight">0.5</data></edge>']);
});

test('the gnn format numbers the nodes, and its edges use those numbers', async () => {
  const folder = scratchPath('graph');
  await writeEdges(folder, 'gnn', graph);
  const nodes = parse(readFileSync(join(folder, 'nodes.csv')));
  expect(nodes.map((row) => row.slice(0, 3))).toEqual([
    ['index', 'id', 'label'],
    ['0', '<a>', 'x&y'],
    ['1', 'b', ''],
  ]);
  expect(readFileSync(join(folder, 'edges.csv'), 'utf8')).toBe('source,target,score\n1,0,0.5\n');
});

test('an export that fails leaves the file as it was', async () => {
  const path = fileOf('before');
  async function* failing() {
    yield 'half';
    throw new Error('gone');
  }
  await expect(writeOutput(path, failing())).rejects.toThrow('gone');
  expect(readFileSync(path, 'utf8')).toBe('before');
  expect(readdirSync(dirname(path))).toHaveLength(1);
});

test.runIf(existsSync('/dev/full'))('a full disk is an error', async () => {
  await expect(writeOutput('/dev/full', pagesOf('text'))).rejects.toThrow('cannot write /dev/full: no space left');
});

test('a Parquet column gets the type that holds all its values, however late they come', async () => {
  const path = scratchPath('table.parquet');
  const rows = [...Array(250_000).fill([1, 1, null, []]), [2, 0.5, 'late', ['a']]];
  await writeOutput(path, tableText('parquet', ['whole', 'fraction', 'text', 'list'], pagesOf(rows)));
  const file = await asyncBufferFromFile(path);
  const { schema, row_groups } = await parquetMetadataAsync(file);
  expect(schema.flatMap(({ type }) => type ?? [])).toEqual(['INT64', 'DOUBLE', 'BYTE_ARRAY', 'BYTE_ARRAY']);
  expect(row_groups.length).toBeGreaterThan(1);
  expect(await parquetReadObjects({ file, rowStart: 249_999 })).toEqual([
    { whole: 1n, fraction: 1, text: null, list: [] },
    { whole: 2n, fraction: 0.5, text: 'late', list: ['a'] },
  ]);
});
