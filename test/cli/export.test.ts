import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, expect, test } from 'vitest';
import { readSignature } from '../../src/engine/scoring/onnx-reader.ts';
import { folderWith, shops } from './processes.ts';

const STATE = '{ points { nodes { id label features } } judgements { nodes { a b similar } } }';
const rowsOf = (csv) => parse(csv, { columns: true });
const spellEdges = (edges) =>
  edges.map(({ source, target, score }) => `${source} ${target} ${Number(score).toFixed(5)}`).sort();

const folder = folderWith({ 'shops.csv': shops, 'pairs.csv': 'a,b,similar\n007,a2,true\na2,a5,false\na3,a4,true\n' });
let server;
beforeAll(async () => {
  server = await folder.serve('shops.csv --pairs pairs.csv --data store');
  await folder.ok(`backup --url ${server.url} --out store.kith.gz`);
  await folder.ok('restore store.kith.gz --data restored');
});

async function servedEdges() {
  const { points } = await server.query('{ points { nodes { id neighbors { score point { id } } } } }');
  const edges = points.nodes.flatMap(({ id, neighbors }) =>
    neighbors.map(({ point, score }) => ({ source: id, target: point.id, score })),
  );
  expect(edges.length).toBeGreaterThan(3);
  return spellEdges(edges);
}

test.each(['jsonl', 'csv'])('points and judgements exported as %s come back whole', async (format) => {
  await Promise.all(
    ['points', 'judgements'].map((what) => folder.ok(`export ${what} --url ${server.url} --out out-${what}.${format}`)),
  );
  const copy = await folder.serve(`out-points.${format} --pairs out-judgements.${format} --memory --no-live-graph`);
  const state = await server.query(STATE);
  expect([state.points.nodes.length, state.judgements.nodes.length]).toEqual([5, 3]);
  expect(await copy.query(STATE)).toEqual(state);
  expect(await folder.run(`export edges --url ${copy.url}`)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/live.graph/),
  });
  await copy.stop();
});

test.each([
  ['points', (text) => expect(text).toContain('{"id":"007","label":"cafe","name":"Café Müller"')],
  ['edges', async (text) => expect(spellEdges(rowsOf(text))).toEqual(await servedEdges())],
  ['edges --format graphml', (text) => expect(text).toContain('<edge source="a3" target="a4">')],
  [
    'clusters',
    (text) =>
      expect(
        new Set(
          rowsOf(text)
            .filter(({ id }) => /a[34]/.test(id))
            .map(({ cluster, size }) => `${cluster} ${size}`),
        ).size,
      ).toBe(1),
  ],
  ['predictions', (text) => expect(rowsOf(text)).toContainEqual(expect.objectContaining({ id: 'a4', label: 'fish' }))],
  [
    'training',
    (text) => expect(rowsOf(text)).toContainEqual(expect.objectContaining({ a: '007', b: 'a2', similar: 'true' })),
  ],
])('%s are the same from a server and from its restored backup', async (what, check) => {
  const texts = await Promise.all(
    [`--url ${server.url}`, '--data restored'].map((from) => folder.ok(`export ${what} ${from}`)),
  );
  for (const text of texts) await check(text);
  expect(texts[1].split('\n')).toHaveLength(texts[0].split('\n').length);
});

test('the model is an ONNX file', async () => {
  await folder.ok(`export model --url ${server.url} --out served.onnx`);
  await folder.ok('export model --data restored --out stored.onnx');
  const [served, stored] = ['served.onnx', 'stored.onnx'].map((name) => readFileSync(join(folder.cwd, name)));
  expect(readSignature(served).inputs).not.toEqual([]);
  expect(stored).toEqual(served);
});

test('build gives the served edges, and uncut, the same by either method', async () => {
  const build = async (args) =>
    spellEdges(rowsOf(await folder.ok(`build shops.csv --pairs pairs.csv --out - ${args}`.trim())));
  const [usual, gus, grale] = await Promise.all([
    build(''),
    build('--k all --candidates all'),
    build('--k all --method grale'),
  ]);
  expect(usual).toEqual(await servedEdges());
  expect(gus).toEqual(expect.arrayContaining(usual));
  expect(grale).toEqual(gus);

  await folder.ok('build shops.csv --k 1 --format gnn --out gnn');
  const [nodes, edges] = ['nodes', 'edges'].map((name) => rowsOf(folder.read(`gnn/${name}.csv`)));
  expect(edges.map(({ source, target }) => `${nodes[source].id} ${nodes[target].id}`)).toContain('a3 a4');
});

test('a folder with no graph is not made into one, and a restore overwrites none', async () => {
  expect(await folder.run('export points --data typo')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('typo holds no graph'),
  });
  expect(existsSync(join(folder.cwd, 'typo'))).toBe(false);
  expect(await folder.run('restore store.kith.gz --data restored')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('already holds'),
  });
});

test('a reader that leaves early is no error', async () => {
  const { child, ended } = folder.start(`export points --url ${server.url}`);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 0, stderr: '' });
});
