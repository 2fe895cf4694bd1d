import { copyFileSync, cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Generation } from '../../src/engine/epoch/generation.ts';
import { openEngine } from '../../src/engine/open.ts';
import { FEWEST_STORED } from '../../src/engine/state/stored-index.ts';
import { readChunks, writeChunks } from '../../src/engine/storage/chunk-file.ts';
import { indexFile } from '../../src/engine/storage/folder.ts';
import { allNeighborhoods, dice, everyType, randomFeatures, randomWrite, scratchFolder, times } from './world.ts';

const ids = times(FEWEST_STORED + 500, (i) => `p${i}`);
const asked = ids.slice(0, 150);
const config = { features: everyType, refresh: 'manual' };

/** Opens the folder and answers some queries, after the task. It counts the points that the start had to index. */
async function run(data, task = undefined, options = {}) {
  const warnings = [];
  const log = { info() {}, warn: (message) => warnings.push(message), error: (message) => warnings.push(message) };
  const add = vi.spyOn(Generation.prototype, 'add');
  const engine = await openEngine({ threads: 0, liveGraph: false, data, config, log, ...options });
  const indexed = add.mock.calls.length;
  add.mockRestore();
  try {
    await task?.(engine);
    const found = await engine.search('oak cafe', { k: 20 });
    const answers = [await allNeighborhoods(engine, asked), found.map(({ point, score }) => [point.id, score])];
    return { warnings, indexed, answers };
  } finally {
    await engine.close();
  }
}

/** The plain twin: a copy of the folder without the file. */
async function answersAfresh(data) {
  const copy = copyOf(data);
  rmSync(indexFile(copy));
  const { indexed, answers } = await run(copy);
  expect(indexed).toBeGreaterThan(FEWEST_STORED);
  return answers;
}

function copyOf(data) {
  const copy = scratchFolder();
  cpSync(data, copy, { recursive: true });
  return copy;
}

let [filled, expected] = ['', []];
beforeAll(async () => {
  filled = mkdtempSync(join(tmpdir(), 'kith-test-'));
  const roll = dice(1);
  const load = (loader) => loader.upsertPoints(ids.map((id) => ({ id, features: randomFeatures(roll, ids) })));
  expected = (await run(filled, undefined, { load })).answers;
});
afterAll(() => rmSync(filled, { recursive: true, force: true }));

test('a restart indexes nothing, and gives the same answers', async () => {
  expect(expected[0].flat().length).toBeGreaterThan(1000);
  expect(await run(copyOf(filled))).toEqual({ warnings: [], indexed: 0, answers: expected });
  expect((await run(copyOf(filled), undefined, { threads: 2 })).answers).toEqual(expected);
});

test('an old file is caught up with the writes that it missed', async () => {
  const [data, roll] = [copyOf(filled), dice(2)];
  const write = async (engine) => {
    const model = new Map(asked.map((id) => [id, {}]));
    for (let i = 0; i < 40; i++) await randomWrite(engine, model, roll, asked);
  };
  for (let round = 0; round < 2; round++) {
    const { answers } = await run(data, write);
    copyFileSync(indexFile(filled), indexFile(data));
    expect(await answersAfresh(data)).toEqual(answers);
    const indexed = expect.toSatisfy((count) => count > 0 && count <= asked.length);
    expect(await run(data)).toEqual({ warnings: [], indexed, answers });
  }
});

test('a file from another epoch is passed over, and replaced', async () => {
  const data = copyOf(filled);
  const { answers } = await run(data, (engine) => engine.deletePoints(ids.slice(-300)).then(() => engine.refresh()));
  copyFileSync(indexFile(filled), indexFile(data));
  expect(await run(data)).toEqual({ warnings: [], indexed: ids.length - 300, answers });
  expect(await run(data)).toEqual({ warnings: [], indexed: 0, answers });
});

test.each([
  ['cut short', (file) => writeFileSync(file, readFileSync(file).subarray(0, -1000)), /is damaged/],
  [
    'with a wrong byte',
    (file) => {
      const bytes = readFileSync(file);
      bytes[bytes.length >> 1] ^= 1;
      writeFileSync(file, bytes);
    },
    /is damaged/,
  ],
  [
    'whose postings are not what this build would make',
    async (file) => {
      const chunks = [];
      for await (const chunk of readChunks(file)) chunks.push(chunk);
      await writeChunks(
        file,
        chunks.map((chunk) => (chunk.part % 2 ? { ...chunk, words: chunk.words.slice(0, 1) } : chunk)),
      );
    },
    /differs from a fresh one/,
  ],
])('a file %s is made again, with a warning', async (_, spoil, reason) => {
  const data = copyOf(filled);
  await spoil(indexFile(data));
  expect(await run(data)).toEqual({
    warnings: [expect.stringMatching(reason)],
    indexed: ids.length,
    answers: expected,
  });
  expect(await run(data)).toEqual({ warnings: [], indexed: 0, answers: expected });
});

test('a graph that has become small keeps no file', async () => {
  const data = copyOf(filled);
  await run(data, (engine) => engine.deletePoints(ids.slice(1000)));
  expect(existsSync(indexFile(data))).toBe(false);
});
