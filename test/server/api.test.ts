import { describe, expect, test, vi } from 'vitest';
import * as op from './generated/operations.ts';
import { features, fruit, manyPoints, serve } from './harness.ts';

const plain = (neighbors) =>
  neighbors.map(({ point, score, overlap }) => ({ point: { id: point.id }, score, overlap }));

describe('reads', () => {
  test('neighbors, neighborhoods and similarities give what the engine gives', async () => {
    const { ask, engine } = await serve();
    const described = { features: { name: 'red plum' } };
    const options = { k: 2, where: [{ feature: 'price', min: 4 }] };
    const { neighbors } = await ask(op.NeighborsDocument, { point: { id: 'apple' }, ...options });
    expect(neighbors).toHaveLength(2);
    expect(neighbors).toEqual(plain(await engine.neighbors({ id: 'apple' }, options)));

    const { neighborhoods } = await ask(op.NeighborhoodsDocument, { points: [{ id: 'nobody' }, described] });
    expect(neighborhoods).toEqual([null, plain(await engine.neighbors(described))]);

    const { similarities } = await ask(
      `query($b: ID!) { similarities(pairs: [{a: {id: "apple"}, b: {id: $b}}, {a: {id: "apple"}, b: {id: "nobody"}}]) }`,
      { b: neighbors[0].point.id },
    );
    expect(similarities).toEqual([neighbors[0].score, null]);
  });

  test('an unknown id is NOT_FOUND for neighbors, and null for point', async () => {
    const { ask, refusal } = await serve();
    expect(await refusal(op.NeighborsDocument, { point: { id: 'nobody' } })).toMatchObject({ code: 'NOT_FOUND' });
    expect(await ask(op.PointDocument, { id: 'nobody' })).toEqual({ point: null });
  });

  test.each([{}, { id: null }, { id: 'apple', features: {} }])('the PointRef %j is refused', async (point) => {
    const { refusal } = await serve();
    expect(await refusal(op.NeighborsDocument, { point })).toMatchObject({ code: 'BAD_USER_INPUT' });
  });

  test('nested fields are batched, and keep the arguments of their alias', async () => {
    const { ask, engine } = await serve();
    const [search, explain] = [vi.spyOn(engine, 'neighborhoods'), vi.spyOn(engine, 'explain')];
    const { points } = await ask(`{ points(first: 5) { nodes {
      id
      one: neighbors(k: 1) { point { id } score overlap explanation { feature effect shared } }
      three: neighbors(k: 3) { point { id } score overlap }
    } } }`);
    expect([search.mock.calls.length, explain.mock.calls.length]).toEqual([2, 1]);
    for (const { id, one, three } of points.nodes) {
      expect(three).toEqual(plain(await engine.neighbors({ id }, { k: 3 })));
      expect(plain(one)).toEqual(three.slice(0, 1));
      expect([one[0].explanation]).toEqual(await engine.explain([{ a: { id }, b: one[0].point }]));
    }
  });

  test('a neighbor that is deleted before it is explained is explained from its features', async () => {
    const { ask, engine } = await serve();
    const query = '{ neighbors(point: {id: "apple"}, k: 1) { point { id } explanation { feature effect } } }';
    const before = await ask(query);
    expect(before.neighbors[0].explanation).not.toEqual([]);
    vi.spyOn(engine, 'explain').mockImplementationOnce(async (pairs) => {
      await engine.deletePoints([before.neighbors[0].point.id]);
      return engine.explain(pairs);
    });
    expect(await ask(query)).toEqual(before);
  });

  test('pointsById keeps the order, with null for an unknown id', async () => {
    const { pointsById } = await (await serve()).ask('{ pointsById(ids: ["plum", "nobody", "apple"]) { id } }');
    expect(pointsById).toEqual([{ id: 'plum' }, null, { id: 'apple' }]);
  });

  test('explanations explains any pair', async () => {
    const { ask } = await serve();
    const { explanations } = await ask(`{ explanations(pairs: [
      {a: {id: "apple"}, b: {id: "cherry"}}, {a: {id: "apple"}, b: {id: "nobody"}}
    ]) { feature shared } }`);
    expect(explanations).toEqual([expect.arrayContaining([{ feature: 'name', shared: ['red'] }]), null]);
  });

  test('graph describes the features, the epoch and the live graph', async () => {
    const config = { features: { ...features, v: { type: 'vector', dimensions: 3 } } };
    const { ask, engine } = await serve({ config });
    const { graph } = await ask(`{ graph(settled: true) {
      size revision settledRevision backlog watches kernel fitting { stage } rebuilding { fraction }
      features { name type dimensions metric }
      epoch { number points model auc calibrationError precision { value } recall { value } labels notes }
    } }`);
    const { features: _, ...status } = await engine.status();
    expect(graph).toMatchObject({ ...status, size: 5, backlog: 0, settledRevision: status.revision });
    expect(graph.features).toContainEqual({ name: 'v', type: 'vector', dimensions: 3, metric: 'cosine' });
    expect(graph.features).toContainEqual({ name: 'name', type: 'text', dimensions: null, metric: null });
  });

  test('a result that is built in turns is whole and in order', async () => {
    const points = manyPoints(400);
    const { ask, engine } = await serve({ points, liveGraph: false });
    const refs = [...points.map(({ id }) => ({ id })), { id: 'nobody' }];
    const { neighborhoods } = await ask(op.NeighborhoodsDocument, { points: refs, k: 60 });
    const expected = await engine.neighborhoods(refs, { k: 60 });
    expect(JSON.stringify(neighborhoods)).toBe(JSON.stringify(expected.map((found) => found && plain(found))));
  });
});

