import { expect, onTestFinished, test, vi } from 'vitest';
import { openLocalEngine } from '../../src/engine/open.ts';
import { times } from './world.ts';

/** A fitted graph under `refresh: auto`, on a clock that the test moves. */
async function reviewed(featuresOf = (i) => ({ name: `n${i}` })) {
  const points = times(50, (i) => ({ id: `p${i}`, features: featuresOf(i) }));
  const local = await openLocalEngine({ threads: 0, liveGraph: false, load: (loader) => loader.upsertPoints(points) });
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  const refresh = vi.spyOn(local.epochs, 'refresh');
  const engine = local.serve();
  onTestFinished(() => engine.close().then(() => void vi.useRealTimers()));
  return { engine, refresh, judge: (i) => engine.judgePairs([{ a: 'p0', b: `p${i + 1}`, similar: false }]) };
}

test('the first few judgements and labels refit the model only after a quiet minute', async () => {
  const { engine, refresh, judge } = await reviewed();
  for (let i = 0; i < 3; i++) {
    await judge(i);
    await vi.advanceTimersByTimeAsync(50_000);
  }
  await engine.setLabels([{ id: 'p1', label: 'red' }]);
  await vi.advanceTimersByTimeAsync(50_000);
  expect(refresh).not.toHaveBeenCalled();
  await engine.upsertPoints([{ id: 'p1', features: { name: 'a write that is no answer' } }]);
  await vi.advanceTimersByTimeAsync(11_000);
  expect(refresh).toHaveBeenCalledOnce();
});

test('ten judgements refit it at once', async () => {
  const { refresh, judge } = await reviewed();
  for (let i = 0; i < 10; i++) {
    expect(refresh).not.toHaveBeenCalled();
    await judge(i);
    await vi.advanceTimersByTimeAsync(1_000);
  }
  expect(refresh).toHaveBeenCalledOnce();
});

test('the first label of a graph with long texts refits it at once, since near copies are tied only from then on', async () => {
  const { engine, refresh } = await reviewed((i) => ({
    about: `a text of more words than any name would have, numbered ${i}`,
  }));
  await engine.setLabels([{ id: 'p1', label: 'spam' }]);
  await vi.advanceTimersByTimeAsync(300);
  expect(refresh).toHaveBeenCalledOnce();
});
