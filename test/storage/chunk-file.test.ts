import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readChunks, writeChunks } from '../../src/engine/storage/chunk-file.ts';
import { Damage } from '../../src/engine/storage/page-file.ts';
import { tempFolder } from './folders.ts';

const values = [{ name: 'first' }, { words: new Uint32Array([1, 2, 3]) }];

async function read(path) {
  const found = [];
  for await (const value of readChunks(path)) found.push(value);
  return found;
}

test('every changed byte, every cut and a longer file are known for damage', async () => {
  const path = join(tempFolder(), 'chunks');
  await writeChunks(path, values);
  expect(await read(path)).toEqual(values);
  const bytes = readFileSync(path);
  const flips = Array.from(bytes, (_, at) => bytes.map((byte, i) => (i === at ? byte ^ 4 : byte)));
  const cuts = Array.from(bytes, (_, length) => bytes.subarray(0, length));
  for (const damaged of [...flips, ...cuts, Buffer.concat([bytes, bytes]), Buffer.alloc(bytes.length)]) {
    writeFileSync(path, damaged);
    await expect(read(path)).rejects.toThrow(Damage);
  }
});

test('a write that fails leaves the file as it was', async () => {
  const path = join(tempFolder(), 'chunks');
  await writeChunks(path, values);
  await expect(writeChunks(path, [{}, new Map()])).rejects.toThrow(TypeError);
  expect(await read(path)).toEqual(values);
});