describe('pages', () => {
  test('points gives each point once, though the one at the cursor is deleted', async () => {
    const { ask } = await serve({ points: manyPoints(25) });
    const seen = [];
    for (let after = null, more = true; more; ) {
      const { points } = await ask(op.PointsDocument, { first: 7, after });
      expect(points.edges.map(({ node }) => node)).toEqual(points.nodes);
      expect(points.pageInfo).toMatchObject({
        hasPreviousPage: after !== null,
        startCursor: points.edges[0].cursor,
        endCursor: points.edges.at(-1).cursor,
      });
      seen.push(...points.nodes.map(({ id }) => id));
      await ask(op.DeleteDocument, { ids: [seen.at(-1)] });
      [after, more] = [points.pageInfo.endCursor, points.pageInfo.hasNextPage];
    }
    expect(seen.sort()).toEqual(
      manyPoints(25)
        .map(({ id }) => id)
        .sort(),
    );
  });

  test('an empty page has no cursors, and a foreign cursor or a negative size is refused', async () => {
    const { ask, refusal } = await serve();
    const { points } = await ask(op.PointsDocument, { first: 0 });
    expect(points).toMatchObject({ nodes: [], pageInfo: { hasNextPage: true, startCursor: null, endCursor: null } });
    const after = (await ask(op.PointsDocument, { first: 1 })).points.pageInfo.endCursor;
    for (const [query, variables, place] of [
      [op.PointsDocument, { after: 'nonsense' }, 'after'],
      [op.JudgementsDocument, { after }, 'after'],
      [op.PointsDocument, { first: -1 }, 'first'],
    ]) {
      expect(await refusal(query, variables)).toMatchObject({ code: 'BAD_USER_INPUT', faults: [{ path: [place] }] });
    }
  });

  test('judgements pages in order, and an omitted verdict withdraws one', async () => {
    const { ask } = await serve();
    const pairs = fruit.slice(1).map(({ id }, i) => ({ a: 'apple', b: id, similar: i === 0 }));
    await ask(op.JudgeDocument, { pairs });
    await ask(op.JudgeDocument, { pairs: [{ a: 'plum', b: 'apple' }] });
    const one = (await ask(op.JudgementsDocument, { first: 2 })).judgements;
    const two = (await ask(op.JudgementsDocument, { first: 2, after: one.pageInfo.endCursor })).judgements;
    expect([...one.nodes, ...two.nodes]).toEqual(pairs.slice(0, 3));
    expect([one.pageInfo.hasNextPage, two.pageInfo.hasNextPage]).toEqual([true, false]);
  });

  test('clusters pages from the largest, and members pages by id', async () => {
    const names = ['alpha one', 'bravo two', 'charlie three'];
    const points = names.flatMap((name, n) =>
      Array.from({ length: 4 - n }, (_, i) => ({ id: `${n}.${i}`, features: { name } })),
    );
    const { ask } = await serve({ points });
    await ask(op.SettledDocument);
    const one = (await ask(op.ClustersDocument, { kind: 'DUPLICATES', first: 2 })).clusters;
    const two = (await ask(op.ClustersDocument, { kind: 'DUPLICATES', after: one.pageInfo.endCursor })).clusters;
    expect([...one.nodes, ...two.nodes].map(({ size }) => size)).toEqual([4, 3, 2]);

    const members = `query($id: ID!, $after: String) {
      cluster(id: $id) { members(first: 3, after: $after) { nodes { id } pageInfo { endCursor } } }
    }`;
    const { id } = one.nodes[0];
    const start = (await ask(members, { id })).cluster.members;
    const end = (await ask(members, { id, after: start.pageInfo.endCursor })).cluster.members;
    expect([...start.nodes, ...end.nodes].map((node) => node.id)).toEqual(['0.0', '0.1', '0.2', '0.3']);
    expect(await ask(members, { id: 'nothing' })).toEqual({ cluster: null });
  });
});

