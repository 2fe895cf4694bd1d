import { expect, test } from 'vitest';
import { Milestone } from '../../src/cluster/milestone.ts';

test('a milestone that is raised out of order keeps its highest value', async () => {
  const milestone = new Milestone(0, new AbortController().signal);
  milestone.raise(2);
  milestone.raise(1);
  expect(milestone.value).toBe(2);
  await milestone.reached(2);
});
