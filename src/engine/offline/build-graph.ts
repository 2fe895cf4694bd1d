import type { Edge } from '../engine.ts';
import { MAX_SLOTS } from '../memory/column.ts';
import { openLocalEngine } from '../open.ts';
import type { EngineOptions } from '../options.ts';
import { joinLists } from '../points/lists.ts';
import { checkCount } from '../reading/requests.ts';
import { graleCandidates } from './grale.ts';

/** In each, undefined means the default and null means no limit. */
export interface BuildMethod {
  method: 'gus' | 'grale';
  /** Top-K: the edges kept for each point. Default: the configured k. */
  k?: number | null;
  /** ScaNN-NN, for GUS. Default: the configured number, and at least k. */
  candidates?: number | null;
  /** Bucket-S, for Grale. Default: 1,000. */
  bucketSize?: number | null;
}

const DEFAULT_BUCKET_SIZE = 1_000;
/** About how many pairs go to one thread at a time, and how many such pieces make a batch of edges. */
const PAIRS_A_PIECE = 10_000;
const PIECES_A_BATCH = 32;

/**
 * The whole graph, on every core and with no server. Edges come in batches, source by source, in an order that depends
 * only on the ids. A pair counts among `scoredPairs` once for each of its points that had the other as a candidate.
 */
export async function* buildGraph(
  options: EngineOptions,
  how: BuildMethod,
): AsyncGenerator<Edge[], { scoredPairs: number }> {
  const limit = (name: 'k' | 'candidates' | 'bucketSize', least: number) =>
    how[name] === null ? MAX_SLOTS : how[name] === undefined ? undefined : checkCount(how[name], name, least);
  const asked = { k: limit('k', 1), candidates: limit('candidates', 1), bucketSize: limit('bucketSize', 2) };
  const engine = await openLocalEngine(options);
  try {
    const { config, points, readers, snapshots } = engine.state;
    const { moment, generation, size } = snapshots.current;
    const k = asked.k ?? config.graph.k;
    const candidates = asked.candidates ?? Math.max(config.graph.candidates, how.k ?? config.graph.k);
    const query = { k, candidates, minScore: 0, minOverlap: 0, where: [] };
    const slots = Uint32Array.from(points.ids.inOrder(moment.revision, null));
    const partnersOf =
      how.method === 'grale' ? graleCandidates(generation, slots, asked.bucketSize ?? DEFAULT_BUCKET_SIZE) : null;

    let scoredPairs = 0;
    for (
      let start = 0, piece = 1;
      start < size;
      piece = Math.ceil((PAIRS_A_PIECE * start) / Math.max(scoredPairs, 50 * start))
    ) {
      options.signal?.throwIfAborted();
      const sources = Array.from(slots.subarray(start, start + piece * PIECES_A_BATCH));
      const edges: Edge[][] = [];
      await readers.spread(sources.length, piece, async (reader, from, to) => {
        const targets = sources.slice(from, to);
        const among = partnersOf ? joinLists(targets.map(partnersOf)) : undefined;
        const { rankings, pairs } = await reader.call('rank', generation.shared.id, moment, targets, query, among);
        scoredPairs += pairs;
        rankings.forEach((ranking, i) => {
          const source = points.table.idOf(targets[i]);
          const edge = (n: number) => ({
            source,
            target: points.table.idOf(ranking[3 * n]),
            score: ranking[3 * n + 1],
          });
          edges[from + i] = Array.from({ length: ranking.length / 3 }, (_, n) => edge(n));
        });
      });
      start += sources.length;
      options.onProgress?.({ stage: 'scoring', fraction: start / size });
      yield edges.flat();
    }
    return { scoredPairs };
  } finally {
    await engine.close();
  }
}
