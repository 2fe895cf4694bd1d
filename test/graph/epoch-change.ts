// A change of epoch under writes, on an embedded engine or on a cluster whose nodes run in this process.
import { expect, onTestFinished, vi } from 'vitest';
import { OwnEdges } from '../../src/engine/graph/shard-edges.ts';
import { edgesOf } from '../cluster/world.ts';
import { dice, everyType, randomFeatures, randomWrite, times } from '../engine/world.ts';
import { duplicatesOf, foldEdges } from './checks.ts';
import { batchDuplicateEdges, batchDuplicates } from './twins.ts';

export const changingGraph = {
  liveGraph: true,
  config: { features: everyType, graph: { k: 3, candidates: 8 }, refresh: 'manual' },
};

/** The next epoch's lists get only the parts that are `allowed`, and are not ready until they are `released`. */
function holdBack() {
  const { prepare } = OwnEdges.prototype;
  const gate = { allowed: 0, released: false, asked: 0 };
  const spy = vi.spyOn(OwnEdges.prototype, 'prepare').mockImplementation(async function (at, ms) {
    gate.asked++;
    if (gate.released) return prepare.call(this, at, ms);
    if (gate.allowed-- > 0) await prepare.call(this, at, 0);
    return new Promise((resolve) => setTimeout(resolve, 2, 1));
  });
  onTestFinished(() => spy.mockRestore());
  return gate;
}

export async function expectCurrentAcrossEpochs(engine, seed) {
  const [roll, model, ids] = [dice(seed), new Map(), times(400, (i) => `p${i}`)];
  const copied = randomFeatures(dice(2), ids);
  const make = () => (roll.random() < 0.1 ? { ...copied, own: [1] } : randomFeatures(roll, ids));
  await engine.upsertPoints(ids.slice(50).map((id) => ({ id, features: make() })));
  await engine.status({ settled: true });

  const seen = { edges: new Map(), resets: 0, error: undefined };
  const stream = await engine.live.watchEdges();
  (async () => {
    for await (const event of stream) {
      seen.resets += +event.reset;
      foldEdges(seen.edges, event);
    }
  })().catch((error) => Object.assign(seen, { error }));
  async function expectCurrent() {
    await engine.status({ settled: true });
    const edges = await edgesOf(engine, ids);
    await expect.poll(() => seen.error ?? seen.edges, { timeout: 30_000 }).toEqual(edges);
  }

  const [gate, resets] = [holdBack(), vi.spyOn(OwnEdges.prototype, 'reset')];
  onTestFinished(() => resets.mockRestore());
  for (let epoch = 0; epoch < 2; epoch++) {
    Object.assign(gate, { released: false, asked: 0 });
    const refreshing = engine.refresh();
    await expect.poll(() => gate.asked, { timeout: 60_000 }).toBeGreaterThan(0);
    for (let round = 0; round < 4; round++) {
      gate.allowed = 2;
      for (let i = roll.int(8); i >= 0; i--) await randomWrite(engine, model, roll, ids, make);
      await expectCurrent();
      expect(await engine.status()).toMatchObject({ epoch: { number: epoch }, fitting: { stage: 'edges' } });
    }
    gate.released = true;
    let switched = false;
    const writing = (async () => {
      while (!switched) await randomWrite(engine, model, roll, ids, make).then(() => engine.status({ settled: true }));
    })();
    await refreshing.finally(() => (switched = true));
    await writing;
    await expectCurrent();
    const alive = (await engine.getPoints(ids)).flatMap((point) => (point ? [point.id] : []));
    const batch = batchDuplicates(alive, await batchDuplicateEdges(engine, alive), [], engine.config.graph);
    expect(await duplicatesOf(engine.live, alive)).toEqual(batch);
  }
  expect(seen.resets).toBe(1);
  expect(
    resets.mock.calls.filter(([, prepared]) => !prepared),
    'rebuilds from nothing',
  ).toEqual([]);
}
