import { expect, test } from 'vitest';
import { LEVELS } from '../../src/engine/evidence/levels.ts';
import { NEVER, perLevel } from '../../src/engine/evidence/weights.ts';
import { sigmoid } from '../../src/engine/learners/examples.ts';
import { serialize } from '../../src/engine/training/drafts.ts';
import { LabelFreeModel } from '../../src/engine/training/matching/label-free-model.ts';
import { dice, times } from '../engine/world.ts';
import { expectBatchInvariance, openModel } from './runtime.ts';

test.each([1, 2, 7])('with %i fields, the ONNX file scores as the weights do', async (count) => {
  const { int, random, normal } = dice(count);
  const unlessMissing = () => perLevel((level) => (level === 0 ? 0 : normal()));
  const fields = times(count, (index) => ({
    agreement: perLevel((level) => (level <= 2 ? NEVER : normal())),
    disagreement: -4 * random(),
    relatives: unlessMissing(),
    overlaps: times(int(index + 1), (field) => ({ field, agreeing: random(), disagreeing: random() })),
    gain: normal() / 5,
    adjustments: unlessMissing(),
  }));
  const weights = { prior: -6, priorAgainstRelatives: 1, caution: 0.8, shift: 0.5, fields };
  const model = new LabelFreeModel(
    weights,
    times(count, (field) => 1 + 2 * field),
  );
  const [rows, width] = [300, 1 + 2 * count];
  const evidence = (level) => [level, level > 2 ? 10 * random() : 0];
  const values = Float32Array.from(
    times(rows, () => [random(), ...times(count, () => evidence(int(LEVELS))).flat()]).flat(),
  );
  const { onnx } = serialize(model, width);
  const scores = await (await openModel(onnx, width))(values);
  for (const [row, logit] of model.logits({ rows, width, values }).entries())
    expect(scores[row]).toBeCloseTo(sigmoid(logit), 5);
  await expectBatchInvariance(onnx, values, width);
});
