import { expect, test, vi } from 'vitest';
import { PairMemo } from '../../src/engine/reading/pair-memo.ts';
import { PairFeatures } from '../../src/engine/scoring/pair-features.ts';
import { dice, open, times } from './world.ts';

function read(memo, a, b, model) {
  const out = new Float32Array(1);
  memo.read(a, Uint32Array.of(b), model, out, 0, 1);
  return out[0];
}

test('it gives a pair the score that it was last given, either way round, or none', () => {
  const { int, pick, random } = dice(1);
  const [memo, plain] = [new PairMemo(), new Map()];
  const slot = () => pick([int(150), 2 ** 24 - 1 - int(30)]);
  let hits = 0;
  for (let step = 0; step < 100_000; step++) {
    const [a, b, model] = [slot(), slot(), int(2)];
    const key = `${Math.min(a, b)} ${Math.max(a, b)} ${model}`;
    const found = read(new PairMemo(memo.shared), b, a, model);
    if (!Number.isNaN(found) && ++hits && found !== plain.get(key)) expect.fail(`${key} has ${found}`);
    plain.set(key, pick([0, 1, Math.fround(random())]));
    memo.write(a, b, model, plain.get(key));
    // Enough to use up every stamp, which brings back the one that the entries have.
    for (let times = step === 50_000 ? 2 ** 15 - 1 : Number(step % 30_000 === 0); times > 0; times--) {
      memo.forget();
      plain.clear();
    }
  }
  expect(hits).toBeGreaterThan(20_000);
});

test('the live graph scores two points that list each other once', async () => {
  const { random } = dice(2);
  const points = times(90, (i) => ({ id: `p${i}`, features: { kind: 'same', size: random() } }));
  const fill = vi.spyOn(PairFeatures.prototype, 'fill');
  const load = (loader) => loader.upsertPoints(points);
  const engine = await open({ config: { refresh: 'manual', graph: { duplicateThreshold: 1 } }, load, liveGraph: true });
  fill.mockClear();
  await engine.status({ settled: true });
  const scored = fill.mock.calls.reduce((sum, [, , count]) => sum + count, 0);
  fill.mockRestore();
  // Every point lists every other. Pairs within one run of the model, and a few that collide, are scored twice.
  expect(scored / ((90 * 89) / 2)).toBeGreaterThanOrEqual(1);
  expect(scored / ((90 * 89) / 2)).toBeLessThan(1.25);
});
