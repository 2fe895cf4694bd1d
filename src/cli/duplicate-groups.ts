import type { Engine } from '../engine/engine.ts';
import type { LiveGraph } from '../engine/live-graph.ts';
import { PAGE_SIZE } from './graph-access.ts';

/** A point that has a duplicate. */
export interface Member {
  /** From 1, in the order in which the groups first appear. */
  group: number;
  /** Its best score with another point of the group. */
  score: number;
}

/** The points among `ids` that have a duplicate, once the live graph has settled. */
export async function readDuplicates(engine: Engine, live: LiveGraph, ids: string[]): Promise<Map<string, Member>> {
  await engine.status({ settled: true });
  const members = new Map<string, Member>();
  const groups = new Map<string, { number: number; ids: string[] }>();
  for (let first = 0; first < ids.length; first += PAGE_SIZE) {
    const page = ids.slice(first, first + PAGE_SIZE);
    for (const [at, cluster] of (await live.clustersOf('DUPLICATES', page)).entries()) {
      if (!cluster) continue;
      const group = groups.get(cluster.id) ?? { number: groups.size + 1, ids: [] };
      groups.set(cluster.id, group);
      group.ids.push(page[at]);
      members.set(page[at], { group: group.number, score: -1 });
    }
  }

  for await (const { upserted, partial } of await live.watchEdges()) {
    for (const { source, target, score } of upserted) {
      const ends = [members.get(source), members.get(target)];
      if (ends[0]?.group !== ends[1]?.group) continue;
      for (const end of ends) if (end) end.score = Math.max(end.score, score);
    }
    if (!partial) break;
  }
  // A judgement can join points that have no edge.
  for (const { ids: own } of groups.values()) {
    for (const [at, id] of own.entries()) {
      const member = members.get(id);
      if (!member || member.score >= 0) continue;
      const [score] = await engine.similarities([{ a: { id }, b: { id: own[at === 0 ? 1 : 0] } }]);
      member.score = score ?? 0;
    }
  }
  return members;
}