describe('writes', () => {
  test('an omitted label stays, null removes it, and a patch keeps the other features', async () => {
    const { ask } = await serve();
    const read = async () => (await ask(op.PointDocument, { id: 'fig' })).point;
    await ask(op.UpsertDocument, { points: [{ id: 'fig', features: { name: 'fig' }, label: 'sweet' }] });
    await ask(op.UpsertDocument, { points: [{ id: 'fig', features: { name: 'figs', price: 2 } }] });
    await ask(op.UpdateDocument, { points: [{ id: 'fig', features: { price: 7 } }] });
    expect(await read()).toEqual({ id: 'fig', label: 'sweet', features: { name: 'figs', price: 7 } });
    await ask(op.UpsertDocument, { points: [{ id: 'fig', features: {}, label: null }] });
    expect((await read()).label).toBeNull();
    await ask(op.SetLabelsDocument, { labels: [{ id: 'fig', label: 'dry' }] });
    expect((await read()).label).toBe('dry');
    await ask(op.SetLabelsDocument, { labels: [{ id: 'fig' }] });
    expect((await read()).label).toBeNull();
    expect((await ask(op.DeleteDocument, { ids: ['fig', 'nobody'] })).deletePoints.count).toBe(1);
  });

  test('a repeated requestId gets the first result', async () => {
    const { ask } = await serve();
    const variables = { points: [{ id: 'fig', features: { name: 'fig' } }], requestId: 'r1' };
    const first = await ask(op.UpsertDocument, variables);
    await ask(op.DeleteDocument, { ids: ['fig'] });
    expect(await ask(op.UpsertDocument, variables)).toEqual(first);
    expect(await ask(op.PointDocument, { id: 'fig' })).toEqual({ point: null });
  });

  test('a refused batch names every bad entry and changes nothing', async () => {
    const { ask, refusal } = await serve();
    const points = [{ price: 1 }, { price: 'dear' }, { nmae: 'x' }].map((own, i) => ({ id: `n${i}`, features: own }));
    expect(await refusal(op.UpsertDocument, { points })).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringMatching(/^points\[1\]\.features\.price: /),
      faults: [
        { path: ['points', 1, 'features', 'price'] },
        { path: ['points', 2, 'features', 'nmae'], reason: expect.stringContaining('"name"') },
      ],
    });
    expect(await ask(op.PointDocument, { id: 'n0' })).toEqual({ point: null });
  });

  test('Features may be a variable, a literal, or a literal with variables, and __proto__ is a name', async () => {
    const { ask, refusal } = await serve({ points: [], config: { features: undefined } });
    const json = '{"__proto__":"kept","tags":["a",2]}';
    await ask(op.UpsertDocument, { points: [{ id: 'a', features: JSON.parse(json) }] });
    await ask('mutation { upsertPoints(points: {id: "b", features: {__proto__: "kept", tags: ["a", 2]}}) { count } }');
    await ask(
      `mutation($v: String, $constructor: String) {
        upsertPoints(points: {id: "c", features: {__proto__: $v, tags: ["a", 2], none: $constructor}}) { count }
      }`,
      { v: 'kept' },
    );
    for (const id of 'abc') expect(JSON.stringify((await ask(op.PointDocument, { id })).point.features)).toBe(json);
    expect(await refusal('{ neighbors(point: {features: [1]}) { score } }')).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('expected an object from feature name to value'),
    });
  });

  test('an id keeps every digit as a string or a literal, and is refused as a JSON number that lost some', async () => {
    const { ask, refusal } = await serve();
    await ask('mutation { upsertPoints(points: {id: 9007199254740993, features: {}}) { count } }');
    expect((await ask(op.PointDocument, { id: '9007199254740993' })).point.id).toBe('9007199254740993');
    expect(await refusal(op.UpsertDocument, { points: [{ id: 2 ** 53, features: {} }] })).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringMatching(/^points\[0\]\.id: .*as a string/),
    });
  });

  test('a misspelt input field gets a suggestion', async () => {
    const { refusal } = await serve();
    const { message } = await refusal(op.UpsertDocument, { points: [{ id: 'a', feature: {} }] });
    expect(message).toBe('points[0]: unknown field "feature"; did you mean "features"?');
  });

  test('refresh returns the epoch that now serves', async () => {
    const { ask, engine } = await serve();
    const { number } = (await engine.status()).epoch;
    expect((await ask(op.RefreshDocument)).refresh).toMatchObject({ number: number + 1, points: 5 });
  });
});

test('without the live graph, its fields say so and the rest still answer', async () => {
  const { post, refusal, connect } = await serve({ liveGraph: false });
  const off = { code: 'UNAVAILABLE', message: expect.stringContaining('--no-live-graph') };
  expect(await refusal(op.ClustersDocument, { kind: 'DUPLICATES' })).toMatchObject(off);
  const { data, errors } = await post('{ point(id: "apple") { id predictions { label } } graph { settledRevision } }');
  expect(data).toEqual({ point: { id: 'apple', predictions: null }, graph: { settledRevision: null } });
  expect(errors).toMatchObject([{ message: off.message, path: ['point', 'predictions'] }]);
  expect(await connect().first(op.GraphChangedDocument)).toMatchObject({ errors: [{ message: off.message }] });
});
