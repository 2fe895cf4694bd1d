import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';

const docs = join(import.meta.dirname, '../../docs');
const page = readFileSync(join(docs, 'guarantees.md'), 'utf8');
const TEST_LINK = /\[([^\]]+)\]\((\.\.\/test\/[^)]+)\)/g;

/** A link to a test file has the start of a test's title as its text. Any other file only has to exist. */
function exists(title: string, path: string) {
  if (!existsSync(path)) return false;
  if (!path.endsWith('.test.ts')) return true;
  const titles = readFileSync(path, 'utf8').matchAll(/(?:\btest|natsTest|postgresTest|\))\(\s*(['"`])(.+?)\1,/g);
  return [...titles].some(([, , found]) => found.startsWith(title));
}

test('every test that the guarantees name exists', () => {
  const links = [...page.matchAll(TEST_LINK)];
  expect(links.length).toBeGreaterThan(0);
  expect(links.filter(([, title, path]) => !exists(title, join(docs, path))).map(([link]) => link)).toEqual([]);
});

test('every guarantee names a test', () => {
  const rows = page.split('\n').filter((line) => line.startsWith('| ') && !line.endsWith('| Held by |'));
  expect(rows.filter((row) => !row.match(TEST_LINK))).toEqual([]);
});
