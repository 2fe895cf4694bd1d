import { describe, expect, test } from 'vitest';
import { hashText } from '../../src/engine/hash.ts';
import {
  allKernels,
  allNeighborhoods,
  dice,
  everyType,
  idsOf,
  open,
  plain,
  randomFeatures,
  randomWrite,
  scratchFolder,
  times,
} from './world.ts';

const ids = times(70, (i) => `p${i}`);
const config = { features: everyType, graph: { k: 5, candidates: 9 } };
const toPoints = (entries) => entries.map(([id, features]) => ({ id, features }));

async function churn(engine, seed, writes) {
  const [roll, model] = [dice(seed), new Map()];
  for (let i = 0; i < writes; i++) {
    await randomWrite(engine, model, roll, ids);
    if (i === writes >> 1) await engine.refresh();
  }
  return model;
}

test('every kernel gives the same neighbors, scores and overlaps', async () => {
  const answers = [];
  for (const kernel of allKernels) {
    const engine = await open({ config, kernel });
    await churn(engine, 1, 150);
    expect((await engine.status()).kernel).toBe(kernel);
    answers.push(await allNeighborhoods(engine, ids));
  }
  expect(answers[0].flat().length).toBeGreaterThan(150);
  for (const answer of answers) expect(answer).toEqual(answers[0]);
});

test.each([1, 2, 3])('arrival order, deletes and restarts leave no trace (seed %i)', async (seed) => {
  const data = scratchFolder();
  const worn = await open({ config, data, threads: 2 });
  const model = await churn(worn, seed, 120);
  const labels = [...model.keys()]
    .filter((_, i) => i % 2 === 0)
    .map((id) => ({ id, label: `l${id.length + (id < 'p4')}` }));
  await worn.setLabels(labels);
  const before = await allNeighborhoods(worn, ids);
  await worn.close();
  const restarted = await open({ config, data });
  expect(await allNeighborhoods(restarted, ids)).toEqual(before);

  const reversed = Object.fromEntries(Object.entries(everyType).reverse());
  const fresh = await open({ config: { ...config, features: reversed } });
  await fresh.upsertPoints(toPoints(dice(seed).shuffle([...model])));
  await fresh.setLabels(labels.toReversed());
  await Promise.all([restarted.refresh(), fresh.refresh()]);
  expect(await allNeighborhoods(restarted, ids)).toEqual(await allNeighborhoods(fresh, ids));
  const list = async (engine) => (await engine.listPoints({ first: 100 })).items.map((point) => point.toJSON());
  expect(await list(restarted)).toEqual(await list(fresh));
});

test('neighbors are the best-scored of the highest overlaps, with ties cut by the hash of the id', async () => {
  const engine = await open({ config });
  const model = await churn(engine, 4, 150);
  for (const id of model.keys()) {
    const uncut = plain(await engine.neighbors({ id }, { k: 100, candidates: 100 }));
    const candidates = uncut.toSorted((a, b) => b[2] - a[2] || hashText(a[0]) - hashText(b[0])).slice(0, 9);
    const best = candidates.sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)).slice(0, 5);
    expect(plain(await engine.neighbors({ id }))).toEqual(best);
    if (uncut.length === 0) continue;
    const [, minScore, minOverlap] = uncut[uncut.length >> 1];
    const above = uncut.filter(([, score, overlap]) => score >= minScore && overlap >= minOverlap);
    expect(plain(await engine.neighbors({ id }, { k: 100, candidates: 100, minScore, minOverlap }))).toEqual(above);
  }
});

test("a pair's score and overlap depend on neither its order nor its batch", async () => {
  const engine = await open({ config });
  const model = await churn(engine, 5, 150);
  const stored = [...model.keys()];
  const edges = new Map();
  (await allNeighborhoods(engine, stored, { k: 100 })).forEach((neighbors, i) => {
    for (const [id, ...rest] of neighbors) edges.set(`${stored[i]} ${id}`, rest);
  });
  expect(edges.size).toBeGreaterThan(500);
  for (const [key, [score, overlap]] of edges) {
    const [a, b] = key.split(' ');
    expect(score >= 0 && score <= 1).toBe(true);
    expect(edges.get(`${b} ${a}`)).toEqual([score, overlap]);
    if (a < 'p2') expect(await engine.similarities([{ a: { id: a }, b: { id: b } }])).toEqual([score]);
  }
});

