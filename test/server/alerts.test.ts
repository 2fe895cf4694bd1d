import { expect, test } from 'vitest';
import { DEVICES, signUps } from '../graph/rings.ts';
import { serve } from './harness.ts';

const ALERTS = 'subscription ($after: String) { alerts(label: "bad", after: $after) { cursor alerts { point path } } }';
const [seed, ...members] = signUps('ring', 4);
const points = [{ ...seed, label: 'bad' }, members[0], { ...members[2], id: 'cleared', label: 'ok' }];

test('a cursor from one transport goes on over the other', async () => {
  const { connect, events, engine, ask } = await serve({ config: DEVICES, points });
  const { alerts: first } = (await connect().first(ALERTS)).data;
  expect(first.alerts).toEqual([{ point: 'ring-1', path: ['ring-1', 'ring-0'] }]);
  await engine.upsertPoints([members[1]]);
  const { value } = await (await events(ALERTS, { after: first.cursor })).next();
  expect(value.data.alerts.alerts).toEqual([{ point: 'ring-2', path: ['ring-2', 'ring-0'] }]);
  expect(await ask('{ pointsById(ids: ["ring-2", "cleared"]) { reach(label: "bad") { point label score } } }')).toEqual(
    {
      pointsById: [{ reach: { point: 'ring-2', label: 'bad', score: 0.7 } }, { reach: null }],
    },
  );
  expect((await connect().first(ALERTS, { after: '?' })).errors).toMatchObject([
    { extensions: { code: 'BAD_USER_INPUT' } },
  ]);
});

test('every search, and the list of points, takes labels', async () => {
  const known = { id: 'known', label: 'bad', features: { name: 'red fox' } };
  const others = ['a', 'b'].map((id) => ({ id, features: { name: 'red fox' } }));
  const { ask, connect } = await serve({ points: [known, ...others] });
  const [only, found] = ['labels: ["bad"], candidates: 1', [{ point: { id: 'known' } }]];
  expect(
    await ask(`{
      neighbors(point: { id: "a" }, ${only}) { point { id } }
      neighborhoods(points: [{ id: "a" }], ${only}) { point { id } }
      point(id: "a") { neighbors(${only}) { point { id } } }
      search(text: "fox", labels: ["bad"]) { point { id } }
      points(labels: ["bad"]) { nodes { id } }
    }`),
  ).toEqual({
    neighbors: found,
    neighborhoods: [found],
    point: { neighbors: found },
    search: found,
    points: { nodes: [{ id: 'known' }] },
  });
  const { data } = await connect().first(
    `subscription { neighborhoodChanged(point: { id: "a" }, ${only}) { neighbors { point { id } } } }`,
  );
  expect(data.neighborhoodChanged.neighbors).toEqual(found);
});

test('deletePointsWhere takes ISO times, and keeps labelled points unless told', async () => {
  const dated = (id, at, label = null) => ({ id, label, features: { extra: at } });
  const { ask } = await serve({
    points: [dated('old', '2024-01-01'), dated('known', '2024-01-01', 'bad'), dated('new', '2025-01-01')],
  });
  const count = async (more) =>
    (await ask(`mutation { deletePointsWhere(where: [{ feature: "extra", until: "2024-06-01" }] ${more}) { count } }`))
      .deletePointsWhere.count;
  expect([await count(''), await count(''), await count('keepLabelled: false')]).toEqual([1, 0, 1]);
});
