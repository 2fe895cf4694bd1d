import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/engine/hash.ts';
import { readSignature } from '../../src/engine/scoring/onnx-reader.ts';
import { writeLinearModel } from '../../src/engine/scoring/onnx-writer.ts';
import { expectBatchInvariance, openModel } from './runtime.ts';

describe('a linear model', () => {
  test('keeps low scores in order, and every score within 0 and 1', async () => {
    const score = await openModel(writeLinearModel([2], -1), 1);
    const inputs = Float32Array.of(-30, -20, -10, 0.5, 3);
    const scores = await score(inputs);
    for (const [row, x] of inputs.entries()) expect(scores[row] * (1 + Math.exp(1 - 2 * x))).toBeCloseTo(1, 5);
    const [low, high] = await score(Float32Array.of(-1e6, 1e6));
    expect(low).toBeGreaterThanOrEqual(0);
    expect(low).toBeLessThan(1e-30);
    expect(high).toBe(1);
  });

  test.each([1, 3, 17, 300])('of %i columns scores a row the same in any batch', async (width) => {
    const random = seededRandom(width);
    const draw = (length) => Float32Array.from({ length }, () => random() - 0.5);
    await expectBatchInvariance(writeLinearModel(draw(width), 0.1), draw(width * 300), width);
  });
});

describe('readSignature', () => {
  test('gives names, types and shapes', () => {
    expect(readSignature(writeLinearModel([1, 2, 3], 0))).toEqual({
      inputs: [{ name: 'pairs', type: 'float32', dims: [null, 3] }],
      outputs: [{ name: 'score', type: 'float32', dims: [null, 1] }],
    });
  });

  test('refuses what is not a model', () => {
    for (const bytes of [new Uint8Array(), Buffer.from('id,name\n1,a'), writeLinearModel([1], 0).subarray(0, 40)]) {
      expect(() => readSignature(bytes)).toThrow('not an ONNX model');
    }
  });
});
