import { expect, test } from 'vitest';
import { allNeighborhoods, dice, everyType, idsOf, open, plain, randomFeatures, randomWrite, times } from './world.ts';

const ids = times(90, (i) => `p${i}`);

/** Folds a stream in the background, from the differences alone. */
function fold(stream) {
  const state = { exists: undefined, neighbors: new Map(), whole: [], faults: [] };
  (async () => {
    for await (const { exists, added, removed, updated, neighbors } of stream) {
      if (exists === state.exists && added.length + removed.length + updated.length === 0)
        state.faults.push('empty event');
      for (const id of removed) if (!state.neighbors.delete(id)) state.faults.push(`${id} was not there`);
      for (const entry of plain([...added, ...updated])) state.neighbors.set(entry[0], entry);
      Object.assign(state, { exists, whole: plain(neighbors) });
    }
  })();
  return () => {
    const folded = [...state.neighbors.values()].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1));
    return { neighbors: state.exists ? folded : null, whole: state.whole, faults: state.faults };
  };
}

test.each([
  { seed: 1, threads: 0 },
  { seed: 2, threads: 2 },
  { seed: 3, threads: 2, kernel: 'typescript' },
  { seed: 4, threads: 0, embedding: { normalize: false } },
])('folded watch events equal a fresh query: %j', async ({ seed, embedding, ...options }) => {
  const engine = await open({ config: { features: everyType, embedding }, ...options });
  const [roll, model] = [dice(seed), new Map()];
  const watchOne = async () => {
    const point = roll.random() < 0.6 ? { id: roll.pick(ids) } : { features: randomFeatures(roll, ids) };
    const query = {
      k: 1 + roll.int(6),
      candidates: roll.pick([2, 5, 12, 100]),
      minScore: roll.pick([null, 0.02]),
      minOverlap: roll.pick([null, 0.02]),
      where: roll.pick([null, [{ feature: 'price', min: 1 }], [{ feature: 'kind', noneOf: ['p'] }]]),
    };
    const stream = await engine.watch(point, query);
    return { point, query, stream, state: fold(stream) };
  };
  const watches = await Promise.all(times(25, watchOne));
  for (let round = 0; round < 24; round++) {
    for (let i = roll.int(20); i >= 0; i--) await randomWrite(engine, model, roll, ids);
    if (round % 10 === 9) await engine.refresh();
    for (const position of times(3, () => roll.int(watches.length))) {
      await watches[position].stream.return();
      watches[position] = await watchOne();
    }
    for (const { point, query, state } of watches) {
      const neighbors = plain((await engine.neighborhoods([point], query))[0]);
      await expect
        .poll(state, { interval: 2, timeout: 20_000 })
        .toEqual({ neighbors, whole: neighbors ?? [], faults: [] });
    }
  }
});

test('a reader that was away gets one merged event, and leaving ends a waiting read', async () => {
  const engine = await open();
  const stream = await engine.watch({ features: { name: 'oak' } });
  const witness = fold(await engine.watch({ features: { name: 'oak' } }));
  expect((await stream.next()).value.neighbors).toEqual([]);
  for (let i = 0; i < 200; i++) {
    await engine.upsertPoints([{ id: `p${i}`, features: { name: 'oak' } }]);
    await engine.deletePoints([`p${i - 1}`]);
  }
  await expect.poll(() => witness().whole.map(([id]) => id)).toEqual(['p199']);
  const { value } = await stream.next();
  expect([idsOf(value.added), value.removed]).toEqual([['p199'], []]);
  const waiting = stream.next();
  await stream.return();
  expect([(await waiting).done, (await engine.status()).watches]).toEqual([true, 1]);
});

test.each([
  { seed: 1, threads: 0, candidates: 4 },
  { seed: 2, threads: 2, candidates: 12 },
  { seed: 3, threads: 0, candidates: 100 },
])('the settled live graph equals neighbors of every point: %j', async ({ seed, threads, candidates }) => {
  const engine = await open({ config: { features: everyType, graph: { k: 3, candidates } }, threads, liveGraph: true });
  const [roll, model] = [dice(seed), new Map()];
  const copied = randomFeatures(dice(2), ids);
  const make = () => (roll.random() < 0.3 ? { ...copied, own: [1] } : randomFeatures(roll, ids));
  for (let round = 0; round < 40; round++) {
    for (let i = roll.int(10); i >= 0; i--) await randomWrite(engine, model, roll, ids, make);
    if (round % 15 === 14) await engine.refresh();
    const { settledRevision, revision, backlog } = await engine.status({ settled: true });
    expect([settledRevision, backlog]).toEqual([revision, 0]);
    const edges = [];
    for await (const { upserted, partial } of await engine.live.watchEdges()) {
      edges.push(...upserted.map(({ source, target, score }) => `${source} ${target} ${score}`));
      if (!partial) break;
    }
    const expected = (await allNeighborhoods(engine, ids)).flatMap((neighbors, i) =>
      (neighbors ?? []).map(([target, score]) => `${ids[i]} ${target} ${score}`),
    );
    expect(edges.sort()).toEqual(expected.sort());
  }
});
