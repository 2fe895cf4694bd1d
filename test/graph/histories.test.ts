import { expect, test, vi } from 'vitest';
import { seededRandom } from '../../src/engine/hash.ts';
import { Pacer } from '../../src/engine/threads/pacer.ts';
import { clusterMap, duplicatesOf, expectFixedPoint, expectListsAgree, KINDS, openReaders } from './checks.ts';
import { batchDuplicates } from './twins.ts';
import { connect, World } from './world.ts';

const SEEDS = Number(process.env.KITH_SEEDS ?? 24);

// Coordinates are whole numbers, so ties, copies and hubs are common.
const SCORINGS = [
  (distance) => (distance > 4 ? null : [Math.exp(-distance / 3)]),
  (distance) => (distance > 3 ? null : [1, distance > 1.5 ? 0.3 : 1]),
  (distance) => [0.02 / (1 + distance), 0.95 - Math.min(0.9, distance / 8)],
  (distance) => [distance > 2 ? 0 : 0.9, Math.exp(-distance / 2)],
];

// With pauses everywhere, steps arrive in the middle of the consumers' rounds.
vi.spyOn(Pacer.prototype, 'due', 'get').mockReturnValue(true);

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))('random history %i equals the twins', async (seed) => {
  const random = seededRandom(seed);
  const below = (bound) => Math.floor(random() * bound);
  const pick = (items) => items[below(items.length)];
  const world = new World({ k: pick([1, 2, 3, 5, 10]), duplicateThreshold: pick([0.5, 0.5, 0.5, 0.2, 0.8, 1]) });
  const [places, width, depth, labelCount] = [new Map(), pick([3, 8, 40]), pick([1, 3, 8]), pick([1, 3, 30])];
  let scoring = pick(SCORINGS);

  function write() {
    const [id, other, kind] = [`p${below(70)}`, pick([...places.keys()]), random()];
    if (kind < 0.55 || !places.has(id)) {
      if (places.has(id)) world.rewrite(id);
      else world.set(id);
      places.set(id, [below(width), below(depth)]);
    } else if (kind < 0.75) {
      places.delete(id);
      world.delete(id);
    } else if (kind < 0.92) world.label(id, random() < 0.3 ? null : `l${below(labelCount)}`);
    else if (random() < 0.3 && world.judged.size > 0) world.judge(world.judgements[0].a, world.judgements[0].b, null);
    else if (id !== other) world.judge(id, other, random() < 0.4);
  }

  await world.step();
  let readers = await openReaders(world);
  for (let step = 0; step < 40; step++) {
    for (let count = pick([1, 1, 2, 5, 30]); count > 0; count--) write();
    const reset = random() < 0.05;
    if (reset) scoring = pick(SCORINGS);
    connect(world, places, scoring);
    await world.send({ reset, parts: pick([1, 1, 3]) });
    if (step < 39 && random() < 0.35) continue;
    await world.analytics.settled();

    const { graph, ids, edges } = world;
    expect(await duplicatesOf(graph, ids)).toEqual(batchDuplicates(ids, edges, world.judgements, world.config.graph));
    await expectFixedPoint(graph, ids, edges, world.labels);
    await expectListsAgree(graph, pick(KINDS), ids);
    for (const [reader, query] of readers) if (random() < 0.4) expect(await reader.read()).toEqual(await query());

    if (random() > 0.05) continue;
    const before = await clusterMap(graph, 'DUPLICATES', ids);
    await world.restart();
    expect(await clusterMap(world.graph, 'DUPLICATES', ids)).toEqual(before);
    readers = await openReaders(world);
  }
  expect(world.logged).toEqual([]);
});
