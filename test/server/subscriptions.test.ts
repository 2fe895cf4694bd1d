import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as op from './generated/operations.ts';
import { eventually, follow, serve } from './harness.ts';

const WORDS = ['amber', 'birch', 'cedar', 'delta', 'ember', 'flint'];
const id = fc.integer({ min: 0, max: 15 }).map((n) => `p${n}`);
const label = fc.constantFrom('x', 'y', null);
// So few values that ties and exact copies are common.
const features = fc.record({
  name: fc.subarray(WORDS, { minLength: 1, maxLength: 2 }).map((words) => words.join(' ')),
  tags: fc.subarray(['a', 'b', 'c']),
});
const some = (item) => fc.array(item, { minLength: 1, maxLength: 4 });
const step = fc.oneof(
  { weight: 10, arbitrary: some(fc.record({ id, features })).map((points) => [op.UpsertDocument, { points }]) },
  { weight: 3, arbitrary: fc.record({ id, features }).map((point) => [op.UpdateDocument, { points: [point] }]) },
  { weight: 4, arbitrary: some(id).map((ids) => [op.DeleteDocument, { ids }]) },
  { weight: 4, arbitrary: fc.record({ id, label }).map((one) => [op.SetLabelsDocument, { labels: [one] }]) },
  { weight: 1, arbitrary: fc.constant([op.RefreshDocument, { retrain: false }]) },
);

/** Bursts of concurrent writes, with a check after each. Some name a point that is absent, and are refused. */
async function replay(seed, { post }, check) {
  for (const burst of fc.sample(some(step), { seed, numRuns: 20 })) {
    for (const { errors = [] } of await Promise.all(burst.map(([query, variables]) => post(query, variables)))) {
      expect(errors.filter(({ extensions }) => extensions.code !== 'NOT_FOUND')).toEqual([]);
    }
    await check();
  }
}

function subscriber(served, transport) {
  const socket = served.connect();
  return async (query, variables, apply) =>
    follow(transport === 'SSE' ? await served.events(query, variables) : socket.iterate(query, variables), apply);
}

const scores = (neighbors) => new Map(neighbors.map(({ point, score }) => [point.id, score]));
const config = { graph: { k: 3, candidates: 5 }, labels: 'seed' };

describe.each([
  ['WebSocket', 1, 0],
  ['WebSocket', 2, 2],
  ['SSE', 3, 0],
])('over %s (seed %i, %i threads)', (transport, seed, threads) => {
  test('folded neighborhoodChanged events equal a fresh query', async () => {
    const served = await serve({ points: [], config, threads });
    const subscribe = subscriber(served, transport);
    const watches = [
      { point: { id: 'p0' } },
      { point: { id: 'p1' }, k: 2, candidates: 2 },
      { point: { id: 'p2' }, k: 16, minScore: 0.3 },
      { point: { features: { name: 'amber birch', tags: ['a'] } }, where: [{ feature: 'tags', anyOf: ['a', 'b'] }] },
    ].map((variables) => ({ variables, folded: new Map(), last: undefined, events: 0 }));

    for (const watch of watches) {
      await subscribe(op.NeighborhoodChangedDocument, watch.variables, (change) => {
        expect(change.revision).toBeGreaterThan(watch.last?.revision ?? -1);
        for (const gone of change.removed) expect(watch.folded.delete(gone)).toBe(true);
        for (const { point } of change.added) expect(watch.folded.has(point.id)).toBe(false);
        for (const { point } of change.updated) expect(watch.folded.has(point.id)).toBe(true);
        for (const { point, score } of [...change.added, ...change.updated]) watch.folded.set(point.id, score);
        expect(watch.folded).toEqual(scores(change.neighbors));
        watch.last = change;
        watch.events++;
      });
    }
    await replay(seed, served, async () => {
      for (const watch of watches) {
        const { data } = await served.post(op.NeighborsDocument, watch.variables);
        await eventually(() => {
          expect(watch.last.exists).toBe(data !== null);
          expect([...scores(watch.last.neighbors)]).toEqual([...scores(data?.neighbors ?? [])]);
        });
      }
    });
    for (const { events } of watches) expect(events).toBeGreaterThan(2);
  });

  test('folded edge, cluster and prediction events equal the settled graph', async () => {
    const served = await serve({ points: [], config, threads });
    const subscribe = subscriber(served, transport);
    const folded = { edges: new Map(), duplicates: new Map(), community: new Map(), labels: new Map() };
    const largest = { edges: 0, duplicates: 0, community: 0, labels: 0 };

    await subscribe(op.GraphChangedDocument, {}, ({ reset, upserted, removed }) => {
      if (reset) folded.edges.clear();
      for (const { source, target } of removed) folded.edges.delete(`${source} ${target}`);
      for (const { source, target, score } of upserted) folded.edges.set(`${source} ${target}`, score);
    });
    for (const [kind, clusters] of Object.entries({ DUPLICATES: folded.duplicates, COMMUNITIES: folded.community })) {
      await subscribe(op.ClustersChangedDocument, { kind, snapshot: true }, ({ moves }) => {
        for (const { point, from, to } of moves) {
          expect(from).toBe(clusters.get(point) ?? null);
          if (to === null) clusters.delete(point);
          else clusters.set(point, to);
        }
      });
    }
    await subscribe(op.PredictionsChangedDocument, { snapshot: true }, ({ points }) => {
      for (const { id, prediction } of points) {
        if (prediction === null) folded.labels.delete(id);
        else folded.labels.set(id, prediction.label);
      }
    });

    await replay(seed, served, async () => {
      await served.ask(op.SettledDocument);
      const { nodes } = (await served.ask(op.LiveStateDocument)).points;
      const byId = (read) => new Map(nodes.map((node) => [node.id, read(node)]).filter(([, value]) => value));
      const queried = {
        edges: new Map(nodes.flatMap(({ id, neighbors }) => neighbors.map((n) => [`${id} ${n.point.id}`, n.score]))),
        duplicates: byId((node) => node.duplicates?.id),
        community: byId((node) => node.community?.id),
        labels: byId((node) => node.predictions[0]?.label),
      };
      await eventually(() => expect(folded).toEqual(queried));
      for (const name in largest) largest[name] = Math.max(largest[name], queried[name].size);
    });
    for (const name in largest) expect(largest[name], name).toBeGreaterThan(1);
  });
});

