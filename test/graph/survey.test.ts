import { expect, test } from 'vitest';
import { World } from './world.ts';

test('the survey puts the least certain first, and passes over what is judged', async () => {
  const world = new World();
  world.link(
    ['a1', 'a2', 0.99],
    ['b1', 'b2', 0.625],
    ['c1', 'c2', 0.99],
    ['c2', 'x', 0.45],
    ['y', 'z', 0.3],
    ['v', 'w', 0.1],
  );
  async function survey() {
    await world.step();
    const { doubts, ...rest } = await world.graph.surveyDuplicates(4);
    return { ...rest, doubts: doubts.map(({ point, rival }) => [point, rival]) };
  }
  const { histogram, pairs, ...first } = await survey();
  expect(first).toEqual({
    threshold: 0.5,
    groups: 3,
    grouped: 6,
    doubts: [
      ['c2', 'x'],
      ['b1', null],
      ['y', 'z'],
      ['a1', null],
    ],
  });
  expect(Object.entries(histogram).filter(([, count]) => count > 0)).toEqual([
    ['6', 2],
    ['8', 1],
    ['12', 2],
    ['19', 4],
  ]);
  expect(pairs.map(({ source, target }) => source[0] + target[0]).sort()).toEqual(['aa', 'aa', 'bb', 'bb', 'cc', 'cc']);

  world.judge('c2', 'x', false);
  world.judge('b1', 'b2', true);
  expect((await survey()).doubts).toEqual([
    ['y', 'z'],
    ['a1', null],
    ['c1', null],
    ['b1', null],
  ]);
});
