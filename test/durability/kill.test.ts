import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/engine/hash.ts';
import { folderWith } from '../cli/processes.ts';
import { Client } from './client.ts';
import { holdings, refresh, status } from './requests.ts';

const ROUNDS = Number(process.env.KITH_KILL_ROUNDS ?? 5);
/** Training a model takes most of a round, so a long run goes on without it. Epochs are still fitted and stored. */
const TRAINED_ROUNDS = 5;
const ROWS = 4000;
const SERVE = '--data data --config kith.json';
const config = { features: { name: { type: 'text' }, step: { type: 'number' }, filler: { type: 'payload' } } };
const random = seededRandom(Number(process.env.KITH_KILL_SEED ?? 1));

const row = (i, step) => ({ id: `row-${i}`, name: `row r${i} s${i % 900}`, step, filler: 'x'.repeat(1 + (i % 700)) });

function writeRows(folder, step) {
  writeFileSync(
    join(folder.cwd, 'rows.jsonl'),
    Array.from({ length: ROWS }, (_, i) => JSON.stringify(row(i, step))).join('\n'),
  );
}

/** How many rows an import has written. They must be whole, and be the first rows of its file. */
function importedRows(points, step) {
  const written = Object.values(points).filter(({ id, features }) => id.startsWith('row-') && features.step === step);
  const found = written.map((_, i) => ({ id: `row-${i}`, ...points[`row-${i}`]?.features }));
  expect(found).toEqual(written.map((_, i) => row(i, step)));
  return written.length;
}

async function kill({ child, ended }) {
  child.kill('SIGKILL');
  const { status, stderr } = await ended;
  expect(status, stderr).toBe('SIGKILL');
}

/** Each runs beside the clients' writes and kills the server. It returns what must hold after the restart. */
const moments = {
  async writes(server) {
    await sleep(50 + random() * 400);
    await kill(server);
  },

  async import(server, folder, round) {
    writeRows(folder, round);
    const importer = folder.start(`import rows.jsonl --url ${server.url}`);
    const begun = async () =>
      (await server.query('{ point(id: "row-0") { features } }')).point?.features.step === round;
    while (!(await begun())) {
      expect(importer.child.exitCode ?? 0, importer.output.stderr).toBe(0);
      await sleep(10);
    }
    await sleep(random() * 150);
    await kill(server);
    const { status, stderr } = await importer.ended;
    const acknowledged =
      status === 0 ? ROWS : Number(/after loading ([\d,]+)/.exec(stderr)?.[1].replaceAll(',', '') ?? 0);
    return ({ points }) => expect(importedRows(points, round)).toBeGreaterThanOrEqual(Math.max(1, acknowledged));
  },

  async 'epoch swap'(server) {
    const started = performance.now();
    let { number } = await refresh(server);
    const took = performance.now() - started;
    const again = refresh(server).then(
      (epoch) => ({ number } = epoch),
      () => {},
    );
    // The swap comes at the end of a refresh.
    await Promise.race([sleep(took * (0.5 + random() * 0.6)), again]);
    await kill(server);
    await again;
    return (_, { epoch }) => expect(epoch.number).toBeGreaterThanOrEqual(number);
  },

  async 'start-up'(server, folder) {
    await moments.writes(server);
    // A changed setting makes start-up fit an epoch and commit it.
    const embedding = { filterPercent: Math.floor(random() * 100) / 100 };
    writeFileSync(join(folder.cwd, 'kith.json'), JSON.stringify({ ...config, embedding }));
    await killWhileStarting(folder, SERVE, server.startedIn * 1.5);
  },

  async 'first load'(server, folder, round) {
    await moments.writes(server);
    writeRows(folder, round);
    const load = 'rows.jsonl --data loaded --config kith.json --no-live-graph';
    const listened = await killWhileStarting(folder, load, server.startedIn * 2, join(folder.cwd, 'loaded'));
    const asLeft = await folder.serve('--data loaded --no-live-graph');
    expect(listened ? [ROWS] : [0, ROWS]).toContain((await status(asLeft)).size);
    await kill(asLeft);
    const repeated = await folder.serve(load);
    expect(importedRows((await holdings(repeated)).points, round)).toBe(ROWS);
    await kill(repeated);
    rmSync(join(folder.cwd, 'loaded'), { recursive: true });
  },
};

/** Kills a server within so many milliseconds of its making `path`, or of its start. True if it was listening by then. */
async function killWhileStarting(folder, args, within, path = folder.cwd) {
  const starting = folder.start(`serve --port 0 --threads 1 ${args}`);
  while (!existsSync(path) && starting.child.exitCode === null) await sleep(5);
  await Promise.race([sleep(random() * within), starting.waitFor('stdout', /http/).catch(() => {})]);
  await kill(starting);
  return starting.output.stdout !== '';
}

test('kill -9 loses no acknowledged write and leaves no batch half there', { timeout: ROUNDS * 120_000 }, async () => {
  const folder = folderWith({ 'kith.json': JSON.stringify(config) });
  const clients = ['a', 'b', 'c', 'd'].map((name) => new Client(name));
  const serve = async () => {
    const started = performance.now();
    return { ...(await folder.serve(SERVE)), startedIn: performance.now() - started };
  };
  let server = await serve();
  let storedUnanswered = 0;
  for (let round = 0; round < ROUNDS; round++) {
    if (round === TRAINED_ROUNDS) {
      config.model = { family: 'untrained' };
      writeFileSync(join(folder.cwd, 'kith.json'), JSON.stringify(config));
    }
    const [moment, strike] = Object.entries(moments)[round % Object.keys(moments).length];
    const writing = Promise.all(clients.map((client) => client.writeUntilCutOff(server)));
    const [check] = await Promise.all([strike(server, folder, round), writing]);

    server = await serve();
    const [held, graph] = [await holdings(server), await status(server)];
    check?.(held, graph);
    // The stored live graph may be outdated after a kill, but never torn or wrong.
    await server.query('{ graph(settled: true) { size } }');
    expect(server.output.stderr).not.toMatch(/is damaged|cannot be read|differs from a fresh search/);
    for (const client of clients) {
      const where = `round ${round}, killed during ${moment}, client ${client.name}`;
      const own = client.ownPart(held);
      const applied = !isDeepStrictEqual(own, client.acknowledged);
      expect(own, where).toEqual(applied ? client.ifApplied : client.acknowledged);
      expect(graph.revision, where).toBeGreaterThanOrEqual(client.revision);
      // The write that got no answer is sent again under its request id, and must be applied exactly once.
      await client.write(server);
      expect(client.revision <= graph.revision, where).toBe(applied);
      storedUnanswered += Number(applied);
    }
  }
  await kill(server);
  const writes = clients.reduce((sum, { step }) => sum + step, 0);
  expect(writes).toBeGreaterThan(ROUNDS * clients.length);
  console.log(`${ROUNDS} rounds: ${writes} writes acknowledged, ${storedUnanswered} stored but not yet answered`);
});
