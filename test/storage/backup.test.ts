import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { restoreBackup } from '../../src/engine/storage/backup.ts';
import { openStore } from '../../src/engine/storage/lmdb-store.ts';
import { fingerprint, tempFolder } from './folders.ts';
import { contents, head, point, randomCommits, withStore } from './plain-store.ts';

async function* inPieces(bytes: Buffer, size = 65_536) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function collect(stream) {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk);
  return Buffer.concat(chunks);
}

function smallBackup() {
  return withStore(tempFolder(), async (store) => {
    await store.commit([point(1, 20), point(2, 20), { kind: 'label', key: 1, label: 'x' }, head(1)]);
    return { bytes: await collect(store.backup()), held: contents(store) };
  });
}

test('a backup holds the state at its start, however much is written while it is read', async () => {
  const target = join(tempFolder(), 'new', 'folder');
  const source = tempFolder();
  const held = await withStore(source, async (store) => {
    const next = randomCommits(5);
    const rewrite = (fill) => Array.from({ length: 2000 }, (_, i) => point(i, 4500, fill));
    await store.commit(rewrite(0));
    for (let i = 0; i < 20; i++) await store.commit(next());
    await store.writeClusters('DUPLICATES', 2, [['a', 1]]);
    const held = contents(store);
    async function* interrupted() {
      let chunks = 0;
      for await (const chunk of store.backup()) {
        yield chunk;
        await store.commit(++chunks < 5 ? rewrite(chunks) : next());
      }
    }
    await restoreBackup(interrupted(), target);
    expect(store.readHead().revision).toBeGreaterThan(held.head.revision);
    return held;
  });
  await withStore(target, async (store) => {
    expect(contents(store)).toEqual(held);
    expect(store.readClusters('DUPLICATES')).toEqual({ nextId: 2, members: [['a', 1]] });
  });
  expect((await withStore(source, contents)).head.revision).toBeGreaterThan(held.head.revision);
});

test('a backup restores however its stream is cut up', async () => {
  const { bytes, held } = await smallBackup();
  for (const size of [1, 7, bytes.length]) {
    const dir = tempFolder();
    await restoreBackup(inPieces(bytes, size), dir);
    expect(await withStore(dir, contents)).toEqual(held);
  }
});

test('a damaged or foreign backup is refused, and leaves no store', async () => {
  const { bytes } = await smallBackup();
  const pointFrame = 6 + 7 + 20 + 4;
  const flipped = Buffer.from(bytes);
  flipped[bytes.length - 15] ^= 1;
  const dir = tempFolder();
  for (const [input, cause] of [
    [Buffer.alloc(0), 'not a Kith backup'],
    [Buffer.from('id,name\n1,a\n2,b\n'), 'not a Kith backup'],
    [bytes.subarray(0, -6), 'cut short'],
    [bytes.subarray(0, -9), 'ends in the middle of an entry'],
    [flipped, 'fails its checksum'],
    [Buffer.concat([bytes.subarray(0, -6 - pointFrame), bytes.subarray(-6)]), 'expected 5 entries, found 4'],
    [Buffer.concat([bytes, bytes.subarray(-6)]), 'goes on after its end'],
  ]) {
    await expect(restoreBackup(inPieces(input), dir)).rejects.toThrow(cause);
    expect(readdirSync(dir)).toEqual(['kith.lock']);
  }
});

test('a restore whose source fails part of the way leaves no store', async () => {
  const dir = tempFolder();
  await withStore(tempFolder(), async (store) => {
    await store.commit(Array.from({ length: 9000 }, (_, i) => point(i)));
    async function* failing() {
      for await (const chunk of store.backup()) {
        if (existsSync(join(dir, 'data.mdb.partial'))) throw new Error('connection lost');
        yield chunk;
      }
    }
    await expect(restoreBackup(failing(), dir)).rejects.toThrow('connection lost');
  });
  expect(readdirSync(dir)).toEqual(['kith.lock']);
});

test('what a killed restore left behind is not taken for a store', async () => {
  const { bytes, held } = await smallBackup();
  const dir = tempFolder();
  writeFileSync(join(dir, 'data.mdb.partial'), 'half');
  await restoreBackup(inPieces(bytes), dir);
  expect(await withStore(dir, contents)).toEqual(held);
});

test('restoring over a store is refused untouched', async () => {
  const { bytes } = await smallBackup();
  const dir = tempFolder();
  await withStore(dir, async (store) => {
    await store.commit([point(9)]);
    await expect(restoreBackup(inPieces(bytes), dir)).rejects.toThrow('in use');
  });
  const before = fingerprint(dir);
  await expect(restoreBackup(inPieces(bytes), dir)).rejects.toThrow('already holds a store');
  expect(fingerprint(dir)).toEqual(before);
});

test('a backup that is overtaken by close fails rather than ending short', async () => {
  const store = await openStore(tempFolder());
  const chunks = store.backup()[Symbol.asyncIterator]();
  await chunks.next();
  await store.close();
  await expect(chunks.next()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
});
