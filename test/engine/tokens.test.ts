import { expect, test } from 'vitest';
import { split, tokenize } from '../../src/engine/features/tokens.ts';
import { dice, open, times } from './world.ts';

const texts = (seed, alphabet) => {
  const { int, pick } = dice(seed);
  return times(3_000, () => times(int(pick([4, 12, 70])), () => pick(alphabet)).join(''));
};

test.each([1, 2])('the quick way to split text gives the plain way’s tokens (version %i)', (version) => {
  for (const text of [...texts(version, [...'aAbz019  .-_/@']), ...texts(3, [...'ab1 \t-+#é'])]) {
    expect(tokenize(text, version), text).toEqual(split(text, version));
  }
});

test('strings of any length come back from a record as they were written', async () => {
  const engine = await open({ config: { features: { note: { type: 'payload' } } } });
  const notes = [...texts(1, [...'abc d']), ...texts(2, [...'abcdefgh"\\\né😀'])];
  await engine.upsertPoints(notes.map((note, i) => ({ id: `${i}`, features: { note } })));
  const points = await engine.getPoints(notes.map((_, i) => `${i}`));
  expect(points.map(({ features }) => features.note)).toEqual(notes);
});
