import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { restoreBackup } from '../../src/engine/storage/backup.ts';
import { openStore } from '../../src/engine/storage/lmdb-store.ts';
import { tempFolder } from './folders.ts';
import { contents, PlainStore, point, randomCommits, withStore } from './plain-store.ts';

const FULL = { code: 'UNAVAILABLE', message: expect.stringMatching(/disk is full|no space left/i) };

/** A real file system of 8 MB. The test is skipped where one cannot be mounted. */
function smallDisk(skip) {
  const mount = tempFolder();
  skip(
    spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=8m', 'tmpfs', mount]).status !== 0,
    'mounting needs root on Linux',
  );
  onTestFinished(() => void execFileSync('umount', ['--lazy', mount]));
  const ballast = join(mount, 'ballast');
  return {
    dir: join(mount, 'data'),
    fill: () => expect(() => writeFileSync(ballast, Buffer.alloc(9e6))).toThrow('ENOSPC'),
    free: () => rmSync(ballast),
  };
}

test('a full disk refuses whole commits, which succeed once there is room', async ({ skip }) => {
  const { dir, fill, free } = smallDisk(skip);
  const plain = new PlainStore();
  const next = randomCommits(3, { largest: 3000 });
  await withStore(dir, async (store) => {
    for (let round = 1; round <= 3; round++) {
      const changes = [...next(), ...Array.from({ length: 900 }, (_, i) => point(round * 1000 + i))];
      // An open backup keeps LMDB from being reopened after the failure.
      const backup = store.backup()[Symbol.asyncIterator]();
      if (round === 2) await backup.next();
      fill();
      await expect(store.commit(changes)).rejects.toMatchObject(FULL);
      await expect(store.commit(changes)).rejects.toMatchObject(FULL);
      expect(contents(store)).toEqual(plain.contents);
      free();
      await store.commit(changes);
      plain.commit(changes);
      await backup.return();
    }
  });
  expect(await withStore(dir, contents)).toEqual(plain.contents);
});

test('a store on a full disk opens, reads, and can be backed up elsewhere', async ({ skip }) => {
  const { dir, fill } = smallDisk(skip);
  const elsewhere = tempFolder();
  await withStore(dir, (store) => store.commit([point(1)]));
  fill();
  await withStore(dir, (store) => restoreBackup(store.backup(), elsewhere));
  expect((await withStore(elsewhere, contents)).points).toHaveLength(1);
});

test('making or restoring a store on a full disk is refused, and leaves no store', async ({ skip }) => {
  const { dir, fill, free } = smallDisk(skip);
  fill();
  await expect(openStore(dir)).rejects.toMatchObject(FULL);
  free();
  await withStore(tempFolder(), async (store) => {
    await store.commit(Array.from({ length: 9000 }, (_, i) => point(i)));
    await expect(restoreBackup(store.backup(), dir)).rejects.toMatchObject(FULL);
  });
  expect(readdirSync(dir)).toEqual(['kith.lock']);
});
