import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Leiden } from '../../src/engine/analytics/communities/leiden.ts';
import { openEngine } from '../../src/engine/open.ts';
import { readChunks, writeChunks } from '../../src/engine/storage/chunk-file.ts';
import { graphFile } from '../../src/engine/storage/folder.ts';
import { LocalSource } from '../../src/engine/tracking/local-source.ts';
import { allPoints, edgesOf } from '../cluster/world.ts';
import { dice, everyType, randomFeatures, randomWrite, scratchFolder, times } from '../engine/world.ts';
import { byDistance } from './campaigns.ts';
import { duplicatesOf, foldEdges } from './checks.ts';
import { batchDuplicateEdges, batchDuplicates } from './twins.ts';

const SEEDS = Number(process.env.KITH_SEEDS ?? 2);
const ids = times(300, (i) => `p${i}`);
const config = { features: everyType, graph: { k: 3, candidates: 8 }, refresh: 'manual' };

/** A data folder. `run` opens it, does something, and closes it, after checking the live graph against its twins. */
function folder(given) {
  const data = scratchFolder();
  const search = vi.spyOn(LocalSource.prototype, 'search');
  onTestFinished(() => search.mockRestore());
  async function run(task = undefined, options = {}) {
    const warnings = [];
    const log = { info() {}, warn: (message) => warnings.push(message), error: (message) => warnings.push(message) };
    search.mockClear();
    const engine = await openEngine({ threads: 0, data, log, ...given, ...options });
    try {
      await engine.status({ settled: true });
      const searched = new Set(search.mock.calls.flatMap(([wanted]) => wanted)).size;
      if (engine.live) await expectExact(engine);
      await task?.(engine);
      if (engine.live && task) await expectExact(engine);
      return { warnings, searched, size: (await engine.status()).size };
    } finally {
      await engine.close();
    }
  }
  return { data, file: graphFile(data), run };
}

async function expectExact(engine) {
  await engine.status({ settled: true });
  const alive = (await allPoints(engine)).map(({ id }) => id);
  const stated = new Map();
  for await (const event of await engine.live.watchEdges()) {
    foldEdges(stated, event);
    if (!event.partial) break;
  }
  const sorted = (edges) => Array.from(edges, String).sort();
  expect(sorted(stated)).toEqual(sorted(await edgesOf(engine, alive)));
  if ((await engine.status()).epoch.labels === 'class') return;
  const edges = await batchDuplicateEdges(engine, alive);
  const batch = batchDuplicates(alive, edges, await engine.listJudgements(), engine.config.graph);
  expect(await duplicatesOf(engine.live, alive)).toEqual(batch);
}

async function filled() {
  const [stored, roll] = [folder({ config }), dice(1)];
  await stored.run(async (engine) => {
    await engine.upsertPoints(ids.map((id) => ({ id, features: randomFeatures(roll, ids) })));
    await engine.refresh();
  });
  return stored;
}

/** Only the spot checks. */
const RESUMED = { warnings: [], searched: expect.toSatisfy((count) => count <= 32), size: expect.any(Number) };

test('a restart resumes, with a search only to check', async () => {
  const { run } = await filled();
  expect(await run()).toEqual(RESUMED);
  await run((engine) => engine.deletePoints(ids.slice(0, 5)), { threads: 2 });
  expect(await run()).toEqual(RESUMED);
});

test('a resumed graph keeps its communities without a run of Leiden', async () => {
  const { run } = await filled();
  const found = [];
  const note = async ({ live }) => found.push(await live.clustersOf('COMMUNITIES', ids));
  await run(note);
  const improve = vi.spyOn(Leiden.prototype, 'improve');
  onTestFinished(() => improve.mockRestore());
  await run(note);
  expect([found[1], improve.mock.calls.length]).toEqual([found[0], 0]);
  expect(found[0].filter(Boolean).length).toBeGreaterThan(ids.length / 2);
});

test.each(times(SEEDS, (seed) => seed))('it catches up with the writes that it missed, in history %i', async (seed) => {
  const [{ run }, roll, model] = [await filled(), dice(seed), new Map()];
  const write = async (engine) => {
    for (let i = roll.int(6); i >= 0; i--) await randomWrite(engine, model, roll, ids);
  };
  for (let round = 0; round < 3; round++) {
    await run(write, { liveGraph: false });
    const { warnings, searched } = await run(write);
    expect(warnings).toEqual([]);
    expect(searched).toBeLessThan(ids.length / 2);
  }
});

