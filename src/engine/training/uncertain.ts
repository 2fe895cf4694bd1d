import type { Edge } from '../engine.ts';
import { compareIds } from '../hash.ts';
import { openScorer } from '../scoring/scorer.ts';
import type { Supervision } from './supervision.ts';
import type { Workbench } from './workbench.ts';

const [FEWEST_ANCHORS, MOST_ANCHORS] = [2_000, 20_000];

/**
 * The candidates of unknown truth whose scores are nearest 0.5. Pairs that share no point come first, since a second
 * pair with the same point mostly repeats the lesson of the first.
 */
export async function mostUncertain(bench: Workbench, supervision: Supervision, first: number): Promise<Edge[]> {
  const { corpus, generation } = bench;
  const anchors = bench.slots.subarray(0, Math.min(MOST_ANCHORS, Math.max(FEWEST_ANCHORS, 10 * first)));
  const perAnchor = Math.max(3, Math.ceil((4 * first) / anchors.length));
  const found = new Map<string, Edge & { doubt: number }>();
  const scorer = await openScorer(generation, generation.shared.epoch.model);
  try {
    for (const [done, anchor] of anchors.entries()) {
      bench.report('looking for uncertain pairs', done / anchors.length);
      const others = bench
        .candidates(anchor, corpus.config.graph.candidates)
        .filter((other) => supervision.similar(anchor, other) === null);
      scorer.add(generation.subjectOf(anchor), generation.subjectsOf(others, others.length), others.length);
      const scores = await scorer.run();
      const pairs = others.map((other, at) => ({ other, score: scores[at], doubt: scores[at] * (1 - scores[at]) }));
      for (const { other, score, doubt } of pairs.sort((a, b) => b.doubt - a.doubt).slice(0, perAnchor)) {
        const [source, target] = [corpus.table.idOf(anchor), corpus.table.idOf(other)].sort(compareIds);
        found.set(JSON.stringify([source, target]), { source, target, score, doubt });
      }
    }
  } finally {
    await scorer.close();
  }

  const used = new Set<string>();
  const [fresh, repeated]: Edge[][] = [[], []];
  for (const { source, target, score } of [...found.values()].sort((a, b) => b.doubt - a.doubt)) {
    if (used.has(source) || used.has(target)) repeated.push({ source, target, score });
    else {
      fresh.push({ source, target, score });
      used.add(source).add(target);
    }
  }
  return [...fresh, ...repeated].slice(0, first);
}
