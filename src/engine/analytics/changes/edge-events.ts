import type { EdgeConsumer, GraphChange } from '../../live-graph.ts';
import type { EdgePart } from './edge-readers.ts';

export function toGraphChange({ sources, targets, before: _, after, ...header }: EdgePart): GraphChange {
  const change: GraphChange = { ...header, upserted: [], removed: [] };
  for (const [i, score] of after.entries()) {
    if (Number.isNaN(score)) change.removed.push({ source: sources[i], target: targets[i] });
    else change.upserted.push({ source: sources[i], target: targets[i], score });
  }
  return change;
}

export async function feedConsumer(consumer: EdgeConsumer, parts: AsyncIterable<EdgePart>): Promise<void> {
  for await (const { reset, partial, revision, sources, targets, before, after } of parts) {
    if (reset) consumer.reset();
    for (let i = 0; i < sources.length; i++) {
      if (!Number.isNaN(before[i])) consumer.removeEdge(sources[i], targets[i], before[i]);
      if (!Number.isNaN(after[i])) consumer.addEdge(sources[i], targets[i], after[i]);
    }
    if (!partial) await consumer.settle(revision);
  }
}
