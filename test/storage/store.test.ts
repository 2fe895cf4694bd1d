import { once } from 'node:events';
import { statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { openStore } from '../../src/engine/storage/lmdb-store.ts';
import { tempFolder } from './folders.ts';
import { contents, head, PlainStore, point, randomCommits, withStore } from './plain-store.ts';

test.each([1, 2, 3])('the store equals its plain twin through random commits and restarts (seed %i)', async (seed) => {
  const dir = tempFolder();
  const plain = new PlainStore();
  const next = randomCommits(seed);
  for (let run = 0; run < 4; run++) {
    await withStore(dir, async (store) => {
      expect(contents(store)).toEqual(plain.contents);
      for (let i = 0; i < 40; i++) {
        const changes = next();
        plain.commit(changes);
        await store.commit(changes);
      }
      expect(contents(store)).toEqual(plain.contents);
    });
  }
});

test('an epoch comes back with its typed arrays and the numbers that JSON lacks', async () => {
  const dir = tempFolder();
  const epoch = {
    table: Float64Array.from({ length: 200_000 }, (_, i) => i / 7),
    views: [new Int16Array([1, -2, 3]).subarray(1), new Uint8Array(0), new BigUint64Array([2n ** 63n])],
    shared: new Float32Array(new SharedArrayBuffer(8)).fill(0.5),
    numbers: [NaN, Infinity, -Infinity, -0, 5e-324, undefined, null],
    lookalikes: [{ number: '1' }, { array: ['Uint8Array', 1] }, JSON.parse('{"__proto__": 1}')],
  };
  await withStore(dir, (store) => store.commit([{ kind: 'epoch', epoch }]));
  expect(await withStore(dir, (store) => store.readEpoch())).toStrictEqual(epoch);
});

test('a commit that fails after megabytes were applied leaves nothing behind', async () => {
  await withStore(tempFolder(), async (store) => {
    await store.commit([point(1), head(1)]);
    const before = contents(store);
    const many = Array.from({ length: 5000 }, (_, i) => point(i + 2));
    const failing = store.commit([{ kind: 'delete', key: 1 }, ...many, { kind: 'epoch', epoch: new Map() }]);
    await expect(failing).rejects.toThrow('got a Map');
    await store.commit([]);
    expect(contents(store)).toEqual(before);
    await store.commit(many);
    expect(contents(store).points).toHaveLength(5001);
  });
});

test('a commit whose thread is killed at any moment is stored whole or not at all, and the store opens again', async () => {
  const dir = tempFolder();
  const plain = new PlainStore();
  const rounds = 12;
  const batch = (round) => [...Array.from({ length: 3000 }, (_, i) => point(i, 400 + round)), head(round)];
  // Making the store starts a thread too, so it is made first.
  await withStore(dir, (store) => store.commit([]));
  for (let round = 0; round < rounds; round++) {
    const started = once(process, 'worker');
    const deaths = [];
    const store = await openStore(dir, (error) => deaths.push(error.message));
    const [thread] = await started;
    // The first commit loads the thread, and the second shows how long one takes.
    await store.commit(batch(2 * round));
    const before = performance.now();
    await store.commit(batch(2 * round));
    const took = performance.now() - before;
    plain.commit(batch(2 * round));

    const changes = batch(2 * round + 1);
    const acknowledged = store.commit(changes).then(
      () => true,
      () => false,
    );
    await sleep((took * round) / rounds);
    await thread.terminate();
    expect(deaths).toEqual([expect.stringContaining('thread died')]);
    await store.close();
    const held = await withStore(dir, contents);
    if ((await acknowledged) || held.head.revision === 2 * round + 1) plain.commit(changes);
    expect(held).toEqual(plain.contents);
  }
});

test('a commit sees its own earlier changes', async () => {
  const dir = tempFolder();
  const plain = new PlainStore();
  const changes = [
    ...[1, 2, 3].map((key) => point(key)),
    { kind: 'label', key: 3, label: 'gone' },
    { kind: 'judgement', a: 1, b: 3, similar: true },
    { kind: 'judgement', a: 1, b: 2, similar: false },
    { kind: 'epoch', epoch: new Uint8Array(200_000) },
    { kind: 'delete', key: 3 },
    point(2, 50),
    { kind: 'epoch', epoch: new Uint8Array(10) },
  ];
  plain.commit(changes);
  await withStore(dir, (store) => store.commit(changes));
  expect(await withStore(dir, contents)).toEqual(plain.contents);
});

test('a record of several megabytes and a key past 32 bits are stored whole', async () => {
  const dir = tempFolder();
  const plain = new PlainStore();
  const changes = [point(1), point(2, 3_000_000), point(2 ** 40)];
  plain.commit(changes);
  await withStore(dir, (store) => store.commit(changes));
  expect(await withStore(dir, contents)).toEqual(plain.contents);
});

test('cluster members last through a restart, whatever their ids, and may be written during a commit', async () => {
  const dir = tempFolder();
  const long = 'x'.repeat(10_000);
  await withStore(dir, (store) =>
    Promise.all([
      store.commit(Array.from({ length: 3000 }, (_, i) => point(i))),
      store.writeClusters('DUPLICATES', 3, [
        [`${long}a`, 0],
        [`${long}b`, 2],
        ['gone', 2],
        ['', 1],
      ]),
      store.writeClusters('COMMUNITIES', 8, [['a', 7]]),
      store.writeClusters('DUPLICATES', 4, [
        ['gone', null],
        ['', 3],
      ]),
    ]),
  );
  await withStore(dir, (store) => {
    const { nextId, members } = store.readClusters('DUPLICATES');
    expect([nextId, new Map(members)]).toEqual([
      4,
      new Map([
        [`${long}a`, 0],
        [`${long}b`, 2],
        ['', 3],
      ]),
    ]);
    expect(store.readClusters('COMMUNITIES')).toEqual({ nextId: 8, members: [['a', 7]] });
  });
});

test('a read that is overtaken by commits goes on from where it was', async () => {
  await withStore(tempFolder(), async (store) => {
    const keys = Array.from({ length: 60 }, (_, i) => i);
    await store.commit(keys.map((key) => point(key)));
    const seen = [];
    for (const [key] of store.readPoints()) {
      seen.push(key);
      await store.commit(keys.map((other) => point(other, 900 + key)));
    }
    expect(seen).toEqual(keys);
  });
});

test('clear leaves a store that has never been committed to', async () => {
  const dir = tempFolder();
  await withStore(dir, async (store) => {
    const next = randomCommits(4);
    for (let i = 0; i < 30; i++) await store.commit(next());
    // There are more points than one commit of a clear removes.
    await store.commit(Array.from({ length: 60_000 }, (_, i) => point(10_000 + i, 1)));
    await store.writeClusters('DUPLICATES', 9, [['a', 8]]);
    await store.clear();
  });
  await withStore(dir, (store) => {
    expect(contents(store)).toEqual(new PlainStore().contents);
    expect(store.readClusters('DUPLICATES')).toEqual({ nextId: 1, members: [] });
  });
});

test('the file stops growing when it is filled and emptied again and again', async () => {
  const dir = tempFolder();
  const sizes = [];
  await withStore(dir, async (store) => {
    for (let round = 0; round < 20; round++) {
      const keys = Array.from({ length: 1000 }, (_, i) => round * 1000 + i);
      await store.commit([
        ...keys.map((key) => point(key)),
        { kind: 'epoch', epoch: new Uint8Array(500_000 + round * 999) },
      ]);
      await store.commit(keys.map((key) => ({ kind: 'delete', key })));
      sizes.push(statSync(join(dir, 'data.mdb')).size);
    }
  });
  expect(sizes[19]).toBeLessThan(sizes[4] * 1.3);
});

test('close waits for the commit under way, and refuses later ones', async () => {
  const dir = tempFolder();
  const store = await openStore(dir);
  await Promise.all([store.commit([point(1)]), store.close()]);
  await expect(store.commit([point(2)])).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  expect((await withStore(dir, contents)).points).toHaveLength(1);
});

test('a folder that this process has open is refused under any name, until it is closed', async () => {
  const dir = tempFolder();
  const alias = join(tempFolder(), 'alias');
  symlinkSync(dir, alias);
  await withStore(dir, async (store) => {
    // Twice, because closing a refused claim must not release the first.
    for (const name of [dir, alias]) await expect(openStore(name)).rejects.toThrow(`${name} is in use by another Kith`);
    await store.commit([point(1)]);
  });
  expect((await withStore(alias, contents)).points).toHaveLength(1);
});

test('a data folder that is really a file is refused with the cause', async () => {
  const file = join(tempFolder(), 'points.csv');
  writeFileSync(file, 'id\n');
  await expect(openStore(file)).rejects.toMatchObject({
    code: 'UNAVAILABLE',
    message: expect.stringMatching(/could not open the data folder .*points\.csv: EEXIST/),
  });
});
