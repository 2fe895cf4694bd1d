import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Linkage } from '../../src/engine/analytics/duplicates/linkage.ts';
import { clusterMap, duplicatesOf } from './checks.ts';
import { canonical } from './twins.ts';
import { names, World } from './world.ts';

async function groupsAfter(world) {
  await world.step();
  return duplicatesOf(world.graph, world.ids);
}

/** Copies all have the same best neighbors: the first of them. */
function addCopies(world, ids, hubs = ids.slice(0, 11)) {
  for (const id of ids) {
    const targets = hubs.filter((hub) => hub !== id).slice(0, 10);
    world.set(
      id,
      targets.map((hub) => [hub, 0.99]),
    );
  }
}

/** How many points the linkage is run on during a step. */
async function pointsLinked(world) {
  const begin = vi.spyOn(Linkage.prototype, 'begin');
  onTestFinished(() => begin.mockRestore());
  begin.mockClear();
  await world.step();
  return begin.mock.calls.reduce((sum, [size]) => sum + size, 0);
}

describe('grouping', () => {
  test('a bridge joins one side and does not chain', async () => {
    const world = new World();
    world.clique(names(3, 'a'), 0.95);
    world.clique(names(3, 'b'), 0.95);
    world.link(...names(3, 'a').map((id) => [id, 'x', 0.9]), ...names(3, 'b').map((id) => [id, 'x', 0.85]));
    expect(await groupsAfter(world)).toEqual([[...names(3, 'a'), 'x'], names(3, 'b')]);
  });

  test('a placeholder that everything resembles gathers nothing but one partner', async () => {
    const world = new World();
    world.set('blank');
    for (const id of names(200)) world.set(id, [['blank', id === 'p7' ? 1 : 0.99]]);
    expect(await groupsAfter(world)).toEqual([['blank', 'p7']]);
  });

  test('a cluster splits when the points that held it together go', async () => {
    const world = new World();
    world.clique(['m0', 'm1', 'm2'], 0.95);
    world.link(...['m0', 'm1', 'm2'].flatMap((id) => ['x', 'y'].map((end) => [id, end, 0.9])));
    expect(await groupsAfter(world)).toEqual([['m0', 'm1', 'm2', 'x', 'y']]);
    for (const id of ['m0', 'm1', 'm2']) world.delete(id);
    expect(await groupsAfter(world)).toEqual([]);
  });

  test('only the duplicate scores count', async () => {
    const world = new World();
    world.set('a', [['b', 0.99, 0.1]]);
    world.set('b', [['c', 0.1, 0.99]]);
    world.set('c');
    expect(await groupsAfter(world)).toEqual([['b', 'c']]);
  });

  test('a pair judged different is apart, even against judgements that chain it', async () => {
    const world = new World();
    world.clique(['a', 'b', 'c'], 0.99);
    world.set('far');
    world.judge('a', 'b', true);
    world.judge('b', 'c', true);
    world.judge('a', 'c', false);
    world.judge('far', 'a', true);
    await world.step();
    const clusters = await clusterMap(world.graph, 'DUPLICATES', world.ids);
    expect(clusters.get('a')).toBe(clusters.get('far'));
    expect(clusters.get('a')).not.toBe(clusters.get('c'));

    world.judge('c', 'a', null);
    expect(await groupsAfter(world)).toEqual([['a', 'b', 'c', 'far']]);
  });

  test.each([2, 3, 8, 40])('judging two points the same joins their groups of %i whole', async (size) => {
    const world = new World();
    const [left, right] = [names(size, 'a'), names(size, 'b')];
    for (const ids of [left, right]) addCopies(world, ids);
    await world.step();
    world.judge(left.at(-1), right[0], true);
    expect(await groupsAfter(world)).toEqual(canonical([[...left, ...right]]));
    world.judge(left.at(-1), right[0], null);
    expect(await groupsAfter(world)).toEqual(canonical([left, right]));
  });

  test('a point judged different from one of a pair judged the same is kept from both', async () => {
    const world = new World();
    world.link(['a', 'c', 0.99], ['b', 'd', 0.99]);
    world.judge('a', 'b', true);
    world.judge('b', 'c', false);
    expect(await groupsAfter(world)).toEqual([['a', 'b', 'd']]);
  });

  test('a judgement lasts through an update, and goes with a deleted point', async () => {
    const world = new World();
    world.link(['a', 'b', 0.99]);
    world.judge('a', 'b', false);
    await world.step();
    world.rewrite('a');
    expect(await groupsAfter(world)).toEqual([]);
    world.delete('a');
    await world.step();
    world.link(['a', 'b', 0.99]);
    expect(await groupsAfter(world)).toEqual([['a', 'b']]);
  });
});

describe('cost', () => {
  test('a write into a long chain is worked out on the clusters near it', async () => {
    const world = new World();
    world.link(...names(5_000).map((id, i) => [id, `p${i + 1}`, 0.9]));
    await world.step();
    world.delete('p2500');
    expect(await pointsLinked(world)).toBeLessThan(200);
  });

  test('a change that runs down a whole chain costs a few passes over it', async () => {
    const world = new World();
    const ids = names(1_001);
    // Each link is a little weaker than the last, so points pair off from the first.
    world.link(...ids.slice(1).map((id, i) => [ids[i], id, 0.9 - i / 10_000]));
    await world.step();
    world.delete('p0');
    expect(await pointsLinked(world)).toBeLessThan(5_000);
    const pairs = names(500).map((_, i) => [ids[2 * i + 1], ids[2 * i + 2]]);
    expect(await duplicatesOf(world.graph, ids)).toEqual(canonical(pairs));
  });

  test('20,000 copies are one cluster, and a write of one more runs no linkage', async () => {
    const world = new World();
    const ids = names(20_000);
    addCopies(world, ids);
    expect(await pointsLinked(world)).toBe(11);
    const [cluster] = await world.graph.clustersOf('DUPLICATES', ['p0']);
    expect(cluster.size).toBe(20_000);

    addCopies(world, ['new', 'newer'], ids.slice(0, 11));
    world.delete('p999');
    expect(await pointsLinked(world)).toBe(0);
    world.delete('p0');
    addCopies(world, world.ids);
    await world.step();
    expect(await world.graph.clustersOf('DUPLICATES', ['new'])).toEqual([{ ...cluster, size: 20_000 }]);
  });
});
