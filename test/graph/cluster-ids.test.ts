import { describe, expect, test } from 'vitest';
import { clusterMap, KINDS } from './checks.ts';
import { names, World } from './world.ts';

function threeGroups(options = {}) {
  const world = new World({}, options);
  world.clique(names(5, 'a'), 0.95);
  world.clique(names(3, 'b'), 0.95);
  world.clique(names(3, 'c'), 0.95);
  // Enough weight elsewhere that modularity never prefers to split a small clique.
  world.clique(names(10, 'z'), 0.95);
  return world;
}

describe.each(KINDS)('ids of %s', (kind) => {
  const read = (world) => clusterMap(world.graph, kind, world.ids);
  const stepped = async (world, options = {}) => {
    await world.step(options);
    return read(world);
  };

  test.each([true, false])('last through other writes, updates, resets and restarts (inline: %s)', async (inline) => {
    const world = threeGroups({ inline });
    const first = await stepped(world);
    expect(new Set(first.values()).size).toBe(4);
    world.set('alone');
    world.rewrite('a1');
    expect(await stepped(world)).toEqual(first);
    expect(await stepped(world, { reset: true })).toEqual(first);
    await world.restart();
    expect(await read(world)).toEqual(first);
  });

  test.each(names(3, 'b'))('last through the deletion of %s, until one member is left', async (id) => {
    const world = threeGroups();
    const expected = await stepped(world);
    const cluster = expected.get(id);
    world.delete(id);
    expected.delete(id);
    expect(await stepped(world)).toEqual(expected);
    world.delete(id === 'b0' ? 'b1' : 'b0');
    expect([...(await stepped(world)).values()]).not.toContain(cluster);
    expect(await world.graph.getCluster(cluster)).toBeNull();
    expect(await world.graph.listMembers({ cluster, first: 10 })).toEqual({ items: [], hasNextPage: false });
  });

  test('go to the largest part of a merge and of a split, and are never used again', async () => {
    const world = threeGroups();
    const first = await stepped(world);
    const apart = new Map(world.neighborhoods);
    world.link(...names(5, 'a').flatMap((a) => names(3, 'b').map((b) => [a, b, 0.95])));
    expect((await stepped(world)).get('b0')).toBe(first.get('a0'));

    await world.restart();
    for (const [id, list] of apart) world.set(id, list);
    const last = await stepped(world);
    expect(last.get('a0')).toBe(first.get('a0'));
    expect(last.get('b0')).toBeDefined();
    expect([...first.values()]).not.toContain(last.get('b0'));
  });
});

test('the two kinds share no id, and other text names no cluster', async () => {
  const world = threeGroups();
  await world.step();
  const [[duplicates], [community]] = await Promise.all(KINDS.map((kind) => world.graph.clustersOf(kind, ['a0'])));
  expect(await world.graph.getCluster(duplicates.id)).toEqual(duplicates);
  expect(await world.graph.getCluster(community.id)).toEqual(community);
  for (const id of ['', 'd', 'd1', 'x0000001', `${duplicates.id} `, 'd0000000', 'd0000NaN']) {
    expect(await world.graph.getCluster(id)).toBeNull();
  }
});

test('moves that the store refused are stored later, and points that went meanwhile are forgotten', async () => {
  const world = threeGroups();
  const { writeClusters } = world.memory;
  world.memory.writeClusters = () => Promise.reject(new Error('the disk is full'));
  await world.step();
  await expect.poll(() => world.logged).toEqual(['cluster ids could not be stored: Error: the disk is full']);
  world.memory.writeClusters = writeClusters;
  const first = await clusterMap(world.graph, 'DUPLICATES', world.ids);
  world.delete('a0');
  first.delete('a0');
  await world.restart();
  expect(await clusterMap(world.graph, 'DUPLICATES', [...world.ids, 'a0'])).toEqual(first);
  await world.analytics.close();
  expect([...world.memory.readClusters('DUPLICATES').members.keys()].sort()).toEqual(world.ids.sort());
});
