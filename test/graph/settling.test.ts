import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { EdgeFeed } from '../../src/engine/graph/edge-feed.ts';
import { OwnEdges } from '../../src/engine/graph/shard-edges.ts';
import { openLocalEngine } from '../../src/engine/open.ts';

test('the settled revision never goes back when steps are reported out of order', async () => {
  const local = await openLocalEngine({ threads: 0, liveGraph: false, config: { refresh: 'manual' } });
  const engine = local.serve();
  const reports = [];
  const sink = {
    take: async () => {},
    leastAlerted: () => null,
    settled: () => new Promise<void>((report) => reports.push(report)),
  };
  const edges = new OwnEdges(local.views);
  const feed = new EdgeFeed(local.views, sink, async () => [edges]);
  onTestFinished(() => Promise.all([feed.close(), edges.close()]).then(() => engine.close()));
  await vi.waitFor(() => expect(reports).toHaveLength(1), { timeout: 30_000 });
  const { revision } = await engine.upsertPoints([{ id: 'a', features: { name: 'red fox' } }]);
  await vi.waitFor(() => expect(reports).toHaveLength(2), { timeout: 30_000 });
  for (const report of reports.toReversed()) {
    report();
    await setImmediate();
  }
  expect(feed.status.settledRevision).toBe(revision);
  await feed.settled();
});
