import { FAINT } from '../analytics/duplicates/duplicates.ts';
import { hashLimit, type Match } from '../graph/match-samples.ts';
import { startOf } from '../points/lists.ts';
import type { PointTable } from '../points/point-table.ts';
import { PairMemo } from '../reading/pair-memo.ts';
import type { GraphState } from '../state/graph-state.ts';

const PAIRS_A_PIECE = 8_000;

export const bestFirst = (table: PointTable) => (a: Match, b: Match) =>
  b.score - a.score || table.compareIds(a.slot, b.slot);

/**
 * Finds every point's duplicate edges on all the readers. With a `depth` of all the candidates, they are the ones that
 * the live graph has: the top k, or for a point with k matches the sample that `MatchSamples` describes.
 */
export async function findDuplicateEdges(
  { config, points: { table }, readers, snapshots }: GraphState,
  depth: number,
  receive: (point: number, edges: Match[]) => void,
  onProgress: (fraction: number) => void,
): Promise<void> {
  const { moment, generation } = snapshots.current;
  const { k, candidates, duplicateThreshold: threshold } = config.graph;
  const query = { k, candidates: Math.max(k, candidates), minScore: FAINT * threshold, minOverlap: 0, where: [] };
  const byScore = bestFirst(table);
  const byHash = (a: Match, b: Match) =>
    table.hashes.get(a.slot) - table.hashes.get(b.slot) || table.compareIds(a.slot, b.slot);

  const slots = table.visibleSlots(moment);
  const memo = new PairMemo();
  memo.expect(slots.length * depth);
  await readers.spread(
    slots.length,
    PAIRS_A_PIECE / depth,
    async (reader, from, to) => {
      let climbing = Array.from(slots.subarray(from, to), (point) => ({ point, sample: [] as Match[] }));
      for (let level = 0; climbing.length > 0; level++) {
        // In a thin sample a large group's members lie among strangers, so every candidate is scored.
        const reach = level === 0 ? { depth } : { depth: query.candidates, hashBelow: hashLimit(level) };
        const asked = { ...query, threshold, ...reach };
        const points = Uint32Array.from(climbing, ({ point }) => point);
        const lists = await reader.call('searchMatches', generation.shared.id, moment, points, asked, memo.shared);
        climbing = climbing.filter((own, i) => {
          const found: Match[] = [];
          for (let at = startOf(lists, i); at < lists.ends[i]; at++) {
            found.push({ slot: lists.slots[at], score: lists.scores[at] });
          }
          // With one point of each source in a group, no group is large enough to need a sample.
          const matches = config.link?.many === false ? [] : found.filter(({ score }) => score >= threshold);
          if (level > 0 || matches.length >= k) {
            const fresh = matches.filter(({ slot }) => !own.sample.some((known) => known.slot === slot));
            own.sample = [...own.sample, ...fresh].sort(byHash).slice(0, k);
          }
          if (matches.length >= k && hashLimit(level) > 1) return true;
          receive(own.point, own.sample.length > 0 ? own.sample : found.sort(byScore).slice(0, k));
          return false;
        });
      }
      onProgress(to / slots.length);
    },
    { background: true },
  );
}
