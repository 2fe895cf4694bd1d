import { setTimeout } from 'node:timers/promises';

const QUIET_MS = 300;

/** Subscribes to edges, both kinds of cluster, and predictions, and notes when each revision has been told in full. */
export async function listen(live) {
  const streams = {
    edges: await live.watchEdges(),
    duplicates: await live.watchClusters({ kind: 'DUPLICATES' }),
    communities: await live.watchClusters({ kind: 'COMMUNITIES' }),
    predictions: await live.watchPredictions(),
  };
  while ((await streams.edges.next()).value.partial);
  let heard = 0;
  const reading = Object.entries(streams).map(async ([name, stream]) => {
    const told = new Map();
    for await (const { revision } of stream) {
      told.set(revision, performance.now() / 1000);
      heard++;
    }
    return [name, [...told]];
  });
  return {
    /** Call once the graph has settled. Gives each stream's delays after the acknowledgements, in seconds. */
    async finish(acks) {
      const settled = performance.now() / 1000;
      for (let before = -1; before < heard; await setTimeout(QUIET_MS)) before = heard;
      for (const stream of Object.values(streams)) await stream.return();
      const all = await Promise.all(reading);
      return Object.fromEntries(all.map(([name, told]) => [name, delaysOf(acks, told, settled)]));
    },
  };
}

/** A write waits for the first event at or after its revision, so a stream that seldom has news looks slower than it is. */
function delaysOf(acks, told, settled) {
  const delays = Float64Array.from(acks, ({ revision, time }) => {
    const [, arrival] = told.find(([other]) => other >= revision) ?? [revision, settled];
    return Math.max(0, arrival - time);
  }).sort();
  const at = (share) => delays[Math.floor(share * (delays.length - 1))];
  return { median: at(0.5), p99: at(0.99), most: at(1) };
}
