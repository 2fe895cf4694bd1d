import { InferenceSession, Tensor } from 'onnxruntime-node';
import { expect } from 'vitest';

export async function openModel(bytes, width) {
  const session = await InferenceSession.create(bytes, { intraOpNumThreads: 1 });
  return async (values) => {
    const pairs = new Tensor('float32', values.slice(), [values.length / width, width]);
    return (await session.run({ pairs })).score.data as Float32Array;
  };
}

export async function expectBatchInvariance(bytes, values, width) {
  const score = await openModel(bytes, width);
  const whole = await score(values);
  for (const size of [1, 2, 3, 5, 8, 13, 33, 100, 129]) {
    for (let start = 0; start + size <= Math.min(whole.length, 300); start += size) {
      const part = await score(values.subarray(start * width, (start + size) * width));
      expect([...part]).toEqual([...whole.subarray(start, start + size)]);
    }
  }
}
