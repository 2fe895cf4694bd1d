import { expect, test } from 'vitest';
import { dice, everyType, open, randomFeatures, times } from './world.ts';

test('each effect is what the score loses when that feature is masked, largest first', async () => {
  const engine = await open({ config: { features: everyType } });
  const roll = dice(1);
  const ids = times(150, (i) => `p${i}`);
  const points = ids.map((id) => ({ id, features: randomFeatures(roll, ids) }));
  await engine.upsertPoints(points.map((point) => ({ ...point, label: point.features.title?.[0] })));
  await engine.refresh();
  let effects = 0;
  for (let i = 0; i < 40; i += 2) {
    const [a, b] = [points[i].features, points[i + 1].features];
    const without = (name) => ({ a: { features: { ...a, [name]: null } }, b: { features: { ...b, [name]: null } } });
    const [explanation] = await engine.explain([without('extra')]);
    const names = explanation.map(({ feature }) => feature);
    expect(names.toSorted()).toEqual(
      Object.keys({ ...a, ...b })
        .filter((name) => name !== 'extra')
        .sort(),
    );
    const [whole, ...masked] = await engine.similarities(['extra', ...names].map(without));
    expect(explanation.map(({ effect }) => effect)).toEqual(masked.map((score) => whole - score));
    const sizes = explanation.map(({ effect }) => Math.abs(effect));
    expect(sizes).toEqual(sizes.toSorted((x, y) => y - x));
    effects += sizes.filter((size) => size > 0).length;
  }
  expect(effects).toBeGreaterThan(30);
});

test('shared words come rarest first, and an unknown point has no explanation', async () => {
  const engine = await open({ config: { features: { name: { type: 'text' } } } });
  const names = ['the old zither', 'The old Zither case', 'the old boat', ...times(9, (i) => `the n${i}`)];
  await engine.upsertPoints(names.map((name, i) => ({ id: `p${i}`, features: { name } })));
  await engine.refresh();
  const [known, unknown] = await engine.explain(['p1', 'nobody'].map((id) => ({ a: { id: 'p0' }, b: { id } })));
  expect([known[0].shared, known[0].effect > 0, unknown]).toEqual([['zither', 'old', 'the'], true, null]);
});
