import fc from 'fast-check';
import { expect, test } from 'vitest';
import { open } from './world.ts';

test('a list comes back as it was written, whether or not it is stored a word an element', async () => {
  const engine = await open({
    config: { features: { tags: { type: 'set' }, extra: { type: 'payload' } } },
    liveGraph: false,
  });
  const edges = [0, 1, 2, 2 ** 31, 2 ** 32 - 1, 2 ** 32, -1, 1.5];
  const numbers = fc.oneof(fc.nat(), fc.constantFrom(...edges));
  const strings = fc.oneof(numbers.map(String), fc.constantFrom('007', '', ' 1', '1e3', '1\n'));
  const lists = fc.oneof(
    ...[numbers, strings, fc.oneof(numbers, strings)].map((element) => fc.array(element, { maxLength: 3 })),
  );
  await fc.assert(
    fc.asyncProperty(lists, async (list) => {
      await engine.upsertPoints([{ id: 'a', features: { tags: list, extra: list } }]);
      expect((await engine.getPoints(['a']))[0].features).toEqual({ tags: list, extra: list });
    }),
    { seed: 1, numRuns: 300 },
  );
});
