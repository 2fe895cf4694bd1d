import { expect, onTestFinished, test, vi } from 'vitest';
import { isSure, strengthOf } from '../../src/engine/analytics/reach/links.ts';
import { USUAL_IF_NEAR } from '../../src/engine/evidence/near-rule.ts';
import { LocalSource } from '../../src/engine/tracking/local-source.ts';
import { dice, open, times } from '../engine/world.ts';
import { DEVICES, signUps } from './rings.ts';

/** A settled graph whose alerts are being read, and whose live graph then stands still until `resume`. */
async function stalled(config, points) {
  const engine = await open({ config, liveGraph: true });
  await engine.upsertPoints(points);
  await engine.refresh();
  const { settledRevision } = await engine.status({ settled: true });
  const stream = await engine.live.watchAlerts({ label: 'bad' });
  const alerts = [...(await stream.next()).value.alerts];
  void (async () => {
    for await (const batch of stream) alerts.push(...batch.alerts);
  })();
  let resume: (value?: unknown) => void;
  const resumed = new Promise((resolve) => (resume = resolve));
  const { apply } = LocalSource.prototype;
  const spy = vi.spyOn(LocalSource.prototype, 'apply').mockImplementation(async function (...args) {
    await resumed;
    return apply.apply(this, args);
  });
  onTestFinished(() => {
    resume();
    spy.mockRestore();
  });
  const alerted = () => alerts.map(({ point }) => point).sort();
  const expectAlerted = (ids) => vi.waitFor(() => expect(alerted()).toEqual(ids.toSorted()), { timeout: 30_000 });
  return { engine, alerts, alerted, expectAlerted, resume, settledRevision };
}

const idsOf = (points) => points.map(({ id }) => id);

test('a ring is alerted while the live graph stands still, and not again when it has caught up', async () => {
  const [old, late] = [signUps('ring', 30), signUps('ring', 30, 30)];
  const others = times(30, (i) => signUps(`own${i}`, 1)).flat();
  const { engine, expectAlerted, resume, settledRevision } = await stalled(DEVICES, [...old, ...others]);
  await engine.upsertPoints([...late.slice(0, 10), { ...signUps('ring', 1, 100)[0], label: 'ok' }]);
  await engine.deletePoints([old[1].id]);
  await engine.setLabels([{ id: old[0].id, label: 'bad' }]);
  await expectAlerted(idsOf([...old.slice(2), ...late.slice(0, 10)]));
  await engine.upsertPoints([...late.slice(10), ...signUps('stranger', 3)]);
  await expectAlerted(idsOf([...old.slice(2), ...late]));
  expect((await engine.status()).settledRevision).toBe(settledRevision);

  resume();
  await engine.status({ settled: true });
  const [last] = signUps('ring', 1, 200);
  await engine.upsertPoints([last]);
  await expectAlerted(idsOf([...old.slice(2), ...late, last]));
});

test.each([1, 2, 3, 4])('every early alert has a true chain, and none is missed in the end (seed %i)', async (seed) => {
  const { int, random } = dice(seed);
  const rule = { type: 'payload', ifSame: 0.8 };
  const config = { features: { card: rule, device: rule }, graph: { k: 3 }, refresh: 'manual' };
  const make = (i) => ({ id: `p${i}`, features: { card: `c${int(50)}`, device: `d${int(50)}` } });
  const { engine, alerts, resume } = await stalled(config, times(40, make));
  for (let round = 0; round < 6; round++) {
    const from = alerts.length;
    await engine.deletePoints(times(2, () => `p${int(80)}`));
    const changed = [...new Set(times(8, () => int(80)))].map(make);
    // This pair is always alerted, and its alert marks the end of the round's.
    const [seedPoint, marker] = [0, 1].map((n) => ({ id: `marker ${round} ${n}`, features: { card: `own ${round}` } }));
    const labelled = changed.map((point) => ({ ...point, label: random() < 0.7 ? null : int(2) ? 'bad' : 'ok' }));
    await engine.upsertPoints([...labelled, { ...seedPoint, label: 'bad' }, marker]);
    await vi.waitFor(() => expect(alerts.map(({ point }) => point)).toContain(marker.id), { timeout: 30_000 });
    for (const { path } of alerts.slice(from)) {
      const labels = (await engine.getPoints(path)).map((point) => point.label);
      expect(labels).toEqual([...path.slice(1).map(() => null), 'bad']);
      const links = path.slice(1).map((id, i) => ({ a: { id }, b: { id: path[i] } }));
      expect(Math.min(...(await engine.similarities(links)))).toBeGreaterThanOrEqual(0.5);
    }
  }
  expect(alerts.length).toBeGreaterThan(15);

  resume();
  await engine.status({ settled: true });
  const reaches = await engine.live.reach(
    times(80, (i) => `p${i}`),
    'bad',
  );
  const within = reaches.filter((reach) => reach?.score >= 0.5 && reach.path.length > 1).map(({ point }) => point);
  await vi.waitFor(() => expect(alerts.map(({ point }) => point)).toEqual(expect.arrayContaining(within)));
});

test('under an outgrown epoch, only a very strong chain or one that a rule makes is sure', () => {
  const sure = (outgrown) => [50, 70, 75, 80, 90].filter((strength) => isSure(strength, outgrown));
  expect([sure(null), sure({ rules: [] }), sure({ rules: [0.7] })]).toEqual([[50, 70, 75, 80, 90], [90], [70, 90]]);
});

test('under an outgrown epoch, near copies are sure also where the model scores them above the usual rule', () => {
  const possible = Array.from({ length: 101 }, (_, strength) => strength).slice(strengthOf(USUAL_IF_NEAR));
  expect(possible.filter((strength) => isSure(strength, { rules: [USUAL_IF_NEAR] }))).toEqual(possible);
});