describe.each([
  { name: 'normalised', embedding: {} },
  { name: "the paper's IDF weights", embedding: { normalize: false } },
  { name: 'unit weights', embedding: { normalize: false, idf: false } },
  { name: 'IDF-S', embedding: { idfTableSize: 3 } },
])('with $name', ({ embedding }) => {
  test('uncut candidates are exactly the points that share a bucket', async () => {
    const engine = await open({ config: { features: { own: { type: 'buckets' } }, embedding } });
    const [roll, model] = [dice(6), new Map()];
    for (let i = 0; i < 200; i++) {
      // Every point of the first epoch has the bucket "all", whose plain IDF is zero.
      const make = () => ({ own: [...times(roll.int(4), () => roll.int(40)), ...(i < 100 ? ['all'] : [])] });
      await randomWrite(engine, model, roll, ids, make);
      if (i === 99) await engine.refresh();
      if (i % 20 !== 19) continue;
      for (const [id, { own }] of model) {
        const sharing = [...model].filter(([other, theirs]) => other !== id && theirs.own.some((b) => own.includes(b)));
        const found = await engine.neighbors({ id }, { k: 1000 });
        expect(idsOf(found).sort()).toEqual(sharing.map(([other]) => other).sort());
      }
    }
  });
});

test('every sequence of three writes on two points gives what the final points alone give', async () => {
  const features = { tags: { type: 'set' } };
  const values = [['a'], ['a', 'b'], null];
  const moves = ['x', 'y'].flatMap((id) => values.map((tags) => ({ id, tags })));
  const engine = await open({ config: { features } });
  await engine.upsertPoints([{ id: 'fixed', features: { tags: ['b'] } }]);
  const seen = new Map();
  for (const sequence of moves.flatMap((a) => moves.flatMap((b) => moves.map((c) => [a, b, c])))) {
    const state = { x: null, y: null };
    // Not awaited one by one, so that they are staged as one group.
    await Promise.all([
      engine.deletePoints(['x', 'y']),
      ...sequence.map(({ id, tags }) => {
        state[id] = tags;
        return tags ? engine.upsertPoints([{ id, features: { tags } }]) : engine.deletePoints([id]);
      }),
    ]);
    const answer = await allNeighborhoods(engine, ['x', 'y', 'fixed']);
    expect(answer.map((neighbors) => neighbors !== null)).toEqual([!!state.x, !!state.y, true]);
    expect(answer).toEqual(seen.get(JSON.stringify(state)) ?? answer);
    seen.set(JSON.stringify(state), answer);
  }
  expect(seen.size).toBe(9);
});

test('a refresh loses none of the writes that arrive while it runs', async () => {
  const engine = await open({ config, threads: 2 });
  const [roll, model] = [dice(8), new Map()];
  const many = times(600, (i) => `p${i}`);
  for (const id of many) model.set(id, { ...randomFeatures(roll, many), own: ['all'] });
  await engine.upsertPoints(toPoints([...model]));
  let done = false;
  const refreshing = engine.refresh().finally(() => {
    done = true;
  });
  let writes = 0;
  for (; !done; writes++)
    await randomWrite(engine, model, roll, many, () => ({ ...randomFeatures(roll, many), own: ['all'] }));
  expect([(await refreshing).number, writes > 3]).toEqual([1, true]);
  const found = await engine.neighbors({ features: { own: ['all'] } }, { k: 1000 });
  expect(new Map(found.map(({ point }) => [point.id, point.features]))).toEqual(model);
  expect(found).toHaveLength(model.size);
});

test('a large read is at one revision, while writes go on beside it', async () => {
  const engine = await open({
    config: { features: { tags: { type: 'set' }, round: { type: 'payload' } } },
    threads: 2,
  });
  const write = (round) => engine.upsertPoints(ids.map((id) => ({ id, features: { tags: ['t'], round } })));
  await write(0);
  let done = false;
  const reading = engine.neighborhoods(times(3000, (i) => ({ id: ids[i % ids.length] }))).finally(() => {
    done = true;
  });
  let round = 0;
  while (!done) await write(++round);
  expect(round).toBeGreaterThan(1);
  expect(new Set((await reading).flat().map(({ point }) => point.features.round))).toEqual(new Set([0]));
});
