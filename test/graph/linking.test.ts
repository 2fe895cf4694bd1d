import { expect, onTestFinished, test } from 'vitest';
import { seededRandom } from '../../src/engine/hash.ts';
import { openEngine } from '../../src/engine/open.ts';
import { duplicatesOf, edgeMap, openReaders } from './checks.ts';
import { batchDuplicateEdges, batchDuplicates } from './twins.ts';
import { names } from './world.ts';

const SEEDS = Number(process.env.KITH_SEEDS ?? 4);

async function open(config) {
  const engine = await openEngine({ config: { refresh: 'manual', ...config }, threads: 0 });
  onTestFinished(() => engine.close());
  return engine;
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))('linked tables under random history %i', async (seed) => {
  const random = seededRandom(seed);
  const below = (bound) => Math.floor(random() * bound);
  const many = seed % 2 === 1;
  const engine = await open({
    features: { tags: { type: 'set' }, name: { type: 'text' }, table: { type: seed % 4 < 2 ? 'category' : 'payload' } },
    graph: { k: 3, candidates: 8 },
    link: { source: 'table', many },
  });
  const world = { ids: [], edges: [], graph: engine.live };
  const [[edgeReader]] = await openReaders(world);
  const tables = ['a', 'a', 'a', 'b', 'b', 'c', null];
  const watched = { features: { name: 'same', table: 'a' } };
  const watch = await engine.watch(watched);
  let seen = (await watch.next()).value;

  async function write() {
    const [id, other, kind] = [`p${below(50)}`, `p${below(50)}`, random()];
    const [exists, otherExists] = await engine.getPoints([id, other]);
    const table = tables[below(tables.length)];
    const name = random() < 0.3 ? 'same' : `w${below(9)} v${below(3)}`;
    if (!exists || kind < 0.4)
      await engine.upsertPoints([{ id, features: { table, name, tags: names(below(3), `t${below(5)}`) } }]);
    else if (kind < 0.6) await engine.updatePoints([{ id, features: { table } }]);
    else if (kind < 0.8) await engine.deletePoints([id]);
    else if (otherExists && id !== other)
      await engine.judgePairs([{ a: id, b: other, similar: [true, false, false, null][below(4)] }]);
  }

  for (let step = 0; step < 14; step++) {
    for (let count = [25, 1, 4][step % 3]; count > 0; count--) await write();
    if (step % 5 === 3) await engine.refresh();
    await engine.status({ settled: true });
    const { items } = await engine.listPoints({ first: 100 });
    const ids = items.map(({ id }) => id);
    const sources = new Map(items.map(({ id, features }) => [id, features.table]));
    const neighborhoods = await engine.neighborhoods(ids.map((id) => ({ id })));
    const edges = ids.flatMap((source, i) =>
      neighborhoods[i].map(({ point, score }) => ({ source, target: point.id, score })),
    );
    Object.assign(world, { ids, edges });

    const within = edges.filter(
      ({ source, target }) => sources.get(source) && sources.get(source) === sources.get(target),
    );
    expect(within).toEqual([]);
    expect(await edgeReader.read()).toEqual(edgeMap(edges));
    const [duplicateEdges, judgements] = [await batchDuplicateEdges(engine, ids), await engine.listJudgements()];
    const batch = batchDuplicates(ids, duplicateEdges, judgements, engine.config.graph, { many, sources });
    expect(await duplicatesOf(engine.live, ids)).toEqual(batch);
    const scored = (neighbors) => String(neighbors.map(({ point, score }) => [point.id, score]));
    const expected = scored(await engine.neighbors(watched));
    while (scored(seen.neighbors) !== expected) seen = (await watch.next()).value;
  }
});

test('a group has one point of each source, unless a judgement says otherwise', async () => {
  const engine = await open({ link: { source: 'table' } });
  const point = (id, name) => ({ id, features: { table: id[0], name } });
  await engine.upsertPoints([point('a1', 'barn owl'), point('a2', 'a barn owl'), point('b1', 'barn owl')]);
  const groups = async () => {
    await engine.status({ settled: true });
    return duplicatesOf(engine.live, ['a1', 'a2', 'b1']);
  };
  expect(await groups()).toEqual([['a1', 'b1']]);
  await engine.judgePairs([{ a: 'a1', b: 'a2', similar: true }]);
  expect(await groups()).toEqual([['a1', 'a2', 'b1']]);
});

test('a source that is no feature is refused', async () => {
  await expect(open({ features: { table: { type: 'category' } }, link: { source: 'tabel' } })).rejects.toThrow(
    /link\.source: unknown feature "tabel".*table/,
  );
});
