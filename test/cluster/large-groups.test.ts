import { byDistance, expectCampaignsWhole, expectHistoryEqualsBatch } from '../graph/campaigns.ts';
import { joinAll, natsTest, oneServer } from './world.ts';

natsTest('a campaign whose variants lie on two shards comes out whole', async () => {
  const [node] = await joinAll(await oneServer(), ['0/2', '1/2'], { ...byDistance(), threads: 1 });
  await expectCampaignsWhole(node, [
    [20, 30],
    [4, 300],
    [21, 1],
    [200, 1],
  ]);
});

natsTest('duplicates in crowds over three shards equal a batch run', async () => {
  const [node] = await joinAll(await oneServer(), ['0/3', '1/3', '2/3'], byDistance({ k: 3, candidates: 6 }));
  await expectHistoryEqualsBatch(node, 1, 6);
});
