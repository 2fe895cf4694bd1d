import { changingGraph, expectCurrentAcrossEpochs } from '../graph/epoch-change.ts';
import { joinAll, natsTest, oneServer } from './world.ts';

natsTest('the shards keep the old graph current until the new one is ready', async () => {
  const nodes = await joinAll(await oneServer(), ['0/2', '1/2', '1/2'], changingGraph);
  await expectCurrentAcrossEpochs(nodes[0], 3);
});