test.each(times(SEEDS, (seed) => seed))('so do the samples of large groups, in history %i', async (seed) => {
  const { run } = folder(
    byDistance(
      [
        { k: 2, candidates: 5 },
        { k: 3, candidates: 20 },
      ][seed % 2],
    ),
  );
  const { int, pick, random } = dice(seed);
  const point = (id) => {
    const x = pick([1, 1, 3, 5, 20]);
    return { id, features: { place: [x + int(4) / 2, 1], tags: [`near ${x}`, `near ${x + 2}`, `a${int(9)}`] } };
  };
  await run((engine) => engine.upsertPoints(ids.map(point)).then(() => engine.refresh()));
  const write = async (engine) => {
    const hubs = await batchDuplicateEdges(
      engine,
      (await allPoints(engine)).map(({ id }) => id),
    );
    for (const id of times(6, () => (random() < 0.5 ? pick(hubs).target : pick(ids)))) {
      await (random() < 0.5 ? engine.deletePoints([id]) : engine.upsertPoints([point(id)]));
    }
  };
  for (let round = 0; round < 2; round++) {
    await run(write, { liveGraph: false });
    expect((await run(write)).warnings).toEqual([]);
  }
});

test('it is stored while the engine runs, so that a crash keeps it', async () => {
  const { run, file } = await filled();
  const kept = join(scratchFolder(), 'kept');
  rmSync(file);
  await run(async (engine) => {
    await expect.poll(() => existsSync(file), { timeout: 60_000 }).toBe(true);
    copyFileSync(file, kept);
    await engine.upsertPoints([{ id: 'p1', features: { title: 'red oak' } }]);
  });
  copyFileSync(kept, file);
  const { warnings, searched } = await run();
  expect([warnings, searched < ids.length / 4]).toEqual([[], true]);
});

async function expectRebuilt({ run }, cause, options = {}) {
  const { warnings, size } = await run(undefined, options);
  expect([warnings, size]).toEqual([[expect.stringMatching(cause)], ids.length]);
  expect(await run(undefined, options)).toEqual(RESUMED);
}

test('a damaged file is rebuilt with a warning, and costs no point', async () => {
  const stored = await filled();
  const bytes = readFileSync(stored.file);
  const flipped = bytes.map((byte, i) => (i === bytes.length - 100 ? byte ^ 16 : byte));
  for (const damaged of [flipped, bytes.subarray(0, bytes.length >> 1), Buffer.alloc(4)]) {
    writeFileSync(stored.file, damaged);
    await expectRebuilt(stored, 'is damaged');
  }
});

test('so is one from another epoch or configuration', async () => {
  const stored = await filled();
  await stored.run((engine) => engine.refresh(), { liveGraph: false });
  await expectRebuilt(stored, 'under another epoch');
  await expectRebuilt(stored, 'another `graph` configuration', { config: { ...config, graph: { k: 4 } } });
});

test('so is one from another release, and one that is sound but not what a search finds', async () => {
  const stored = await filled();
  async function rewrite(change) {
    const values = [];
    for await (const value of readChunks(stored.file)) values.push(value);
    change(values[0]);
    await writeChunks(stored.file, values);
  }
  await rewrite(({ basis }) => Object.assign(basis, { 'release of Kith': '0.0.1' }));
  await expectRebuilt(stored, 'under another release');
  await rewrite(({ versions }) => [versions.hashes.reverse(), versions.digests.reverse()]);
  await expectRebuilt(stored, 'differs from a fresh search');
});

test('a file that can be neither read nor written stops nothing', async () => {
  const { run, file } = await filled();
  rmSync(file);
  mkdirSync(join(file, 'in the way'), { recursive: true });
  const { warnings } = await run();
  expect(warnings).toEqual([expect.stringMatching('cannot be read|damaged'), expect.stringMatching('not be stored')]);
  expect(existsSync(`${file}.partial`)).toBe(false);
});

test.each(['entity', 'class'])('a store of format 1 opens, and gains one (%s)', async (labels) => {
  const { data, file, run } = folder({});
  copyFileSync(join(import.meta.dirname, '../fixtures/format-1', labels, 'data.mdb'), join(data, 'data.mdb'));
  expect((await run()).warnings).toEqual([]);
  expect(existsSync(file)).toBe(true);
  expect(await run()).toEqual(RESUMED);
});
