import { setImmediate } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { Communities } from '../../src/engine/analytics/communities/communities.ts';
import { clusterMap, duplicatesOf, edgeMap, foldEdges, foldMoves, Reader } from './checks.ts';
import { names, World } from './world.ts';

/** Every point lists the ten that lie `shift` further round. */
function ring(world, ids, shift, score = 0.1) {
  for (const [i, id] of ids.entries()) {
    world.set(
      id,
      Array.from({ length: 10 }, (_, j) => [ids[(i + shift + j) % ids.length], score]),
    );
  }
}

async function ringWorld(size = 500) {
  const world = new World();
  ring(world, names(size), 1);
  await world.step();
  return world;
}

const edgeReader = async (world, after = null) => new Reader(await world.graph.watchEdges({ after }), foldEdges);

describe('edges', () => {
  test('all the parts of a snapshot show one revision, however the graph moves on', async () => {
    const world = await ringWorld();
    const first = edgeMap(world.edges);
    const reader = await edgeReader(world);
    do {
      await reader.read(1);
      world.delete(world.ids.at(-1));
      ring(world, world.ids, world.revision + 1);
      await world.step();
    } while (reader.events.at(-1).partial);
    expect(reader.events.map(({ reset, revision }) => `${reset} ${revision}`)).toEqual([
      'true 1',
      'false 1',
      'false 1',
    ]);
    expect(reader.state).toEqual(first);
    expect(await reader.read()).toEqual(edgeMap(world.edges));
    expect(new Set(reader.events.map(({ revision }) => revision))).toEqual(new Set([1, 4]));
  });

  test('a reader can resume from the cursor of any part', async () => {
    const world = await ringWorld();
    const state = new Map();
    let [cursor, resets] = [null, 0];
    for (let turn = 0; turn < 30; turn++) {
      const reader = await edgeReader(world, cursor);
      reader.state = state;
      await reader.read(1);
      cursor = reader.events[0]?.cursor ?? cursor;
      resets += reader.events[0]?.reset ? 1 : 0;
      if (turn > 8 || turn % 2 === 1) continue;
      ring(world, world.ids, 3 * turn + 2);
      await world.step();
    }
    expect(state).toEqual(edgeMap(world.edges));
    expect(resets).toBe(1);
  });

  test('a cursor that is garbled, or from before a restart, starts over', async () => {
    const world = await ringWorld(20);
    const startsOver = async (after) => {
      const reader = await edgeReader(world, after);
      expect(await reader.read()).toEqual(edgeMap(world.edges));
      expect(reader.events[0].reset).toBe(true);
      return reader.events[0].cursor;
    };
    const cursor = await startsOver(null);
    for (const bad of ['', 'nonsense', '....', cursor.slice(0, -1), `1${cursor.slice(1)}`]) await startsOver(bad);
    await world.restart();
    await startsOver(cursor);
  });

  test('a rebuild sends only the edges that differ, also to a reader that was away', async () => {
    const world = await ringWorld(20);
    const [open, away] = [await edgeReader(world), await edgeReader(world)];
    await Promise.all([open.read(), away.read()]);
    world.delete('p0');
    world.set('p5', [['p6', 0.7]]);
    world.link(['x', 'y', 0.9]);
    await world.step({ reset: true });
    const back = await edgeReader(world, away.events.at(-1).cursor);
    [back.state, open.events] = [away.state, []];
    // Folding refuses an edge that is repeated.
    for (const reader of [open, back]) {
      expect(await reader.read()).toEqual(edgeMap(world.edges));
      expect(reader.events.map(({ reset }) => reset)).toEqual([false]);
    }
  });

  test('history is bounded: an old cursor starts over, while an open reader still gets changes', async () => {
    // History is counted in edges, so with a large k it holds few neighborhoods.
    const world = new World({ k: 1_000, candidates: 1_000 });
    await world.step();
    const churn = async (from, to) => {
      for (let round = from; round < to; round++) {
        for (const id of world.ids) world.delete(id);
        ring(world, names(100, `r${round}-`), 1);
        await world.step();
      }
    };
    const [open, closed] = [await edgeReader(world), await world.graph.watchEdges()];
    await open.read(1);
    const { cursor } = (await closed.next()).value;
    await closed.return();
    await churn(0, 10);
    expect(await open.read()).toEqual(edgeMap(world.edges));
    expect(open.events.filter(({ reset }) => reset)).toHaveLength(1);
    await churn(10, 40);
    for (const reader of [open, await edgeReader(world, cursor)]) {
      reader.events = [];
      expect(await reader.read()).toEqual(edgeMap(world.edges));
      expect(reader.events.some(({ reset }) => reset)).toBe(true);
    }
  });
});

test('a snapshot of clusters comes in parts, and stays exact while points move', async () => {
  const world = new World();
  world.link(...names(2_500).map((id) => [id, `${id}'`, 0.9]));
  await world.step();
  const reader = new Reader(await world.graph.watchClusters({ kind: 'DUPLICATES', snapshot: true }), foldMoves);
  await reader.read(1);
  for (const id of ['p0', 'p2499']) world.delete(id);
  world.link(['p1', 'x', 0.99], ['p2498', 'y', 0.99]);
  await world.step();
  expect(await reader.read()).toEqual(await clusterMap(world.graph, 'DUPLICATES', world.ids));
  expect(reader.events.length).toBeGreaterThan(2);
});

