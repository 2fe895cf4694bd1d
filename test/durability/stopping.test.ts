import { once } from 'node:events';
import { request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import WebSocket from 'ws';
import { folderWith, launch, repository } from '../cli/processes.ts';
import { items } from './catalogue.mjs';
import { Client } from './client.ts';
import { configFile, holdings, mutation, refresh, serveCatalogue, status, write } from './requests.ts';

test('after SIGTERM under load the store holds exactly the acknowledged writes, and the exit status is 0', async () => {
  const features = { name: { type: 'text' }, step: { type: 'number' }, filler: { type: 'payload' } };
  const folder = folderWith({ 'kith.json': JSON.stringify({ features }) });
  const server = await folder.serve('--data data --config kith.json');
  const clients = [...'abcdefgh'].map((name) => new Client(name));
  const writing = Promise.all(clients.map((client) => client.writeUntilCutOff(server)));
  while (clients.some(({ step }) => step < 6)) await Promise.race([sleep(10), writing]);
  const fitting = refresh(server).catch(() => {});
  expect((await server.stop()).status).toBe(0);
  await Promise.all([writing, fitting]);
  const held = await holdings(await folder.serve('--data data'));
  for (const client of clients) expect(client.ownPart(held)).toEqual(client.acknowledged);
});

test('SIGTERM answers a write whose body is still arriving, and closes sockets properly', async () => {
  const folder = folderWith(configFile);
  const server = await serveCatalogue(folder);
  const subscription = 'subscription { neighborhoodChanged(point: { id: "0000" }) { revision } }';
  const socket = new WebSocket(server.url.replace('http', 'ws'), 'graphql-transport-ws');
  await once(socket, 'open');
  for (const message of [
    { type: 'connection_init' },
    { type: 'subscribe', id: '1', payload: { query: subscription } },
  ]) {
    socket.send(JSON.stringify(message));
    await once(socket, 'message');
  }
  const closed = once(socket, 'close');
  const headers = { 'content-type': 'application/json' };
  const events = await fetch(server.url, {
    method: 'POST',
    headers: { ...headers, accept: 'text/event-stream' },
    body: JSON.stringify({ query: subscription }),
  });
  const upload = request(server.url, { method: 'POST', headers: { ...headers, expect: '100-continue' } });
  await once(upload, 'continue');

  const ended = server.stop();
  await server.waitFor('stderr', /SIGTERM/);
  upload.end(JSON.stringify(mutation('upsertPoints', items(500, 90))));
  const [response] = await once(upload, 'response');
  expect(await json(response)).toMatchObject({ data: { result: { count: 500 } } });
  expect((await closed)[0]).toBe(1001);
  // Reading to the end would throw if the connection were only dropped.
  expect(await events.text()).toContain('neighborhoodChanged');
  expect((await ended).status).toBe(0);
  expect((await status(await folder.serve('--data data'))).size).toBe(590);
});

// Loaded into the server. It ends the thread whose place comes on standard input, or the next one to start.
const saboteur = `
  import { isMainThread } from 'node:worker_threads';
  const workers = new Map();
  let doomNext = false;
  if (isMainThread) {
    process.on('worker', (worker) => {
      const id = worker.threadId;
      workers.set(id, worker.on('exit', () => workers.delete(id)));
      if (doomNext) worker.terminate();
      doomNext = false;
    });
    process.stdin.unref().on('data', (line) => {
      if (String(line) === 'next') doomNext = true;
      else [...workers.values()][Number(line)].terminate();
      console.log('of', workers.size, 'threads');
    });
  }`;

async function sabotaged(folder, order: string) {
  const NODE_OPTIONS = `--import=${pathToFileURL(join(folder.cwd, 'saboteur.mjs'))}`;
  const server = await folder.serve('--data data', { NODE_OPTIONS });
  await server.query('{ graph(settled: true) { size } }');
  server.child.stdin.write(order);
  return { server, threads: Number(await server.waitFor('stdout', /\d+(?= threads)/)) };
}

test('the death of any lasting thread stops the server loudly, and loses nothing', async () => {
  const folder = folderWith({ ...configFile, 'saboteur.mjs': saboteur });
  const first = await serveCatalogue(folder);
  const held = await holdings(first);
  await first.stop();
  const dead = [];
  for (let victim = 0, count = 1; victim < count; victim++) {
    const { server, threads } = await sabotaged(folder, String(victim));
    const { status, stderr } = await server.ended;
    expect(status).toBe(1);
    dead.push(/the (\S+) thread died/.exec(stderr)[1]);
    count = threads;
  }
  expect(dead).toEqual(expect.arrayContaining(['storage/disk-service', 'reading/reader', 'analytics/service']));
  expect(await holdings(await folder.serve('--data data'))).toEqual(held);
});

// Loaded into the server. Once told to, it ends the store's thread when that has taken the first chunk of a commit.
const commitSaboteur = `
  import { isMainThread, Worker } from 'node:worker_threads';
  if (isMainThread) {
    const { postMessage } = Worker.prototype;
    process.stdin.unref().on('data', () => {
      Worker.prototype.postMessage = function (call) {
        if (call?.method === 'apply') this.once('message', () => this.terminate());
        if (call?.method !== 'commit') postMessage.call(this, call);
      };
      console.log('ready');
    });
  }`;

test("the death of the store's thread in the middle of a commit stops the server, and loses nothing", async () => {
  const features = { name: { type: 'text' }, filler: { type: 'payload' } };
  const folder = folderWith({ 'kith.json': JSON.stringify({ features }), 'saboteur.mjs': commitSaboteur });
  const NODE_OPTIONS = `--import=${pathToFileURL(join(folder.cwd, 'saboteur.mjs'))}`;
  const server = await folder.serve('--data data --config kith.json --no-live-graph', { NODE_OPTIONS });
  await write(server, 'upsertPoints', [{ id: 'kept', features: { name: 'red fox' } }]);
  const held = await holdings(server);
  server.child.stdin.write('go');
  await server.waitFor('stdout', /ready/);

  const large = Array.from({ length: 20 }, (_, i) => ({ id: `p${i}`, features: { filler: 'x'.repeat(100_000) } }));
  await expect(write(server, 'upsertPoints', large)).rejects.toThrow();
  expect(await server.ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/disk-service thread died/) });
  expect(await holdings(await folder.serve('--data data'))).toEqual(held);
});

