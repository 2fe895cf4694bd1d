// Groups far larger than k, under a model whose scores a test can foresee.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { hashText } from '../../src/engine/hash.ts';
import { modelMessage } from '../../src/engine/scoring/onnx-format.ts';
import { writeLinearModel } from '../../src/engine/scoring/onnx-writer.ts';
import { dice, scratchFolder, times } from '../engine/world.ts';
import { duplicatesOf } from './checks.ts';
import { batchDuplicateEdges, batchDuplicates, canonical } from './twins.ts';

/** Candidates come mostly from `tags`. Two points match when their `place`s are less than 2 apart. */
export function byDistance(graph = {}) {
  const onnx = modelMessage.toObject(modelMessage.decode(writeLinearModel([-1, -1], 4)));
  onnx.graph.inputs = ['left', 'right'].map((name) => ({ ...onnx.graph.inputs[0], name }));
  onnx.graph.nodes.unshift(
    { operator: 'Sub', inputs: ['left', 'right'], outputs: ['gap'] },
    { operator: 'Mul', inputs: ['gap', 'gap'], outputs: ['pairs'] },
  );
  const model = join(scratchFolder(), 'distance.onnx');
  writeFileSync(model, modelMessage.encode(modelMessage.fromObject(onnx)).finish());
  const features = { place: { type: 'vector', dimensions: 2, share: 0.01 }, tags: { type: 'set' } };
  return { model, liveGraph: true, config: { features, graph, refresh: 'manual' } };
}

/** Each shape is [variants, copies of each]. All pairs of a campaign match, and those of one variant match best. */
export function campaigns(shapes, seed) {
  const { random } = dice(seed);
  return shapes.map(([variants, copies], campaign) =>
    times(variants, (variant) => {
      const place = [10 * campaign + 1 + random(), random()];
      const tags = ['all', `campaign ${campaign}`, `variant ${campaign} ${variant}`];
      return times(copies, (copy) => ({ id: `${campaign} ${variant} ${copy}`, features: { place, tags } }));
    }).flat(),
  );
}

export async function expectCampaignsWhole(engine, shapes) {
  const groups = campaigns(shapes, 1);
  const expectWhole = async (points) => {
    await engine.status({ settled: true });
    const ids = points.map((group) => group.map(({ id }) => id));
    expect(await duplicatesOf(engine.live, ids.flat())).toEqual(canonical(ids));
  };
  await engine.upsertPoints(groups.flat());
  await engine.refresh();
  await expectWhole(groups);

  // Small deletes are followed and not rebuilt. These take the points that the others are linked through.
  const lowest = (group) => group.map(({ id }) => id).sort((a, b) => hashText(a) - hashText(b));
  const hubs = groups.flatMap((group) => lowest(group).slice(0, 8));
  await engine.deletePoints(hubs);
  await expectWhole(groups.map((group) => group.filter(({ id }) => !hubs.includes(id))));
}

/** Writes into overlapping crowds, where matching is not transitive, and compares each step with a batch run. */
export async function expectHistoryEqualsBatch(engine, seed, steps) {
  const { int, pick, random } = dice(seed);
  const ids = new Set();
  const point = (id) => {
    const x = pick([1, 1, 3, 5, 20, 30 + int(60)]);
    const tags = [`near ${x}`, `near ${x + 2}`, `a${int(5)}`, `b${int(9)}`];
    ids.add(id);
    return { id, features: { place: [x + int(4) / 2, int(3) / 2], tags } };
  };
  await engine.upsertPoints(times(220, (i) => point(`p${i}`)));
  await engine.refresh();
  for (let step = 0; step < steps; step++) {
    await engine.status({ settled: true });
    const edges = await batchDuplicateEdges(engine, [...ids]);
    const batch = batchDuplicates([...ids], edges, await engine.listJudgements(), engine.config.graph);
    expect(await duplicatesOf(engine.live, [...ids])).toEqual(batch);

    for (let count = pick([1, 3, 12]); count > 0; count--) {
      // Drawing on the edges' targets favours the few points that samples are made of.
      const [id, other, kind] = [pick(edges).target, pick([...ids]), random()];
      if (kind < 0.3) await engine.upsertPoints([point(`p${int(400)}`)]);
      else if (kind < 0.55) await engine.upsertPoints([point(id)]);
      else if (kind < 0.9 && ids.delete(id)) await engine.deletePoints([id]);
      else if (ids.has(id) && id !== other) await engine.judgePairs([{ a: id, b: other, similar: random() < 0.5 }]);
    }
  }
}
