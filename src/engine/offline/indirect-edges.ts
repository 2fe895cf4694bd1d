import { FAINT } from '../analytics/duplicates/duplicates.ts';
import { NONE } from '../analytics/tables/columns.ts';
import { Around, type EdgeTable } from '../analytics/tables/edge-table.ts';
import type { Match } from '../graph/match-samples.ts';
import { joinLists, startOf } from '../points/lists.ts';
import type { GraphState } from '../state/graph-state.ts';
import { bestFirst } from './duplicate-edges.ts';

/**
 * For each point with room for more edges, the points that it has no edge with although one of its matches matches them.
 * A point with more than k links is no go-between, which bounds the work in a large group.
 */
function indirectPairs(edges: EdgeTable, threshold: number): { point: number; others: number[] }[] {
  const [near, far] = [new Around(), new Around()];
  const found: { point: number; others: number[] }[] = [];
  for (let point = 0; point < edges.bound; point++) {
    if (edges.degrees[point] === edges.k) continue;
    const others: number[] = [];
    for (let i = edges.around(point, near) - 1; i >= 0; i--) {
      if (near.scores[i] < threshold || edges.links(near.nodes[i]) > edges.k) continue;
      for (let j = edges.around(near.nodes[i], far) - 1; j >= 0; j--) {
        const other = far.nodes[j];
        if (far.scores[j] < threshold || other === point || others.includes(other)) continue;
        if (edges.find(point, other) === NONE && edges.find(other, point) === NONE) others.push(other);
      }
    }
    if (others.length > 0) found.push({ point, others });
  }
  return found;
}

/**
 * Adds the edges between points that match one same point. Two copies with different mistakes may be far down each other's
 * candidates, and their missing edge would count against the whole group.
 */
export async function findIndirectEdges(
  { config, points: { table }, readers, snapshots }: GraphState,
  edges: EdgeTable,
  receive: (point: number, edges: Match[]) => void,
): Promise<void> {
  const threshold = config.graph.duplicateThreshold;
  const generation = snapshots.current.generation.shared.id;
  const pairs = indirectPairs(edges, threshold);
  await readers.spread(pairs.length, 1_000, async (reader, from, to) => {
    const piece = pairs.slice(from, to);
    const lists = joinLists(piece.map(({ others }) => others));
    const points = piece.map(({ point }) => point);
    const scores = await reader.call('scoreLists', generation, points, lists, 'duplicateModel');
    for (const [i, { point, others }] of piece.entries()) {
      const matches = others
        .map((slot, j) => ({ slot, score: scores[startOf(lists, i) + j] }))
        .filter(({ score }) => score >= FAINT * threshold)
        .sort(bestFirst(table));
      receive(point, matches.slice(0, edges.k - edges.degrees[point]));
    }
  });
}
