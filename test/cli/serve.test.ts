import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, shops } from './processes.ts';

const SIZE = '{ graph { size } }';
const upsert = (id) => `mutation { upsertPoints(points: [{ id: "${id}", features: { name: "x" } }]) { count } }`;

test('files load into an empty store only, so repeating the command undoes no write', async () => {
  const folder = folderWith({ 'shops.csv': shops, 'pairs.csv': 'a,b,similar\n007,a2,yes\n' });
  const first = await folder.serve('shops.csv --pairs pairs.csv');
  const found = await first.query(
    '{ neighbors(point: { id: "007" }, k: 1) { point { id } } judgements { nodes { a b } } }',
  );
  expect(found).toEqual({ neighbors: [{ point: { id: 'a2' } }], judgements: { nodes: [{ a: '007', b: 'a2' }] } });
  await first.query('mutation { deletePoints(ids: ["a5"]) { count } }');
  const inUse = await folder.run('serve --port 0');
  expect(inUse).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('in use by another Kith') });

  const { status, stdout, stderr } = await first.stop();
  expect({ status, stdout }).toEqual({ status: 0, stdout: `${first.url}\n` });
  const logs = stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(logs).toContainEqual(
    expect.objectContaining({ level: 'info', msg: 'inferred name (text), city (text), rating (number)' }),
  );

  const second = await folder.serve('shops.csv --pairs pairs.csv');
  expect(await second.query(SIZE)).toEqual({ graph: { size: 4 } });
  expect(await second.stop('SIGINT')).toMatchObject({ status: 0, stderr: expect.stringContaining('kith import') });
});

test('the demo serves emoji from memory', async () => {
  const folder = folderWith();
  const server = await folder.serve('--demo --no-live-graph');
  const { neighbors } = await server.query('{ neighbors(point: { id: "🐶" }) { point { id } } }');
  expect(neighbors).toContainEqual({ point: { id: '🐕' } });
  // The word is in the name of the one, and only among the keywords of the others.
  const birds = await server.query('{ neighbors(point: { id: "🐦" }, k: 2) { point { features } } }');
  expect(birds.neighbors.map(({ point }) => point.features.keywords.includes('bird'))).toEqual([true, true]);
  await server.stop();
  expect(existsSync(join(folder.cwd, 'kith-data'))).toBe(false);
});

test('a bad row stops the load with its place, and leaves the store empty for the next try', async () => {
  const rows = Array.from({ length: 2_500 }, (_, i) => `{"id":"p${i}","v":[0.5,${i}]}\n`).join('');
  const folder = folderWith({ 'bad.jsonl': `${rows}{"id":"z","v":[1e40,1]}\n`, 'shops.csv': shops });
  const refused = await folder.run('serve bad.jsonl --port 0');
  expect(refused).toMatchObject({ status: 1, stdout: '' });
  expect(refused.stderr).toMatch(/bad\.jsonl, line 2501, column "v": expected finite/);
  const server = await folder.serve('shops.csv');
  expect(await server.query('{ graph { size features { name } } }')).toEqual({
    graph: { size: 5, features: [{ name: 'name' }, { name: 'city' }, { name: 'rating' }] },
  });
});

test('./kith.json configures the engine and the server, and the tokens come from the environment', async () => {
  const config = { features: { name: { type: 'text' } }, server: { limits: { queryDepth: 2 } } };
  const folder = folderWith({ 'kith.json': `\ufeff${JSON.stringify(config)}`, 'shops.csv': shops });
  const env = { KITH_TOKEN: 'writer', KITH_READ_TOKEN: 'reader' };
  const server = await folder.serve('shops.csv --memory --ignore city,rating --kernel typescript', env);
  await expect(server.query(SIZE)).rejects.toThrow('UNAUTHENTICATED');
  await expect(server.query(upsert('n'), {}, 'reader')).rejects.toThrow('FORBIDDEN');
  await expect(server.query('{ graph { epoch { number } } }', {}, 'reader')).rejects.toThrow('LIMIT_EXCEEDED');
  expect(await server.query('{ graph { kernel } }', {}, 'writer')).toEqual({ graph: { kernel: 'typescript' } });
});

test.each([
  ['serve --host 0.0.0.0', {}, /--token.*--allow-unauthenticated/],
  ['serve --port http', {}, /whole number from 0 to 65535/],
  ['serve --memory missing.csv', {}, /missing\.csv: no such file/],
  ['serve', { 'kith.json': '{\n "labels" "auto" }' }, /kith\.json, line 2, column 11/],
  ['serve', { 'kith.json': '{ "lables": "auto" }' }, /kith\.json: unknown key "lables"; did you mean "labels"/],
])('%s is refused before a folder is made: %j', async (args, files, message) => {
  const folder = folderWith(files);
  expect(await folder.run(args)).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
  expect(existsSync(join(folder.cwd, 'kith-data'))).toBe(false);
});

test('SIGTERM keeps every write that was acknowledged, and exits 0', async () => {
  const folder = folderWith();
  const server = await folder.serve('');
  const writes = Array.from({ length: 40 }, (_, i) =>
    server.query(upsert(`p${i}`)).then(
      () => `p${i}`,
      () => null,
    ),
  );
  await Promise.race(writes);
  expect((await server.stop()).status).toBe(0);
  const acknowledged = (await Promise.all(writes)).filter((id) => id !== null);
  const stored = (await folder.ok('export points --data kith-data'))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).id);
  expect(acknowledged.length).toBeGreaterThan(0);
  expect(stored).toEqual(expect.arrayContaining(acknowledged));
});

test('SIGTERM during start-up exits 0, even while a pipe keeps it waiting, and the store stays empty', async () => {
  const folder = folderWith({ 'shops.csv': shops });
  const starting = folder.start('serve - --port 0');
  starting.child.stdin.write(`id,name\n${Array.from({ length: 80_000 }, (_, i) => `p${i},row ${i}\n`).join('')}`);
  await starting.waitFor('stderr', /inferred/);
  starting.child.kill('SIGTERM');
  expect(await starting.ended).toMatchObject({ status: 0, stdout: '' });
  expect(await (await folder.serve('shops.csv')).query(SIZE)).toEqual({ graph: { size: 5 } });
});
