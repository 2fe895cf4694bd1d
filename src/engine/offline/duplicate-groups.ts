import { Duplicates } from '../analytics/duplicates/duplicates.ts';
import { NONE } from '../analytics/tables/columns.ts';
import { EdgeTable } from '../analytics/tables/edge-table.ts';
import type { Match } from '../graph/match-samples.ts';
import type { GraphState } from '../state/graph-state.ts';
import { Pacer } from '../threads/pacer.ts';
import { findDuplicateEdges } from './duplicate-edges.ts';
import { findIndirectEdges } from './indirect-edges.ts';

/** A graph scores about this many pairs before it looks for more, but at least `LEAST_DEPTH` for each point. */
const FIRST_PAIRS = 1e6;
const LEAST_DEPTH = 8;

/** Both are by slot. */
export interface DuplicateGroups {
  /** One of the group's slots, or NONE for a point with no duplicate. */
  groups: Int32Array;
  /** A member's best score with another. */
  scores: Float32Array;
}

/**
 * The duplicates of a graph that nobody is writing to, on every core and with no live graph. A small graph gets the live
 * graph's groups. In a large one, a point's later candidates are scored only if its earlier ones had matches, and the
 * matches of its matches are scored too.
 */
export async function findDuplicateGroups(
  state: GraphState,
  onProgress: (fraction: number) => void,
  depth = Math.max(LEAST_DEPTH, Math.ceil(FIRST_PAIRS / Math.max(1, state.snapshots.current.size))),
): Promise<DuplicateGroups> {
  const { config, points, judgements, snapshots } = state;
  const { moment, generation } = snapshots.current;
  const { k, candidates, duplicateThreshold } = config.graph;
  const edges = new EdgeTable(k);
  const ids = new Array<string>(moment.slots).fill('');
  const duplicates = new Duplicates(edges, ids, duplicateThreshold, new Pacer(), config.link);
  for (const part of [edges, duplicates]) part.grow(moment.slots);
  function meet(slot: number): number {
    ids[slot] ||= points.table.idOf(slot);
    duplicates.setSource(slot, generation.sourceOf(slot) | 0);
    return slot;
  }

  function receive(point: number, matches: Match[]): void {
    for (const { slot, score } of matches) {
      edges.add(meet(point), meet(slot), score);
      duplicates.addEdge(point, slot, score);
    }
  }

  const all = Math.max(k, candidates);
  await findDuplicateEdges(state, Math.min(depth, all), receive, onProgress);
  // Between tables, a match's matches are mostly in the point's own table.
  if (depth < all && !config.link) await findIndirectEdges(state, edges, receive);
  const judged = judgements.list().map(({ a, b, similar }) => ({
    pair: [a, b].map((id) => meet(points.ids.find(id, moment.revision))),
    similar,
  }));
  for (const { pair, similar } of judged) duplicates.judge(pair[0], pair[1], similar);
  await duplicates.settle();

  const { groups } = duplicates;
  const scores = new Float32Array(moment.slots);
  function note(a: number, b: number, score: number): void {
    if (groups[a] === NONE || groups[a] !== groups[b]) return;
    scores[a] = Math.max(scores[a], score);
    scores[b] = Math.max(scores[b], score);
  }
  for (let slot = 0; slot < moment.slots; slot++) {
    for (let edge = slot * k; edge < slot * k + edges.degrees[slot]; edge++) {
      note(slot, edges.targets[edge], edges.scores[edge]);
    }
  }
  // A judgement can join points that have no edge.
  const joined = judged.flatMap(({ pair, similar }) => (similar ? [pair] : []));
  await state.readers.spread(joined.length, 1_000, async (reader, from, to) => {
    const found = await reader.call('score', generation.shared.id, joined.slice(from, to));
    for (const [i, score] of found.entries()) note(joined[from + i][0], joined[from + i][1], score);
  });
  return { groups, scores };
}
