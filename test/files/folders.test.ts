import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { readPaths, scratchPath } from './reading.ts';

function folderOf(files) {
  const folder = scratchPath('run=7');
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const part = (id) => Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'id', data: [id] }] }));
const parts = {
  'year=2024/city=S%C3%A3o%20Paulo/part-10.parquet': part('b'),
  'year=2024/city=S%C3%A3o%20Paulo/part-2.parquet': part('a'),
  'year=2025/city=__HIVE_DEFAULT_PARTITION__/000000_0': part('c'),
};
const points = [
  { id: 'a', features: { year: 2024, city: 'São Paulo' } },
  { id: 'b', features: { year: 2024, city: 'São Paulo' } },
  { id: 'c', features: { year: 2025 } },
];

test('a folder is its parts in order, with a column for each key in the names of the folders below it', async () => {
  const folder = folderOf({ ...parts, _SUCCESS: '', '.part-2.parquet.crc': 'x', 'README.md': '# Notes' });
  expect(await readPaths([folder])).toMatchObject({ points, notes: '' });
  expect((await readPaths([folder], { types: { year: 'text' } })).points[0].features).toEqual({ year: '2024' });
  expect((await readPaths([folder], { prefixIds: true })).points[0].id).toBe('run=7:a');
});

test('parts that are named one by one get the columns of the folders that set them apart', async () => {
  const folder = folderOf(parts);
  const paths = Object.keys(parts).map((name) => join(folder, name));
  expect((await readPaths(paths)).points).toEqual([points[1], points[0], points[2]]);
  expect((await readPaths(paths.slice(0, 1))).points).toEqual([{ id: 'b', features: {} }]);
});

test("the values in folders' names are read as cells of CSV are", async () => {
  const { column } = await readPaths([
    folderOf({ 'paid=False/a.parquet': part('a'), 'paid=True/b.parquet': part('b') }),
  ]);
  expect(column('paid')).toEqual([false, true]);
});

test('a folder with no tables, or with deleted rows among its parts, is refused', async () => {
  await expect(readPaths([folderOf({ 'notes.md': '' })])).rejects.toThrow('is a folder with no CSV');
  await expect(readPaths([folderOf({ ...parts, '_delta_log/0.json': '{}' })])).rejects.toThrow('Delta');
});
