import { expect, onTestFinished, test, vi } from 'vitest';
import { OwnEdges } from '../../src/engine/graph/shard-edges.ts';
import { NextGeneration } from '../../src/engine/state/next-generation.ts';
import { LocalSource } from '../../src/engine/tracking/local-source.ts';
import { edgesOf } from '../cluster/world.ts';
import { dice, open, randomFeatures, times } from '../engine/world.ts';
import { foldEdges, Reader } from './checks.ts';
import { changingGraph, expectCurrentAcrossEpochs } from './epoch-change.ts';

const ids = times(200, (i) => `p${i}`);

async function settledGraph() {
  const [engine, roll] = [await open(changingGraph), dice(1)];
  await engine.upsertPoints(ids.map((id) => ({ id, features: randomFeatures(roll, ids) })));
  await engine.refresh();
  await engine.status({ settled: true });
  return engine;
}

test.each([
  { seed: 1, threads: 0 },
  { seed: 2, threads: 2 },
])('the old graph stays current until the new one is ready, and only differences are sent: %j', async (options) => {
  await expectCurrentAcrossEpochs(await open({ ...changingGraph, threads: options.threads }), options.seed);
});

test('nothing is searched for after the switch', async () => {
  const engine = await settledGraph();
  const search = vi.spyOn(LocalSource.prototype, 'search');
  onTestFinished(() => search.mockRestore());
  await engine.refresh();
  expect(search).toHaveBeenCalled();
  const { revision } = await engine.status({ settled: true });
  expect(search.mock.calls.filter(([, , moment]) => moment.revision === revision)).toEqual([]);
});

test('after a switch that fails, the old graph goes on, and so does the next refresh', async () => {
  const engine = await settledGraph();
  const reader = new Reader(await engine.live.watchEdges(), foldEdges);
  const finish = vi.spyOn(NextGeneration.prototype, 'finish').mockRejectedValueOnce(new Error('no room'));
  onTestFinished(() => finish.mockRestore());
  await expect(engine.refresh()).rejects.toThrow('no room');
  for (const next of [() => {}, () => engine.refresh()]) {
    await engine.upsertPoints([{ id: 'p1', features: { title: 'red oak', tags: ['a'] } }]);
    await next();
    await engine.status({ settled: true });
    expect(await reader.read()).toEqual(await edgesOf(engine, ids));
  }
});

test('closing calls off a refresh that waits for the live graph', async () => {
  const engine = await settledGraph();
  const prepare = vi.spyOn(OwnEdges.prototype, 'prepare');
  prepare.mockImplementation(() => new Promise((resolve) => setTimeout(resolve, 2, 1)));
  onTestFinished(() => prepare.mockRestore());
  const refused = expect(engine.refresh()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await vi.waitFor(() => expect(prepare).toHaveBeenCalled(), { timeout: 60_000 });
  await engine.close();
  await refused;
});
