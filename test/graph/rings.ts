// Rings of sign-ups that share a device, for tests of reach on a whole engine.
import { expect } from 'vitest';
import { hashText } from '../../src/engine/hash.ts';
import { times } from '../engine/world.ts';

export const DEVICES = {
  features: { name: { type: 'text' }, device: { type: 'payload', ifSame: 0.7 } },
  refresh: 'manual',
};

const nameFor = (id) => `${hashText(id).toString(36)} ${hashText(id, 1).toString(36)}`;

export const signUps = (device, count, from = 0) =>
  times(count, (i) => `${device}-${from + i}`).map((id) => ({ id, features: { name: nameFor(id), device } }));

export async function expectRingsReached(engine, sizes) {
  const rings = sizes.map((size) => signUps(`ring${size}`, size));
  const others = times(100, (i) => signUps(`own${i}`, 1)).flat();
  await engine.upsertPoints([...rings.flat(), ...others]);
  await engine.refresh();
  const scores = async (points) => {
    await engine.status({ settled: true });
    const reaches = await engine.live.reach(
      points.map(({ id }) => id),
      'bad',
    );
    return new Set(reaches.map((reach) => (reach?.score >= 0.5 ? reach.score : 'out')));
  };
  const members = rings.flatMap((ring) => ring.slice(1));
  expect(await scores(members)).toEqual(new Set(['out']));
  await engine.setLabels(rings.map(([{ id }]) => ({ id, label: 'bad' })));
  expect([await scores(members), await scores(others)]).toEqual([new Set([0.7]), new Set(['out'])]);

  // These are the points that a large ring is linked through.
  const hubs = members.toSorted((a, b) => hashText(a.id) - hashText(b.id)).slice(0, 12);
  await engine.deletePoints(hubs.map(({ id }) => id));
  expect(await scores(members.filter((member) => !hubs.includes(member)))).toEqual(new Set([0.7]));
  await engine.deletePoints(rings.map(([{ id }]) => id));
  expect(await scores(members)).toEqual(new Set(['out']));
}