test('graphChanged goes on from a cursor without a reset', async () => {
  const { connect, ask } = await serve();
  await ask(op.SettledDocument);
  const stream = connect().iterate(op.GraphChangedDocument);
  let change = (await stream.next()).value.data.graphChanged;
  expect(change.reset).toBe(true);
  while (change.partial) change = (await stream.next()).value.data.graphChanged;
  await stream.return();
  await ask(op.DeleteDocument, { ids: ['apple2'] });
  await ask(op.SettledDocument);
  const { graphChanged } = (await connect().first(op.GraphChangedDocument, { after: change.cursor })).data;
  expect(graphChanged.reset).toBe(false);
  expect(graphChanged.removed).toContainEqual({ source: 'apple', target: 'apple2' });
});

test('fields nested in an event are read afresh for each event', async () => {
  const { connect, ask } = await serve();
  const stream = connect().iterate(`subscription { neighborhoodChanged(point: {id: "apple"}) {
    neighbors { point { id neighbors { point { id } } } }
  } }`);
  const secondHop = async () => JSON.stringify((await stream.next()).value.data.neighborhoodChanged);
  expect(await secondHop()).toContain('plum');
  await ask(op.DeleteDocument, { ids: ['plum'] });
  expect(await secondHop()).not.toContain('plum');
});

test('a client that accepts anything gets server-sent events', async () => {
  const stream = await (await serve()).events(op.NeighborhoodChangedDocument, { point: { id: 'new' } }, {});
  expect(stream.response.headers.get('content-type')).toBe('text/event-stream');
  expect((await stream.next()).value.data.neighborhoodChanged).toMatchObject({ exists: false, neighbors: [] });
});

test('a subscriber is told of a near copy of a harmful item, and not of an unrelated one', async () => {
  const listing = (id, name) => ({ id, features: { name } });
  const points = [
    listing('bad1', 'miracle pills cure every illness overnight no prescription'),
    listing('bad2', 'stolen credit card numbers fresh dumps cheap'),
    listing('bad3', 'forged passport and driving licence fast delivery'),
    listing('ok1', 'oak dining table with six chairs'),
    listing('ok2', 'mountain bike aluminium frame barely used'),
    listing('ok3', 'acoustic guitar including soft case'),
  ];
  const { ask, connect } = await serve({ points, config: { features: { name: { type: 'text' } } } });
  await ask(op.SetLabelsDocument, { labels: ['bad1', 'bad2', 'bad3'].map((id) => ({ id, label: 'harmful' })) });
  await ask(op.SettledDocument);
  const told = new Map();
  const terms = { label: 'harmful', minScore: 0.5, snapshot: true };
  follow(connect().iterate(op.PredictionsChangedDocument, terms), (change) => {
    for (const { id, prediction } of change.points) told.set(id, prediction);
  });
  await eventually(() => expect(told.size).toBe(3));

  await ask(op.UpsertDocument, { points: [listing('unrelated', 'pine dining table with four chairs')] });
  await ask(op.SettledDocument);
  await ask(op.UpsertDocument, {
    points: [listing('copy', 'Miracle pills cure every illness overnight, no prescripti0n!')],
  });
  await eventually(() => expect(told.get('copy')).toMatchObject({ label: 'harmful' }));
  expect([...told.keys()].sort()).toEqual(['bad1', 'bad2', 'bad3', 'copy']);
});
