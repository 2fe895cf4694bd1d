import { expect, onTestFinished, test } from 'vitest';
import { DEVICES, signUps } from '../graph/rings.ts';
import { serve } from '../server/harness.ts';
import { folderWith } from './processes.ts';

async function setUp(files = {}) {
  const [seed, ...members] = signUps('ring', 6);
  const world = await serve({ config: DEVICES, points: [{ ...seed, label: 'bad' }, ...members.slice(0, 2)] });
  const folder = folderWith(files);
  function start(flags = '') {
    const run = folder.start(`alerts --label bad --url ${world.url} ${flags}`.trim());
    onTestFinished(() => void run.child.kill('SIGKILL'));
    return { ...run, stop: () => run.child.kill() && run.ended };
  }
  return { ...world, folder, start, later: members.slice(2) };
}

const pointsIn = (text) => text.match(/(?<="point":")[^"]+/g)?.sort();

test('it prints alerts as JSON, and goes on from its cursor after a stop or a lost server', async () => {
  const { start, engine, later, server, listen, url } = await setUp();
  const first = start();
  const line = await first.waitFor('stdout', /.*"point":"ring-2".*\n/);
  expect(JSON.parse(line)).toEqual({ point: 'ring-2', label: 'bad', score: 0.7, path: ['ring-2', 'ring-0'] });
  expect((await first.stop()).status).toBe(0);

  await engine.upsertPoints([later[0]]);
  const second = start();
  await second.waitFor('stdout', /ring-3/);
  await server.close();
  await second.waitFor('stderr', /trying again/);
  await engine.upsertPoints([later[1]]);
  await listen(Number(new URL(url).port));
  await second.waitFor('stdout', /ring-4/);
  expect(pointsIn((await second.stop()).stdout)).toEqual(['ring-3', 'ring-4']);
});

test('a command that fails on an alert gets it again in the next run', async () => {
  const { start, folder } = await setUp();
  const failed = await start('--exec false --cursor place').ended;
  expect([failed.status, failed.stderr]).toEqual([
    1,
    expect.stringMatching(/--exec: the command exited with status 1 on \{"point"/),
  ]);
  const run = start('--exec cat>>seen --cursor place');
  await expect.poll(() => folder.read('place'), { timeout: 60_000 }).toMatch(/-/);
  expect([(await run.stop()).stdout, pointsIn(folder.read('seen'))]).toEqual(['', ['ring-1', 'ring-2']]);
});

test('a cursor file that is not one, or cannot be written, is refused', async () => {
  const { start } = await setUp({ 'notes.txt': 'buy milk' });
  expect((await start('--cursor notes.txt').ended).stderr).toContain('notes.txt does not hold a cursor');
  expect(await start('--cursor no/such/folder').ended).toMatchObject({ status: 1, stdout: '' });
});
