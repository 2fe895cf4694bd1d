import { expect, test, vi } from 'vitest';
import { Pacer } from '../../src/engine/threads/pacer.ts';
import { dice, times } from '../engine/world.ts';
import { Reader } from './checks.ts';
import { plainReach, withinReach } from './plain-reach.ts';
import { connect, names, World } from './world.ts';

const SEEDS = Number(process.env.KITH_SEEDS ?? 12);

/** Opens a subscription, reads what is ready, and leaves. */
async function visit(world, options) {
  const stream = await world.graph.watchAlerts({ label: 'bad', ...options });
  const reader = new Reader(stream, () => {});
  await reader.read();
  await stream.return();
  const ids = reader.events.flatMap(({ alerts }) => alerts.map(({ point }) => point));
  return { ids, after: reader.events.at(-1)?.cursor ?? options?.after, batches: reader.events.length };
}

async function ring(size) {
  const world = new World();
  world.set('seed');
  world.label('seed', 'bad');
  for (const id of names(size)) world.set(id, [['seed', 0.9]]);
  await world.step();
  return world;
}

test('a chain is as strong as its weakest link, runs against the edges too, and stops at another label', async () => {
  const world = new World();
  for (const id of ['seed', 'c', 'behind', 'faint']) world.set(id);
  world.set('a', [['seed', 0.9]]);
  world.set('b', [
    ['a', 0.7],
    ['c', 0.8],
    ['seed', 0.3],
    ['faint', 0.04],
  ]);
  world.link(['ok', 'seed', 1], ['ok', 'behind', 1]);
  world.label('seed', 'bad');
  world.label('ok', 'fine');
  await world.step();
  expect(await world.graph.reach(['c', 'seed', 'ok', 'behind', 'faint', 'nobody'], 'bad')).toEqual([
    { point: 'c', label: 'bad', score: 0.7, path: ['c', 'b', 'a', 'seed'] },
    { point: 'seed', label: 'bad', score: 1, path: ['seed'] },
    ...times(4, () => null),
  ]);
  expect((await visit(world, {})).ids).toEqual(['a', 'b', 'c']);
  expect((await visit(world, { minScore: 0.701 })).ids).toEqual(['a']);
});

test('a long backlog comes in batches, and a cursor under other terms starts over', async () => {
  const world = await ring(2_500);
  const { ids, after, batches } = await visit(world, {});
  expect([ids.length, batches]).toEqual([2_500, 3]);
  expect((await visit(world, { after })).ids).toEqual([]);
  expect((await visit(world, { after, minScore: 0.6 })).ids).toHaveLength(2_500);
  expect(await visit(world, { label: 'unused' })).toMatchObject({ ids: [], batches: 1 });
});

test('a store that was put back to a backup misses no alert', async () => {
  const world = await ring(3);
  await visit(world, {});
  const stored = world.memory.readClusters('ALERTS');
  const backup = structuredClone(stored);
  world.set('lost', [['seed', 1]]);
  await world.step();
  const { after } = await visit(world, {});
  Object.assign(stored, backup);
  world.delete('lost');
  world.set('new', [['seed', 1]]);
  const later = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 1_000);
  await world.restart();
  later.mockRestore();
  expect((await visit(world, { after })).ids).toEqual(['new']);
});

test('while the store refuses, alerts still come, and their cursor stays behind', async () => {
  const world = await ring(2);
  const first = await visit(world, {});
  const write = vi.spyOn(world.memory, 'writeClusters').mockRejectedValue(new Error('the disk is full'));
  world.set('new', [['seed', 1]]);
  await world.step();
  expect(await visit(world, { after: first.after })).toMatchObject({ ids: ['new'], after: first.after });
  expect(world.logged.join()).toMatch(/alerts could not be stored.*the disk is full/);
  write.mockRestore();
  await world.step();
  const { after } = await visit(world, { after: first.after });
  await world.restart();
  expect((await visit(world, { after })).ids).toEqual([]);
});

