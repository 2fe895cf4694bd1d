import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/engine/hash.ts';
import { fitTrees } from '../../src/engine/learners/boosting.ts';
import { sigmoid } from '../../src/engine/learners/examples.ts';
import { fitLinear, LinearModel } from '../../src/engine/learners/linear.ts';
import { fitMlp } from '../../src/engine/learners/mlp.ts';
import { loadAddon } from '../../src/engine/native/addon.ts';
import { Forest } from '../../src/engine/scoring/forest.ts';
import { Model } from '../../src/engine/scoring/model.ts';
import { ownModel } from '../../src/engine/scoring/model-data.ts';
import { ModelWriter } from '../../src/engine/scoring/onnx-writer.ts';
import {
  areaUnderCurve,
  calibrate,
  calibrateLogits,
  calibrationError,
  fitCalibration,
  logLoss,
} from '../../src/engine/training/measures.ts';
import { expectBatchInvariance, openModel } from './runtime.ts';

const width = 5;

/** Three uniform columns, one far from zero, and a constant one. */
function draw(rows, seed, logitOf) {
  const random = seededRandom(seed);
  const inputs = Array.from({ length: rows }, () => [random(), random(), random(), 50 + 20 * random(), 1]);
  const truth = Float32Array.from(inputs, logitOf);
  const targets = truth.map((logit) => Number(random() < sigmoid(logit)));
  return {
    rows,
    width,
    values: Float32Array.from(inputs.flat()),
    targets,
    weights: new Float32Array(rows).fill(1),
    truth,
  };
}

const curved = ([a, b, , d]) => 30 * (a - 0.5) * (b - 0.5) + (d - 60) / 10;
const flat = new LinearModel(new Float32Array(width), 0);
const boosting = { trees: 100, depth: 4, rate: 0.1, directions: [0, 0, 0, 0, 0], columnShare: 1, ridge: 3, seed: 1 };
const free = { mean: 0, deviation: 100, min: -Infinity, max: Infinity };

describe.each([
  ['the MLP', (examples) => fitMlp(examples, [10, 10], 1)],
  ['an MLP of odd sizes', (examples) => fitMlp(examples, [17, 7, 3], 1)],
  ['boosted trees', (examples) => fitTrees(examples, flat, boosting)],
])('%s', (_, learn) => {
  const training = draw(4_000, 1, curved);
  const held = draw(2_000, 2, curved);
  const model = calibrate(learn(training), { slope: 0.95, shift: 0.01 });
  const writer = new ModelWriter(width);
  const bytes = writer.finish(model.write(writer));

  test('learns an interaction nearly as well as it can be known', () => {
    expect(logLoss(model.logits(held), held)).toBeLessThan(logLoss(held.truth, held) + 0.03);
  });

  test('gives the same model for the same seed', () => {
    expect(learn(training).logits(held)).toEqual(learn(training).logits(held));
  });

  test('scores in onnxruntime as it does here', async () => {
    const scores = await (await openModel(bytes, width))(held.values);
    for (const [row, logit] of model.logits(held).entries()) expect(scores[row]).toBeCloseTo(sigmoid(logit), 4);
  });

  test('scores a row the same in any batch', () => expectBatchInvariance(bytes, held.values, width));

  test('stays finite on one row', () => {
    expect(
      learn(draw(1, 1, curved))
        .logits(held)
        .every(Number.isFinite),
    ).toBe(true);
  });
});

test('trees keep to the directions they are given, even against the data', () => {
  const model = fitTrees(draw(3_000, 3, curved), flat, { ...boosting, directions: [1, -1, 0, 0, 0] });
  const held = draw(500, 4, curved);
  const before = model.logits(held);
  for (const [column, change] of [
    [0, 0.2],
    [1, -0.2],
  ]) {
    const values = held.values.map((value, at) => (at % width === column ? value + change : value));
    const gains = model.logits({ ...held, values }).map((logit, row) => logit - before[row]);
    expect(Math.min(...gains)).toBeGreaterThanOrEqual(0);
    expect(Math.max(...gains)).toBeGreaterThan(0);
  }
});

describe('logistic regression', () => {
  const examples = draw(20_000, 5, ([a, b, , d]) => 4 * a - 3 * b + (d - 60) / 10);

  test('recovers the weights', () => {
    const { weights, bias } = fitLinear(examples, [free, free, free, free, null]);
    for (const [column, weight] of [4, -3, 0, 0.1, 0].entries())
      expect(Math.abs(weights[column] - weight)).toBeLessThan(0.15);
    expect(bias).toBeCloseTo(-6, 0);
  });

  test('keeps weights within their bounds', () => {
    const rising = { ...free, min: 0 };
    const { weights } = fitLinear(examples, [rising, rising, { ...free, min: 0.5 }, null, null]);
    expect(weights[0]).toBeGreaterThan(2);
    expect([...weights.subarray(1)]).toEqual([0, 0.5, 0, 0]);
  });
});

describe('measures', () => {
  const outcomes = { targets: Float32Array.of(0, 1, 0, 1), weights: Float32Array.of(3, 1, 1, 1) };

  test('AUC weighs rows and counts a tie as half', () => {
    expect(areaUnderCurve(Float32Array.of(0, 1, 1, 2), outcomes)).toBe(7.5 / 8);
    expect(areaUnderCurve(Float32Array.of(0), { targets: Float32Array.of(1), weights: Float32Array.of(1) })).toBeNull();
  });

  test('an even score has the loss and the calibration error of a coin', () => {
    expect(logLoss(new Float32Array(4), outcomes)).toBeCloseTo(Math.LN2, 9);
    expect(calibrationError(new Float32Array(4), outcomes)).toBeCloseTo(1 / 6, 9);
  });

  test('calibration undoes overconfidence', () => {
    const [fitted, held] = [6, 7].map((seed) => draw(10_000, seed, curved));
    const distort = ({ truth }) => truth.map((logit) => 3 * logit + 2);
    expect(calibrationError(distort(held), held)).toBeGreaterThan(0.1);
    expect(
      calibrationError(calibrateLogits(distort(held), fitCalibration(distort(fitted), fitted)), held),
    ).toBeLessThan(0.02);
  });
});

test.each(loadAddon().kernels())('%s sums trees to the same bits as onnxruntime', async (kernel) => {
  const [training, held] = [draw(1_000, 1, curved), draw(203, 2, curved)];
  for (const depth of [1, 5, 6]) {
    const writer = new ModelWriter(width);
    const model = calibrate(fitTrees(training, flat, { ...boosting, trees: 30, depth }), { slope: 0.95, shift: 0.01 });
    const onnx = writer.finish(model.write(writer));
    // A tree of six levels is too deep for the kernel, and stays with the runtime.
    expect(Forest.within(onnx, kernel) !== null).toBe(depth < 6);
    const served = await Model.open(ownModel(onnx), kernel);
    expect(await served.run([held.values], held.rows, width)).toEqual(
      await (await openModel(onnx, width))(held.values),
    );
  }
});
