import { expect, onTestFinished, test } from 'vitest';
import { openLocalEngine } from '../../src/engine/open.ts';
import { dice, open, times } from './world.ts';

test('one read sees the labels of one revision while they keep changing', async () => {
  const engine = await open({ threads: 1 });
  const ids = times(300, (i) => `p${i}`);
  await engine.upsertPoints(ids.map((id, i) => ({ id, features: { tags: ['all', `t${i % 9}`] }, label: 'first' })));
  let [reading, rounds] = [true, 0];
  const read = engine.neighborhoods(ids.map((id) => ({ id }))).finally(() => {
    reading = false;
  });
  for (; reading; rounds++) await engine.setLabels(ids.map((id) => ({ id, label: `round ${rounds}` })));
  expect(new Set((await read).flat().map(({ point }) => point.label))).toEqual(new Set(['first']));
  expect((await engine.getPoints(['p0']))[0].label).toBe(`round ${rounds - 1}`);
});

test.each([1, 2, 3])('each pinned snapshot has its own labels, and no others are kept, in history %i', async (seed) => {
  const local = await openLocalEngine({ threads: 0, liveGraph: false, config: { refresh: 'manual' } });
  const engine = local.serve();
  onTestFinished(() => engine.close());
  const { points, snapshots } = local.state;
  const { int, pick, random } = dice(seed);
  const labels = new Map();
  const pinned = [];
  for (let step = 0; step < 400; step++) {
    const [id, label, kind] = [`p${int(4)}`, pick([null, 'a', 'b', 'c']), random()];
    if (kind < 0.1) await engine.deletePoints([id]);
    else if (kind < 0.25 || !labels.has(id)) await engine.upsertPoints([{ id, features: {}, label }]);
    else await engine.setLabels([{ id, label }]);
    if (kind < 0.1) labels.delete(id);
    else labels.set(id, label);
    if (random() < 0.3) pinned.push({ snapshot: snapshots.pin(), expected: new Map(labels) });
    if (pinned.length > int(8)) snapshots.release(pinned.splice(int(pinned.length), 1)[0].snapshot);

    const seen = new Set();
    for (const { snapshot, expected } of pinned) {
      const { revision } = snapshot.moment;
      const slots = [...points.table.visibleSlots(snapshot.moment)];
      expect(new Map(slots.map((slot) => [points.table.idOf(slot), points.labels.at(slot, revision)]))).toEqual(
        expected,
      );
      for (const slot of slots) seen.add(points.labels.formerAt(slot, revision));
    }
    seen.delete(undefined);
    expect(points.labels.formerCount).toBe(seen.size);
  }
});
