// The review queue.
import type { Edge } from '../engine.ts';
import type { Generation } from '../epoch/generation.ts';
import { compareIds } from '../hash.ts';
import { openScorer, type Scorer } from '../scoring/scorer.ts';
import type { Corpus } from './corpus.ts';
import type { Report } from './fit-statistics.ts';
import { linkQuestions } from './linking/questions.ts';
import { questionsFor } from './matching/review.ts';
import { chooseLabelKind, Supervision } from './supervision.ts';
import { Workbench } from './workbench.ts';

const [FEWEST_ANCHORS, MOST_ANCHORS] = [2_000, 20_000];

const keyOf = ({ source, target }: Edge) => JSON.stringify([source, target]);
const doubtOf = ({ score }: Edge) => score * (1 - score);

async function edgesFrom(
  { corpus, generation }: Workbench,
  scorer: Scorer,
  anchor: number,
  others: number[],
): Promise<Edge[]> {
  scorer.add(generation.subjectOf(anchor), generation.subjectsOf(others), others.length);
  const scores = await scorer.run();
  return others.map((other, at) => {
    const [source, target] = [corpus.table.idOf(anchor), corpus.table.idOf(other)].sort(compareIds);
    return { source, target, score: scores[at] };
  });
}

/**
 * The candidates of unknown truth whose scores are nearest 0.5. Pairs that share no point come first, since a second
 * pair with the same point mostly repeats the lesson of the first.
 */
async function nearestToHalf(
  bench: Workbench,
  scorer: Scorer,
  supervision: Supervision,
  first: number,
): Promise<Edge[]> {
  const anchors = bench.slots.subarray(0, Math.min(MOST_ANCHORS, Math.max(FEWEST_ANCHORS, 10 * first)));
  const perAnchor = Math.max(3, Math.ceil((4 * first) / anchors.length));
  const byDoubt = (edges: Edge[]) => edges.sort((a, b) => doubtOf(b) - doubtOf(a));
  const found = new Map<string, Edge>();
  for (const [done, anchor] of anchors.entries()) {
    bench.report('looking for uncertain pairs', done / anchors.length);
    const others = bench
      .candidates(anchor, bench.corpus.config.graph.candidates)
      .filter((other) => supervision.similar(anchor, other) === null);
    for (const edge of byDoubt(await edgesFrom(bench, scorer, anchor, others)).slice(0, perAnchor))
      found.set(keyOf(edge), edge);
  }

  const used = new Set<string>();
  const [fresh, repeated]: Edge[][] = [[], []];
  for (const edge of byDoubt([...found.values()])) {
    if (used.has(edge.source) || used.has(edge.target)) repeated.push(edge);
    else {
      fresh.push(edge);
      used.add(edge.source).add(edge.target);
    }
  }
  return [...fresh, ...repeated];
}

/** The label-free model chooses its own questions. Any other, and any shortfall, gets the pairs that score nearest 0.5. */
export async function findUncertainPairs(
  corpus: Corpus,
  serving: Generation,
  first: number,
  report: Report,
): Promise<Edge[]> {
  const { evidence, matchWeights, model, summary } = serving.shared.epoch;
  const bench = new Workbench(corpus, serving, report);
  const supervision = new Supervision(bench, chooseLabelKind(bench).kind);
  const scorer = await openScorer(serving, model);
  try {
    const found = new Map<string, Edge>();
    if (evidence && matchWeights && summary.model === 'untrained') {
      for (const [a, b] of questionsFor(bench, evidence, matchWeights, first)) {
        if (supervision.similar(a, b) !== null) continue;
        for (const edge of await edgesFrom(bench, scorer, a, [b])) found.set(keyOf(edge), edge);
      }
    }
    for (const [a, b] of corpus.config.link?.many === false ? await linkQuestions(bench, scorer, first) : []) {
      if (supervision.similar(a, b) !== null) continue;
      for (const edge of await edgesFrom(bench, scorer, a, [b])) found.set(keyOf(edge), edge);
    }
    if (found.size < first)
      for (const edge of await nearestToHalf(bench, scorer, supervision, first)) found.set(keyOf(edge), edge);
    return [...found.values()].slice(0, first);
  } finally {
    await scorer.close();
  }
}
