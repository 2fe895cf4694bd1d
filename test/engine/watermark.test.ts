import { expect, test } from 'vitest';
import { Watermark } from '../../src/engine/threads/watermark.ts';

test('a watermark that is raised out of order keeps its highest value', async () => {
  const watermark = new Watermark(0, new AbortController().signal);
  watermark.raise(2);
  watermark.raise(1);
  expect(watermark.value).toBe(2);
  await watermark.reached(2);
});
