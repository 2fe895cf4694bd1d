import { execFileSync, spawnSync } from 'node:child_process';
import { statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../cli/processes.ts';
import { fingerprint } from '../storage/folders.ts';
import { config, item, items } from './catalogue.mjs';
import { byId, configFile, holdings, neighborhoods, refresh, serveCatalogue, status, write } from './requests.ts';

async function expectRefusal(folder, args: string, cause: RegExp) {
  const before = fingerprint(join(folder.cwd, 'data'));
  const { status, stdout, stderr } = await folder.run(args);
  expect({ status, stdout, stderr }).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(cause) });
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(fingerprint(join(folder.cwd, 'data'))).toEqual(before);
}

const configure = (folder, changes) =>
  writeFileSync(join(folder.cwd, 'kith.json'), JSON.stringify({ ...config, ...changes }));

test('a second process on a served folder is refused, and the first goes on', async () => {
  const folder = folderWith({ ...configFile, 'more.csv': 'id,title\nz,lamp\n' });
  await (await serveCatalogue(folder)).stop();
  const server = await folder.serve('--data data --no-live-graph');
  for (const command of ['serve --port 0', 'import more.csv', 'backup --out copy']) {
    await expectRefusal(folder, `${command} --data data`, /data is in use by another Kith/);
  }
  expect((await write(server, 'upsertPoints', items(1, 90))).count).toBe(1);
});

test('serve refuses a damaged store with the cause', async () => {
  const folder = folderWith(configFile);
  await (await serveCatalogue(folder)).stop();
  const path = join(folder.cwd, 'data/data.mdb');
  truncateSync(path, statSync(path).size / 2);
  await expectRefusal(folder, 'serve --port 0 --data data', /is damaged: it has been cut short/);
});

test('a configuration that does not fit the stored points is refused untouched', async () => {
  const folder = folderWith(configFile);
  await (await serveCatalogue(folder)).stop();
  for (const [change, cause] of [
    [{ embedding: { type: 'vector', dimensions: 9 } }, /does not fit.*embedding.*expected 9 numbers, got 8/],
    [{ title: { type: 'number' } }, /does not fit.*title.*as number it is refused/],
    [{ price: undefined }, /does not fit.*price.*leaves out/],
  ]) {
    configure(folder, { features: { ...config.features, ...change } });
    await expectRefusal(folder, 'serve --port 0 --data data --config kith.json', cause);
  }
});

test('an added feature and changed settings give the graph that a fresh load would', async () => {
  const folder = folderWith(configFile);
  await (await serveCatalogue(folder)).stop();
  configure(folder, {
    features: { colour: { type: 'category' }, ...config.features, brand: { type: 'text' } },
    embedding: { idf: false },
    graph: { k: 3 },
  });
  const changed = await folder.serve('--data data --config kith.json');
  const fresh = await serveCatalogue(folderWith({ 'kith.json': folder.read('kith.json') }));
  await refresh(fresh);
  expect(await neighborhoods(changed)).toEqual(await neighborhoods(fresh));

  const coloured = { ...item(90), features: { ...item(90).features, colour: 'red' } };
  await write(changed, 'upsertPoints', [coloured]);
  await changed.stop();
  const elsewhere = folderWith();
  const restarted = await elsewhere.serve(`--data ${join(folder.cwd, 'data')}`);
  expect((await holdings(restarted)).points).toEqual(byId([...items(90), coloured]));
  expect((await restarted.query('{ neighbors(point: { id: "0000" }) { score } }')).neighbors).toHaveLength(3);
});

const hasPrlimit = spawnSync('prlimit', ['--version']).status === 0;
const limitFiles = ({ child }, bytes) => execFileSync('prlimit', [`--pid=${child.pid}`, `--fsize=${bytes}:`]);

test.runIf(hasPrlimit)(
  'while the disk refuses writes they fail whole and reads go on, and then they resume',
  async () => {
    const folder = folderWith(configFile);
    const server = await serveCatalogue(folder);
    const answers = async () => [await status(server), await holdings(server), await neighborhoods(server)];
    const before = await answers();

    // Past the two header pages, so that no write finds room among the file's free pages either.
    limitFiles(server, 16_384);
    const writes = [
      () => write(server, 'upsertPoints', items(2000, 45), 'large'),
      () => write(server, 'deletePoints', ['0000']),
      () => write(server, 'setLabels', [{ id: '0002', label: 'new' }]),
      () => write(server, 'judgePairs', [{ a: '0002', b: '0004', similar: false }]),
      () => refresh(server),
    ];
    for (const attempt of writes) await expect(attempt()).rejects.toThrow(/^UNAVAILABLE: could not write to the store/);
    expect(await answers()).toEqual(before);

    limitFiles(server, 'unlimited');
    for (const attempt of writes) await attempt();
    const after = await holdings(server);
    expect(Object.keys(after.points)).toHaveLength(2044);
    await server.stop('SIGKILL');
    expect(await holdings(await folder.serve('--data data'))).toEqual(after);
  },
);

test.runIf(hasPrlimit)('a thread that starts while the disk refuses writes does not end the server', async () => {
  const server = await serveCatalogue(folderWith(configFile));
  async function firstEvent() {
    const response = await fetch(server.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: 'text/event-stream' },
      body: JSON.stringify({ query: 'subscription { neighborhoodChanged(point: { id: "0000" }) { revision } }' }),
    });
    let text = '';
    for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
      text += chunk;
      if (/^data: .*\n/m.test(text)) break;
    }
    return text;
  }

  // The first subscription starts a thread, which makes its own copy of a file of ONNX Runtime's.
  limitFiles(server, 16_384);
  expect(await firstEvent()).toMatch(/cannot load ONNX Runtime in a thread.*UNAVAILABLE/);
  limitFiles(server, 'unlimited');
  expect(await firstEvent()).toMatch(/"neighborhoodChanged":{"revision":\d+}/);
});
