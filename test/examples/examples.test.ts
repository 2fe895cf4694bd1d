import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, repository } from '../cli/processes.ts';

async function run(name) {
  const tsx = join(repository, 'node_modules/.bin/tsx');
  const { status, stdout, stderr } = await launch(tsx, [`examples/${name}.ts`], { cwd: repository }).ended;
  expect(status, stderr).toBe(0);
  return stdout.trim().split('\n');
}

test('harmful-items alerts on each of the ring once, and not on the bookshelf', async () => {
  const lines = await run('harmful-items');
  const paths = lines.filter((line) => line.startsWith('alert')).map((line) => line.split(': ')[1]);
  expect(paths).toEqual(['m7 → m1', 'n2 → m1', 'n3 → n2 → m1']);
  expect(lines.at(-1)).toBe('deleted 10 listings, and kept m1');
});

test('remove-duplicates keeps the first row of each product', async () => {
  const ids = (await run('remove-duplicates')).map((line) => line.split(',')[0]);
  expect(ids).toEqual(['id', '1', '2', '4', '5', '7', '8', '10', '11', '12']);
});

test('typed-client queries, and hears of its own write', async () => {
  expect(await run('typed-client')).toEqual([
    expect.stringMatching(/^like 🐶: .*🐕/),
    expect.stringMatching(/^like a yellow apple: .*[🍎🍏🍐🍑🍒🍓🍇🍈🍉🍊🍋🍌🍍]/u),
    expect.stringMatching(/^puppy arrived beside .*[🐶🐕]/u),
  ]);
});

test("library's consumer follows a delete", async () => {
  expect(await run('library')).toEqual(['pizza is a neighbor of 4 dishes', 'sushi is a neighbor of 3 dishes']);
});
