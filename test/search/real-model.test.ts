// Downloads Xenova/all-MiniLM-L6-v2 on its first run, so it runs only with KITH_REAL_MODEL=1, as in .ci/run.
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { Encoder } from '../../src/engine/encoding/encoder.ts';
import { Lifetime } from '../../src/engine/threads/lifetime.ts';
import { open, times } from '../engine/world.ts';

const MODEL = 'Xenova/all-MiniLM-L6-v2';
const realTest = test.runIf(process.env.KITH_REAL_MODEL === '1');

realTest('the vectors are those of the reference, alone and in any batch', { timeout: 600_000 }, async () => {
  const lifetime = new Lifetime(() => {});
  onTestFinished(lifetime.close);
  const encoder = await Encoder.open(MODEL, 0, lifetime, undefined);
  const reference = JSON.parse(readFileSync(new URL('../fixtures/minilm.json', import.meta.url), 'utf8'));
  const texts = [...reference.map(({ text, times }) => text.repeat(times)), ...times(30, (i) => `room number ${i}`)];
  const [together, alone] = [new Map(), new Map()];
  await encoder.encode(texts, together);
  for (const text of texts) await encoder.encode([text], alone);
  for (const [at, { start }] of reference.entries()) {
    expect([...together.get(texts[at]).subarray(0, start.length)]).toEqual(start.map((x) => expect.closeTo(x, 4)));
  }
  expect(together).toEqual(alone);
});

realTest('a search finds what is meant', async () => {
  const titles = [
    'a cordless computer mouse',
    'fresh bread from the oven',
    'a guide to training puppies',
    'winter tyres',
  ];
  const engine = await open({ config: { features: { title: { type: 'text', encoder: MODEL } } } });
  await engine.upsertPoints(titles.map((title) => ({ id: title, features: { title } })));
  expect((await engine.search('dog obedience'))[0].point.id).toBe(titles[2]);
});
