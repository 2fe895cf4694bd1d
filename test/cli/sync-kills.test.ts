import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { dice } from '../engine/world.ts';
import { DEVICES, signUps } from '../graph/rings.ts';
import { contentsOf, freePort, postgresTest, rowsOf, soon, startPostgres } from './postgres.ts';
import { folderWith } from './processes.ts';

const ROUNDS = Number(process.env.KITH_KILL_ROUNDS ?? 9);
const RINGS = 12;

postgresTest(
  'kills lose no alert, and the graph ends equal to the table',
  async () => {
    const { int, pick, random } = dice(Number(process.env.KITH_KILL_SEED ?? 1));
    const postgres = await startPostgres();
    onTestFinished(() => postgres.stop());
    const { sql } = postgres;
    await sql('CREATE TABLE accounts (id text PRIMARY KEY, name text, device text, label text)');
    const folder = folderWith({ 'kith.json': JSON.stringify({ ...DEVICES, refresh: 'auto' }) });
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const alerts = [];
    const starters = {
      server: () => folder.serve(`--data data --port ${port}`),
      sync: () => folder.start(`sync ${postgres.url} --table accounts --url ${url}`),
      alerts: () => alerts[alerts.push(folder.start(`alerts --label bad --url ${url}`)) - 1],
    };

    const ids = [];
    let made = 0;
    const anyDevice = () => (random() < 0.4 ? `ring${int(RINGS)}` : `own${made}`);
    async function write() {
      const [kind, id] = [random(), pick(ids)];
      const [{ id: fresh, features }] = signUps('u', 1, made++);
      if (kind < 0.7 || !id) {
        await sql('INSERT INTO accounts VALUES ($1, $2, $3)', [fresh, features.name, anyDevice()]);
        ids.push(fresh);
      } else if (kind < 0.8) await sql('UPDATE accounts SET device = $2 WHERE id = $1', [id, anyDevice()]);
      else if (kind < 0.85) await sql('UPDATE accounts SET id = $2 WHERE id = $1', [id, fresh]);
      else if (kind < 0.99) await sql('DELETE FROM accounts WHERE id = $1', [id]);
      // A ring comes within reach all at once, at some time in the run.
      else await sql("INSERT INTO accounts VALUES ($1, $2, $3, 'bad')", [fresh, features.name, `ring${int(RINGS)}`]);
    }
    while (made < 200) await write();
    let writing = true;
    const writer = (async () => {
      for (; writing; await setTimeout(25)) await write();
    })();

    const running = { server: await starters.server(), sync: starters.sync(), alerts: starters.alerts() };
    for (let round = 0; round < ROUNDS; round++) {
      await setTimeout(200 + 2_500 * random());
      // The subscriber is killed on top of the count.
      for (const name of [['server', 'sync'][round % 2], ...(round % 3 === 2 ? ['alerts'] : [])]) {
        running[name].child.kill('SIGKILL');
        const { status, stderr } = await running[name].ended;
        expect(status, stderr).toBe('SIGKILL');
        running[name] = await starters[name]();
      }
    }
    writing = false;
    await writer;

    const rows = await rowsOf(postgres, 'accounts');
    await soon(() => contentsOf(running.server)).toEqual(rows);
    const known = new Set(Object.values(rows).flatMap(({ label, device }) => (label ? [device] : [])));
    const due = Object.keys(rows).filter((id) => known.has(rows[id].device) && !rows[id].label);
    const heard = () =>
      alerts.flatMap(({ output }) =>
        output.stdout
          .split('\n')
          .slice(0, -1)
          .map((line) => JSON.parse(line).point),
      );
    const missed = (found = new Set(heard())) => due.filter((id) => !found.has(id));
    await soon(() => missed()).toEqual([]);
    const repeats = heard().length - new Set(heard()).size;
    console.log(
      `${Object.keys(rows).length} rows, ${due.length} within reach, ${heard().length} alerts, ${repeats} repeated`,
    );
    expect(due.length).toBeGreaterThan(20);
    expect(repeats).toBeLessThan(due.length / 2);
  },
  300_000 + 20_000 * ROUNDS,
);