test('a slow reader hears nothing of what came and went', async () => {
  const world = await ringWorld(20);
  const readers = [
    await edgeReader(world),
    new Reader(await world.graph.watchClusters({ kind: 'DUPLICATES' }), foldMoves),
  ];
  await readers[0].read(1);
  world.link(['x', 'y', 0.9]);
  await world.step();
  for (const id of ['x', 'y']) world.delete(id);
  await world.step();
  for (const reader of readers) await reader.read();
  expect(readers.map(({ events }) => events.length)).toEqual([1, 0]);
});

test.each([true, false])('queries during a long step see the whole of the step before (reset: %s)', async (reset) => {
  const world = new World();
  const ids = names(3_000);
  const pairUp = (shift, label) => {
    for (const [i, id] of ids.entries()) {
      world.set(id, [[ids[i ^ shift], 0.9]]);
      world.label(id, i % 4 === 0 ? label : i === 1 ? `rare ${label}` : null);
    }
  };
  const [readClusters, readLabels] = [
    () => world.graph.clustersOf('DUPLICATES', ids.slice(0, 4)),
    () => world.graph.predictions([...ids.slice(0, 4), ...ids.slice(-4)], 5),
  ].map((read) => async () => JSON.stringify(await read()));
  const read = () => Promise.all([readClusters(), readLabels()]);
  pairUp(1, 'one');
  await world.step();
  const before = await read();
  pairUp(2, 'one');
  let done = false;
  const stepping = world.step({ reset }).then(() => {
    done = true;
  });
  const seen = [];
  while (!done) seen.push((await Promise.all([read(), setImmediate()]))[0]);
  await stepping;
  const after = await read();
  expect(after).not.toEqual(before);
  expect(seen[0]).toEqual(before);
  for (const answers of seen) expect([before, after]).toContainEqual(answers);
});

test('edges go out while the consumers are still at an earlier step', async () => {
  const world = await ringWorld(20);
  const reader = await edgeReader(world);
  let finish;
  const stuck = new Promise((resolve) => {
    finish = resolve;
  });
  vi.spyOn(Communities.prototype, 'settle').mockReturnValueOnce(stuck);
  for (const id of ['x', 'y', 'z']) {
    world.link([id, `${id}'`, 0.9]);
    if (id === 'z') world.delete('x');
    await world.send({ reset: id === 'y' });
    expect(await reader.read()).toEqual(edgeMap(world.edges));
  }
  expect(await duplicatesOf(world.graph, world.ids)).toEqual([]);
  finish();
  await world.analytics.settled();
  expect(await duplicatesOf(world.graph, [...world.ids, 'x'])).toEqual([
    ['y', "y'"],
    ['z', "z'"],
  ]);
});

test('a step that a reset cuts short counts for nothing', async () => {
  const world = await ringWorld(20);
  const reader = await edgeReader(world);
  const first = new Map(await reader.read());
  ring(world, names(30, 'q'), 1);
  await world.analytics.take(world.deltas({ parts: 2 })[0]);
  expect(await reader.read()).toEqual(first);
  for (const id of names(30, 'q')) world.delete(id);
  await world.step({ reset: true });
  expect(await reader.read()).toEqual(first);
});

test.each([true, false])(
  'queries wait for the first step, and closing ends everything (inline: %s)',
  async (inline) => {
    const world = new World({}, { inline });
    world.link(['a', 'b', 0.9]);
    const [early, opening] = [world.graph.clustersOf('DUPLICATES', ['a']), world.graph.watchPredictions()];
    await world.step();
    expect(await early).toMatchObject([{ size: 2 }]);
    const waiting = (await opening).next();
    await world.analytics.close();
    expect(await waiting).toEqual({ done: true, value: undefined });
    await expect(world.graph.getCluster('d0000001')).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  },
);

describe('an attached consumer', () => {
  test('is told exactly the edges, until it is detached', async () => {
    const world = await ringWorld();
    const [edges, rounds] = [new Map(), []];
    const detach = world.graph.attach({
      reset: () => edges.clear(),
      addEdge(source, target, score) {
        if (edges.has(`${source} ${target}`)) throw new Error('added twice');
        edges.set(`${source} ${target}`, score);
      },
      removeEdge(source, target, score) {
        if (edges.get(`${source} ${target}`) !== score) throw new Error('removed with another score');
        edges.delete(`${source} ${target}`);
      },
      settle: (revision) => void rounds.push(revision),
    });
    await expect.poll(() => rounds).toEqual([1]);
    ring(world, world.ids, 3, 0.2);
    await world.step();
    await expect.poll(() => rounds).toEqual([1, 2]);
    expect(edges).toEqual(edgeMap(world.edges));
    detach();
    world.delete('p0');
    await world.step();
    await (await edgeReader(world)).read();
    expect([rounds, world.logged]).toEqual([[1, 2], []]);
  });

  test('that throws is detached, and its error logged', async () => {
    const world = await ringWorld(20);
    const nothing = () => {};
    const settle = () => Promise.reject(new Error('out of ink'));
    world.graph.attach({ reset: nothing, addEdge: nothing, removeEdge: nothing, settle });
    await expect.poll(() => world.logged).toEqual([expect.stringContaining('out of ink')]);
  });
});
