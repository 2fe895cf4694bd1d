import { expect } from 'vitest';
import { DEVICES, expectRingsReached, signUps } from '../graph/rings.ts';
import { eventually, fold, holderAmong, joinAll, natsTest, oneServer } from './world.ts';

natsTest('one label reaches a whole ring over two shards', async () => {
  await expectRingsReached((await joinAll(await oneServer(), ['0/2', '1/2'], { config: DEVICES }))[0], [5, 150]);
});

natsTest('alerts and their cursors last through a change of leader', async () => {
  const nodes = await joinAll(await oneServer(), ['0/1', '0/1'], { config: DEVICES });
  const [seed, ...members] = signUps('ring', 31);
  await nodes[0].upsertPoints([{ ...seed, label: 'bad' }, ...members.slice(0, 20)]);
  await nodes[0].status({ settled: true });
  const leader = holderAmong(nodes);
  const other = nodes.find((node) => node !== leader);
  const collect = (stream) => fold(stream, [], (ids, { alerts }) => ids.push(...alerts.map(({ point }) => point)));

  const steady = collect(await other.live.watchAlerts({ label: 'bad' }));
  const { value } = await (await leader.live.watchAlerts({ label: 'bad' })).next();
  expect(value.alerts).toHaveLength(20);
  await leader.close();
  await other.upsertPoints(members.slice(20));
  await other.refresh();
  await other.status({ settled: true });

  const idsOf = (points) => points.map(({ id }) => id).sort();
  const resumed = collect(await other.live.watchAlerts({ label: 'bad', after: value.cursor }));
  await eventually(() => resumed.state.sort()).toEqual(idsOf(members.slice(20)));
  await eventually(() => steady.state.sort()).toEqual(idsOf(members));
});