test('what is within reach only by provisional scores is never alerted', async () => {
  const world = await ring(0);
  const { after } = await visit(world, {});
  world.set('guilty', [['seed', 0.9]]);
  world.set('innocent', [['seed', 0.8]]);
  for (const delta of world.deltas()) await world.analytics.take({ ...delta, scores: 'provisional' });
  await world.analytics.settled();
  expect((await visit(world, { after })).ids).toEqual([]);
  world.set('innocent', [['seed', 0.1]]);
  await world.step();
  expect((await visit(world, { after })).ids).toEqual(['guilty']);
});

test('the log that has been idle the longest makes room for another', async () => {
  const world = await ring(2);
  const { after } = await visit(world, {});
  const streams = [];
  for (const label of names(1_000, 'label ')) streams.push(await world.graph.watchAlerts({ label }));
  expect(world.memory.readClusters('ALERTS').members.size).toBe(0);
  await expect(visit(world, { after })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  await streams[0].return();
  expect((await visit(world, { after })).ids).toHaveLength(2);
});

test.each([
  [{ label: 'bad', after: 'nonsense' }, 'after: expected the cursor of a batch of alerts, got "nonsense"'],
  [{ label: 'bad', minScore: 50 }, 'minScore: expected a number from 0 to 1, got 50'],
  [{ label: 'bad', minscore: 0.9 }, 'unknown key "minscore"; did you mean "minScore"?'],
  [{}, 'label: expected'],
])('%j is refused', async (options, message) => {
  await expect((await ring(1)).graph.watchAlerts(options)).rejects.toThrow(message);
});

// Coordinates are whole numbers, so ties, copies and hubs are common.
const SCORINGS = [
  (distance) => (distance > 4 ? null : [Math.exp(-distance / 3)]),
  (distance) => (distance > 3 ? null : [0.9]),
  (distance) => [1 / (1 + distance)],
];

test.each(times(SEEDS, (seed) => seed))('reach and alerts equal a batch run in history %i', async (seed) => {
  const { int, pick, random } = dice(seed);
  const pauses = vi.spyOn(Pacer.prototype, 'due', 'get').mockReturnValue(seed % 4 === 0);
  const world = new World({ k: pick([1, 2, 3, 6]) });
  const [places, width, depth, minScore] = [new Map(), pick([8, 20, 40]), pick([1, 3, 8]), pick([0.2, 0.5, 0.7])];
  let scoring = pick(SCORINGS);

  function write() {
    const [id, kind] = [`p${int(70)}`, random()];
    if (kind < 0.6 || !places.has(id)) {
      if (places.has(id)) world.rewrite(id);
      else world.set(id);
      places.set(id, [int(width), int(depth)]);
    } else if (kind < 0.8) {
      places.delete(id);
      world.delete(id);
    } else world.label(id, pick([null, 'bad', 'bad', 'ok']));
  }

  await world.step();
  let { after } = await visit(world, { minScore });
  /** Who was within reach at the last step, and who of those has come since the client's last visit. */
  let [within, owed] = [new Set(), new Set()];
  for (let step = 0; step < 50; step++) {
    for (let count = pick([1, 1, 2, 5, 30]); count > 0; count--) write();
    const change = pick(['reset', 'restart', ...times(15, () => 'step')]);
    if (change !== 'step') scoring = pick(SCORINGS);
    connect(world, places, scoring);
    await (change === 'restart' ? world.restart() : world.step({ reset: change === 'reset', parts: pick([1, 3]) }));

    const edges = world.edges.map(({ source, target, score }) => [source, target, score]);
    for (const label of step > 20 ? ['bad', 'ok'] : ['bad']) {
      const exact = plainReach(edges, world.labels, label);
      expect(await world.graph.reach(names(70), label)).toEqual(names(70).map((id) => exact.get(id) ?? null));
    }
    const now = withinReach(plainReach(edges, world.labels, 'bad'), minScore);
    [within, owed] = [now, new Set([...now].filter((id) => owed.has(id) || !within.has(id)))];
    if (random() < 0.6) continue;
    const visited = await visit(world, { minScore, after });
    expect(visited.ids.sort()).toEqual([...owed].sort());
    [after, owed] = [visited.after, new Set()];
  }
  expect(world.logged).toEqual([]);
  pauses.mockRestore();
});
