import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { open } from 'lmdb';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/engine/hash.ts';
import { seal } from '../../src/engine/storage/frames.ts';
import { keyOf, Table } from '../../src/engine/storage/layout.ts';
import { openStore } from '../../src/engine/storage/lmdb-store.ts';
import { PAGE_BYTES, PageFile } from '../../src/engine/storage/page-file.ts';
import { verifyStore } from '../../src/engine/storage/verify.ts';
import { fingerprint, tempFolder } from './folders.ts';
import { contents, point, randomCommits, withStore } from './plain-store.ts';

async function usedStore() {
  const dir = tempFolder();
  const next = randomCommits(7, { keys: 100, largest: 20_000 });
  const held = await withStore(dir, async (store) => {
    for (let i = 0; i < 40; i++) await store.commit(next());
    await store.commit([point(500, 100)]);
    return contents(store);
  });
  const path = join(dir, 'data.mdb');
  return { dir, path, held, bytes: readFileSync(path) };
}

async function expectRefusal(dir: string, cause: RegExp) {
  const before = fingerprint(dir);
  await expect(openStore(dir)).rejects.toMatchObject({ code: 'UNAVAILABLE', message: expect.stringMatching(cause) });
  expect(fingerprint(dir)).toEqual(before);
}

/** Changes entries with LMDB alone, as another program would. */
async function tamper(path: string, change) {
  const options = { path, encoding: 'binary', keyEncoding: 'binary', overlappingSync: false, pageSize: PAGE_BYTES };
  const db = open(options);
  db.transactionSync(() => void change(db));
  await db.close();
}

function putSealed(db, key: Buffer, payload: string) {
  const value = Buffer.from(`${payload}....`);
  seal(key, value);
  db.putSync(key, value);
}

/** What the file is read as: a hash of its entries, or the refusal. */
async function verdict(path: string) {
  const file = new PageFile(path);
  try {
    const tree = await verifyStore(file, path);
    return Array.from(
      file.entries(tree),
      ([key, value]) => key.toString('hex') + value.subarray(-4).toString('hex'),
    ).join();
  } catch (error) {
    expect(error).toMatchObject({ code: 'UNAVAILABLE' });
    return 'refused';
  } finally {
    file.close();
  }
}

test('a truncated store is refused untouched', async () => {
  const { dir, path, bytes } = await usedStore();
  for (const length of [0, 100, PAGE_BYTES, 2 * PAGE_BYTES, Math.floor(bytes.length / 2)]) {
    writeFileSync(path, bytes.subarray(0, length));
    await expectRefusal(dir, /data\.mdb is damaged: .*(too short|cut short)/);
  }
});

test('lmdb alone is killed by a truncated store, which is why Kith reads the pages first', async () => {
  const { dir, path, bytes } = await usedStore();
  const script = `const options = { path: process.argv[1], encoding: 'binary', keyEncoding: 'binary' };
    [...require(process.argv[2]).open(options).getRange()];`;
  const lmdb = createRequire(import.meta.url).resolve('lmdb');
  const readAlone = () => spawnSync(process.execPath, ['-e', script, path, lmdb], { cwd: dir });
  expect(readAlone().status).toBe(0);
  writeFileSync(path, bytes.subarray(0, 2 * PAGE_BYTES));
  expect(readAlone().signal).toMatch(/^SIG(BUS|SEGV)$/);
});

test('a foreign file is refused untouched', async () => {
  const { dir, path } = await usedStore();
  writeFileSync(path, 'id,name\n'.repeat(10_000));
  await expectRefusal(dir, /does not start like a Kith store/);
  rmSync(path);
  await tamper(path, (db) => db.putSync(Buffer.from('theirs'), Buffer.from('value')));
  await expectRefusal(dir, /no format version/);
});

test('a newer format is refused untouched', async () => {
  const { dir, path } = await usedStore();
  await tamper(path, (db) => putSealed(db, keyOf(Table.format), '3'));
  await expectRefusal(dir, /is in format 3, and this release of Kith reads up to format 2/);
});

test('a changed, a missing and an outdated point are each refused untouched', async () => {
  const { dir, path, bytes } = await usedStore();
  const key = keyOf(Table.point, 500);
  for (const [change, cause] of [
    [(db) => db.putSync(key, db.getBinary(key).fill(0, 0, 1)), /one of its point entries fails its checksum/],
    [(db) => db.removeSync(key), /expected \d+ entries, found \d+/],
    [(db) => putSealed(db, key, 'an older record'), /not the ones last written/],
  ]) {
    writeFileSync(path, bytes);
    await tamper(path, change);
    await expectRefusal(dir, cause);
  }
});

test('zeroing any one page is either refused or loses nothing', async () => {
  const { path, bytes } = await usedStore();
  const sound = await verdict(path);
  const verdicts = [];
  for (let at = 0; at < bytes.length; at += PAGE_BYTES) {
    writeFileSync(path, Buffer.from(bytes).fill(0, at, at + PAGE_BYTES));
    verdicts.push(await verdict(path));
  }
  expect(verdicts.slice(0, 2)).toEqual(['refused', 'refused']);
  expect(new Set(verdicts)).toEqual(new Set(['refused', sound]));
});

test('no flipped bit in a header page undoes the last commit', async () => {
  const { path, bytes } = await usedStore();
  const sound = await verdict(path);
  const verdicts = new Set();
  for (const start of [0, PAGE_BYTES]) {
    for (let at = start; at < start + 168; at++) {
      for (const bit of [1, 2, 128]) {
        const header = Buffer.from(bytes.subarray(0, 2 * PAGE_BYTES));
        header[at] ^= bit;
        writeFileSync(path, header, { flag: 'r+' });
        verdicts.add(await verdict(path));
      }
    }
  }
  expect(verdicts).toEqual(new Set(['refused', sound]));
});

test('a store with flipped bits is either refused, or reads the same and takes writes', async () => {
  const { dir, path, bytes, held } = await usedStore();
  const random = seededRandom(1);
  const outcomes = new Set();
  for (let round = 0; round < Number(process.env.KITH_DAMAGE_ROUNDS ?? 40); round++) {
    const damaged = Buffer.from(bytes);
    for (let flip = 0; flip < 3; flip++) {
      // Mostly near the start of a page, where its structure is.
      const at = Math.floor((random() * bytes.length) / PAGE_BYTES) * PAGE_BYTES + Math.floor(PAGE_BYTES ** random());
      damaged[at] ^= 1 << Math.floor(random() * 8);
    }
    writeFileSync(path, damaged);
    const refused = (await verdict(path)) === 'refused';
    outcomes.add(refused);
    if (refused) continue;
    await withStore(dir, async (store) => {
      expect(contents(store)).toEqual(held);
      await store.commit(held.points.map(([key]) => point(key)));
    });
    expect(await verdict(path)).not.toBe('refused');
  }
  expect(outcomes.size).toBe(2);
});

test('a commit that is cut off before its header is written leaves the state before it', async () => {
  const dir = tempFolder();
  const path = join(dir, 'data.mdb');
  const copy = join(tempFolder(), 'data.mdb');
  const next = randomCommits(9);
  await withStore(dir, async (store) => {
    for (let i = 0; i < 60; i++) {
      const [before, headers] = [await verdict(path), readFileSync(path).subarray(0, 2 * PAGE_BYTES)];
      await store.commit(next());
      writeFileSync(copy, Buffer.concat([headers, readFileSync(path).subarray(2 * PAGE_BYTES)]));
      expect(before).not.toBe('refused');
      expect(await verdict(copy)).toBe(before);
    }
  });
});
