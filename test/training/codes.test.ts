import { expect, test } from 'vitest';
import { fitted } from './worlds.ts';

test("a code is found in any of the other point's fields, whatever the spacing", async () => {
  const points = [
    { id: 'a', features: { title: 'turntable', model: 'PSLX350H' } },
    { id: 'spaced', features: { title: 'turntable ps-lx 350 h' } },
    { id: 'other', features: { title: 'turntable', model: 'PSLX250H' } },
  ];
  const judgements = ['spaced', 'other'].map((b) => ({ a: 'a', b, similar: false }));
  const { engine } = await fitted({ title: { type: 'text' }, model: { type: 'text' } }, points, { judgements });
  const { columns, pairs, values } = await engine.exportTraining();
  const best = (id) =>
    values[pairs.findIndex((pair) => pair.includes(id)) * columns.length + columns.indexOf('(codes).best.greater')];
  expect(best('spaced')).toBe(1);
  expect(best('other')).toBeCloseTo(1 / 5);
});
