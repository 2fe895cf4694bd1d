import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { seededRandom } from '../../src/engine/hash.ts';
import { openEngine } from '../../src/engine/open.ts';
import { clusterMap, duplicatesOf, edgeMap, expectFixedPoint, KINDS, openReaders } from './checks.ts';
import { batchDuplicateEdges, batchDuplicates } from './twins.ts';
import { names } from './world.ts';

const SEEDS = Number(process.env.KITH_SEEDS ?? 4);

async function open(options) {
  const engine = await openEngine(options);
  onTestFinished(() => engine.close());
  return engine;
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))('random history %i through the engine', async (seed) => {
  const random = seededRandom(seed);
  const below = (bound) => Math.floor(random() * bound);
  const data = mkdtempSync(join(tmpdir(), 'kith-graph-'));
  onTestFinished(() => rmSync(data, { recursive: true }));
  const config = {
    features: { tags: { type: 'set' }, name: { type: 'text' } },
    graph: { k: [3, 5][seed % 2], candidates: 8 },
    // With class labels, duplicates would go by scores that `neighbors` does not show.
    labels: 'seed',
    refresh: 'manual',
  };
  const options = { data, config, threads: 0 };
  const labels = new Map();
  const world = { ids: [], edges: [], graph: null };
  let engine = await open(options);
  world.graph = engine.live;
  let readers = await openReaders(world);

  // Few distinct values make for copies, ties and hubs.
  const features = () => ({
    tags: names(below(3), `t${below(5)}`),
    name: random() < 0.3 ? 'same' : `w${below(9)} v${below(3)}`,
  });
  async function write() {
    const [id, other, kind] = [`p${below(60)}`, `p${below(60)}`, random()];
    const [exists, otherExists] = await engine.getPoints([id, other]);
    if (!exists || kind < 0.4) await engine.upsertPoints([{ id, features: features() }]);
    else if (kind < 0.6) {
      labels.delete(id);
      await engine.deletePoints([id]);
    } else if (kind < 0.85) {
      if (kind < 0.78) labels.set(id, `l${below(3)}`);
      else labels.delete(id);
      await engine.setLabels([{ id, label: labels.get(id) ?? null }]);
    } else if (otherExists && id !== other) {
      await engine.judgePairs([{ a: id, b: other, similar: [true, false, false, null][below(4)] }]);
    }
  }

  for (let step = 0; step < 16; step++) {
    for (let count = [25, 1, 4][step % 3]; count > 0; count--) await write();
    if (step % 5 === 3) await engine.refresh();
    await engine.status({ settled: true });
    const ids = (await engine.listPoints({ first: 100 })).items.map(({ id }) => id);
    const neighborhoods = await engine.neighborhoods(ids.map((id) => ({ id })));
    const edges = ids.flatMap((source, i) =>
      neighborhoods[i].map(({ point, score }) => ({ source, target: point.id, score })),
    );
    Object.assign(world, { ids, edges });

    expect(await readers[0][0].read()).toEqual(edgeMap(edges));
    const duplicateEdges = await batchDuplicateEdges(engine, ids);
    const batch = batchDuplicates(ids, duplicateEdges, await engine.listJudgements(), engine.config.graph);
    expect(await duplicatesOf(engine.live, ids)).toEqual(batch);
    await expectFixedPoint(engine.live, ids, edges, labels);
    for (const [reader, query] of readers) if (random() < 0.5) expect(await reader.read()).toEqual(await query());

    if (step % 7 !== 6) continue;
    const readClusters = () => Promise.all(KINDS.map((kind) => clusterMap(engine.live, kind, ids)));
    const [duplicates] = await readClusters();
    await engine.close();
    engine = await open(options);
    world.graph = engine.live;
    expect((await readClusters())[0]).toEqual(duplicates);
    readers = await openReaders(world);
  }
});

test('500 copies of one record form one cluster', async () => {
  const engine = await open({ config: { features: { name: { type: 'text' } } }, threads: 1 });
  const others = ['red fox', 'grey wolf', 'barn owl'].map((name) => ({ id: name, features: { name } }));
  await engine.upsertPoints(others);
  for (const batch of ['a', 'b']) {
    await engine.upsertPoints(names(250, batch).map((id) => ({ id, features: { name: 'common house sparrow' } })));
  }
  await engine.status({ settled: true });
  const { items } = await engine.live.listClusters({ kind: 'DUPLICATES', minSize: 2, first: 10 });
  expect(items).toMatchObject([{ size: 500 }]);
});
