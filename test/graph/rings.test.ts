import { expect, test } from 'vitest';
import { open, times } from '../engine/world.ts';
import { DEVICES, expectRingsReached, signUps } from './rings.ts';

test('one label reaches a whole ring with the same score, whatever its size', async () => {
  await expectRingsReached(await open({ config: DEVICES, liveGraph: true, threads: 1 }), [5, 12, 600]);
});

test('under class labels, a chain does not run from classmate to classmate', async () => {
  const config = { ...DEVICES, features: { ...DEVICES.features, plan: { type: 'category' } }, labels: 'class' };
  const engine = await open({ config, liveGraph: true });
  const points = times(300, (i) => {
    const [{ id, features }] = signUps(`own${i}`, 1);
    const label = i % 2 === 0 ? 'bad' : 'ok';
    return { id, features: { ...features, plan: `${label} plan` }, label: i < 200 ? label : null };
  });
  await engine.upsertPoints([...points, ...signUps('own0', 1, 1)]);
  await engine.refresh();
  await engine.status({ settled: true });
  expect((await engine.neighbors({ id: 'own200-0' }))[0].score).toBeGreaterThan(0.5);
  const { value } = await (await engine.live.watchAlerts({ label: 'bad' })).next();
  expect(value.alerts.map(({ path }) => path)).toEqual([['own0-1', 'own0-0']]);
});

test.each([
  ['auto', 1],
  ['manual', 0],
])('under refresh: %s, the first alert of an empty graph comes in epoch %i', async (refresh, epoch) => {
  const engine = await open({ config: { ...DEVICES, refresh }, liveGraph: true });
  const stream = await engine.live.watchAlerts({ label: 'bad' });
  expect((await stream.next()).value.alerts).toEqual([]);
  const [seed, member] = signUps('ring', 2);
  await engine.upsertPoints([{ ...seed, label: 'bad' }, member]);
  expect((await stream.next()).value.alerts).toMatchObject([{ point: member.id }]);
  expect((await engine.status()).epoch.number).toBe(epoch);
});
