// The review of groups, through the commands, in Chromium.
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { folderWith } from '../cli/processes.ts';
import { times } from '../engine/world.ts';
import { registry } from '../training/people.ts';
import { useBrowser } from './browser.ts';

const open = useBrowser();

const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';
const make = registry();
const people = times(40, (at) => make.person(at === 0 ? { street: MARKUP } : {}));
const again = people.slice(0, 4).map(make.again);
const third = make.again(people[1]);
const table = (rows) =>
  `id,given,family,born,email,phone,street\n${rows.map(({ id, features }) => `${[id, ...Object.values(features)]}\n`).join('')}`;

async function review(files, command) {
  const folder = folderWith(files);
  const run = folder.start(`${command} --review --threads 1`);
  const url = await run.waitFor('stdout', /^http:\S+(?=\n)/);
  const page = await open(url, url);
  const idle = () => page.locator('#groups[aria-busy="false"]').waitFor();
  await idle();
  const row = (id) => page.locator('.sheet tr', { has: page.getByRole('button', { name: id, exact: true }) }).first();
  async function click(name, within = page) {
    await within.getByRole('button', { name, exact: true }).first().click();
    await idle();
  }
  async function download(name) {
    const [file] = await Promise.all([page.waitForEvent('download'), click(name)]);
    return readFileSync(await file.path(), 'utf8');
  }
  function stop() {
    run.child.kill('SIGINT');
    return run.ended;
  }
  return { folder, page, row, click, download, stop, heading: () => page.locator('#groups h2').textContent() };
}

const groupsIn = (text) => new Map(parse(text, { columns: true }).map(({ id, kith_cluster }) => [id, kith_cluster]));

test('groups are tables that a click mends, and the downloads repeat the run', async () => {
  const files = { 'people.csv': table([...people, ...again, third]) };
  const { folder, page, row, click, download, stop, heading } = await review(files, 'dedupe people.csv --out out.csv');
  expect(await heading()).toBe('4 groups9 of 45 rows · 0 judgements');
  expect(await row(again[2].id).locator('mark').allTextContents()).toContain(again[2].features.family);
  expect(await row(again[2].id).locator('mark').allTextContents()).not.toContain(again[2].features.given);
  expect(await page.locator('.histogram .above').allTextContents()).not.toEqual([]);
  expect(await page.locator('.contributions dt').allTextContents()).toContain('email');
  expect(await row(people[0].id).textContent()).toContain(MARKUP);
  expect(await page.locator('img, b').count()).toBe(0);

  await click('Take out', row(third.id));
  expect(await heading()).toBe('4 groups8 of 45 rows · 2 judgements');
  await click('Join', row(third.id));
  expect(await heading()).toBe('4 groups9 of 45 rows · 1 judgement');
  await click('Undo');
  expect(await heading()).toBe('4 groups8 of 45 rows · 2 judgements');

  await click(people[2].id);
  await click('Same', row(people[3].id));
  expect(await heading()).toBe('3 groups8 of 45 rows · 3 judgements');
  await page.keyboard.press('Escape');
  await click('This is right', page.locator('.sheet', { hasText: MARKUP }));
  await page.getByText('Confirmed').first().waitFor();

  const [result, merged] = [await download('result.csv'), await download('merged.csv')];
  const groups = groupsIn(result);
  expect([people[2], again[2], people[3], again[3], third].map(({ id }) => groups.get(id))).toEqual([
    '3',
    '3',
    '3',
    '3',
    '',
  ]);
  const repeat = folderWith({ ...files, 'pairs.csv': await download('judgements.csv') });
  expect(await repeat.ok('dedupe people.csv --pairs pairs.csv --merged merged.csv')).toBe(result);
  expect(repeat.read('merged.csv')).toBe(merged);
  expect(await stop()).toMatchObject({ status: 0, stderr: expect.not.stringContaining('Saved') });
  expect(folder.read('out.csv')).toBe(result);
});

test('the closest call between tables comes first, a click links the rival instead, and stopping saves the work', async () => {
  const twin = { ...people[2], id: 'twin' };
  const files = { 'a.csv': table([...people, twin]), 'b.csv': table(again) };
  const { folder, page, row, click, stop } = await review(files, 'link a.csv b.csv --out out.csv');
  const first = page.locator('.sheet').first();
  expect(new Set(await first.locator('.pick').allTextContents())).toEqual(
    new Set([`a.csv:${people[2].id}`, 'a.csv:twin', `b.csv:${again[2].id}`]),
  );
  const [linked, rival] = [people[2].id, 'twin'].sort((a) => (groupsIn(folder.read('out.csv')).get(a) ? -1 : 1));
  await click('Link instead', row(`a.csv:${rival}`));
  expect(await first.locator('.nearby .pick').allTextContents()).toEqual([`a.csv:${linked}`]);

  expect((await stop()).stderr).toContain('--pairs kith-pairs.csv repeats this run');
  const groups = groupsIn(folder.read('out.csv'));
  expect([groups.get(rival), groups.get(linked)]).toEqual([groups.get(again[2].id), '']);
  expect(await folder.ok('link a.csv b.csv --pairs kith-pairs.csv')).toBe(folder.read('out.csv'));
});

test('a server shows the duplicates of a point as a table', async () => {
  const server = await folderWith({ 'people.csv': table([...people, ...again]) }).serve('people.csv --memory');
  const page = await open(server.url, `/#point=${people[3].id}`);
  await page.getByRole('button', { name: 'as a table' }).click();
  await page.locator('#groups[aria-busy="false"]').waitFor();
  const ids = await page.locator('.sheet').first().locator('.members .pick').allTextContents();
  expect(ids).toEqual([people[3].id, again[3].id]);
  expect(await page.locator('.downloads button').allTextContents()).toEqual(['judgements.csv']);
  await server.stop();
});
