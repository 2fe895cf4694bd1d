// What a person who reviews the duplicates should see first.
import type { Edge } from '../../engine.ts';
import { compareIds, hashText } from '../../hash.ts';
import type { Doubt, DuplicateSurvey } from '../../live-graph.ts';
import type { ClusterTable } from '../tables/cluster-table.ts';
import type { EdgeTable } from '../tables/edge-table.ts';
import type { Judgements } from './judgements.ts';

const BINS = 20;
const MOST_PAIRS = 50;

export interface SurveyedGraph {
  edges: EdgeTable;
  clusters: ClusterTable;
  judgements: Judgements;
  ids: readonly string[];
  threshold: number;
  /** Whether a group has one point of each source, so that a strong pair may rightly lie between two groups. */
  oneOfEach: boolean;
}

/** For each node its best score, and its best within its cluster, which is 1 where a judgement holds it there. */
function bestScores({ edges, clusters, judgements }: SurveyedGraph) {
  const [best, inside] = [new Float32Array(edges.bound), new Float32Array(edges.bound)];
  forEachEdge(edges, (source, target, score) => {
    const together = clusters.numberOf(source) !== null && clusters.numberOf(source) === clusters.numberOf(target);
    for (const node of [source, target]) {
      best[node] = Math.max(best[node], score);
      if (together) inside[node] = Math.max(inside[node], score);
    }
  });
  for (let node = 0; node < edges.bound; node++) {
    for (const similar of judgements.of(node).values()) if (similar) inside[node] = 1;
  }
  return { best, inside };
}

function forEachEdge(
  { bound, k, degrees, targets, scores }: EdgeTable,
  visit: (a: number, b: number, score: number) => void,
) {
  for (let node = 0; node < bound; node++) {
    for (let edge = node * k; edge < node * k + degrees[node]; edge++) visit(node, targets[edge], scores[edge]);
  }
}

const byDoubt = (a: Doubt, b: Doubt) =>
  a.margin - b.margin || compareIds(a.point, b.point) || compareIds(a.rival ?? '', b.rival ?? '');

/**
 * A cluster is as doubtful as its weakest member, or as the best unjudged pair that it leaves out. Two points that are
 * alone and nearly a cluster are a doubt too.
 */
export function surveyDuplicates(graph: SurveyedGraph, first: number): DuplicateSurvey {
  const { edges, clusters, judgements, ids, threshold, oneOfEach } = graph;
  const { best, inside } = bestScores(graph);
  const doubts = new Map<number, Doubt>();
  /** Keeps the greatest doubt of each cluster, and of each point that is alone. */
  function raise(node: number, rival: number | null, score: number, margin: number): void {
    const key = clusters.numberOf(node) ?? -1 - node;
    const doubt = { point: ids[node], rival: rival === null ? null : ids[rival], score, margin };
    const known = doubts.get(key);
    if (!known || byDoubt(doubt, known) < 0) doubts.set(key, doubt);
  }

  const histogram = new Array<number>(BINS).fill(0);
  let grouped = 0;
  for (let node = 0; node < edges.bound; node++) {
    if (best[node] > 0) histogram[Math.min(BINS - 1, Math.floor(best[node] * BINS))]++;
    if (clusters.numberOf(node) === null) continue;
    grouped++;
    raise(node, null, inside[node], Math.max(0, inside[node] - threshold));
  }
  const groups = doubts.size;
  const pairs: (Edge & { rank: number })[] = [];
  forEachEdge(edges, (source, target, score) => {
    const [own, other] = [clusters.numberOf(source), clusters.numberOf(target)];
    if (own !== null && own === other) {
      if (score === inside[source])
        pairs.push({ source: ids[source], target: ids[target], score, rank: hashText(ids[source]) });
      return;
    }
    if (judgements.of(source).has(target)) return;
    // A pair is put to the end that has a cluster, or else to the first by id, so that it is asked about once.
    const sourceFirst = (own === null) === (other === null) ? ids[source] < ids[target] : own !== null;
    const beaten = oneOfEach ? Math.max(threshold, inside[source], inside[target]) : threshold;
    raise(sourceFirst ? source : target, sourceFirst ? target : source, score, Math.max(0, beaten - score));
  });
  return {
    threshold,
    groups,
    grouped,
    histogram,
    doubts: [...doubts.values()].sort(byDoubt).slice(0, first),
    pairs: pairs
      .sort((a, b) => a.rank - b.rank || compareIds(a.target, b.target))
      .slice(0, MOST_PAIRS)
      .map(({ rank: _, ...pair }) => pair),
  };
}
