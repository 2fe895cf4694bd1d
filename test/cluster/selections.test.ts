import {
  EXPIRING,
  expectDeletesByCondition,
  expectExpiry,
  expectFiltersEqualPlainCut,
  expectUnusedFeatureGoes,
  TAGGED,
} from '../engine/selections.ts';
import { join, joinAll, natsTest, oneServer } from './world.ts';

const twoShards = async (config, nats = oneServer()) =>
  joinAll(await nats, ['0/2', '1/2'], { config, liveGraph: false });

natsTest('label filters and exhaustive searches over two shards equal a plain cut', async () => {
  await expectFiltersEqualPlainCut((await twoShards(TAGGED))[0], 2, 12);
});

natsTest('deletePointsWhere spares a point that another node labels meanwhile', async () => {
  await expectDeletesByCondition(...(await twoShards({ refresh: 'manual' })));
});

natsTest('the leader expires the points of every shard', async () => {
  await expectExpiry((await twoShards(EXPIRING))[1]);
});

natsTest('a feature that no shard has goes, also for a node that joins later', async () => {
  const nats = await oneServer();
  const [node] = await twoShards({ refresh: 'manual' }, nats);
  await expectUnusedFeatureGoes(node, () => join(nats, '0/2'));
});