const leaver = `
  import { openEngine } from '${pathToFileURL(join(repository, 'dist/index.js'))}';
  import { Disk } from '${pathToFileURL(join(repository, 'dist/engine/storage/disk.js'))}';
  const engine = await openEngine({ data: 'data', threads: 1 });
  await engine.upsertPoints([{ id: 'kept', features: { name: 'red fox' } }]);
  // With no edits, this only begins a commit.
  await new Disk('other.mdb').thread.call('apply', new Uint8Array(0));`;

test.each([
  ['process.exit(3)', 3],
  ['throw new Error()', 1],
])('a process ends at %s with a transaction open, and keeps its writes', async (ending, code) => {
  const folder = folderWith({ 'leaver.mjs': `${leaver}\n${ending}` });
  const ended = await launch(process.execPath, ['leaver.mjs'], { cwd: folder.cwd }).ended;
  expect(ended.status, ended.stderr).toBe(code);
  expect(await folder.ok('export points --data data')).toContain('red fox');
});

test('the death of a fitting thread fails that refresh alone', async () => {
  const folder = folderWith({ ...configFile, 'saboteur.mjs': saboteur });
  await (await serveCatalogue(folder)).stop();
  const { server } = await sabotaged(folder, 'next');
  await expect(refresh(server)).rejects.toThrow();
  await server.waitFor('stderr', /fitter thread died/);
  expect((await refresh(server)).number).toBe(1);
});
