import Graph from 'graphology';
import louvain from 'graphology-communities-louvain';
import { seededRandom } from '../../dist/engine/hash.js';

function countPairs(keys) {
  const counts = new Map();
  let pairs = 0;
  for (const key of keys) {
    pairs += counts.get(key) ?? 0;
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return pairs;
}

/** Over the pairs of evaluation points, in percent. Both maps are from id; a point with no cluster is alone. */
export function pairwiseScores(truth, clusterOf) {
  const clustered = [...truth.keys()].filter((id) => clusterOf.get(id) != null);
  const right = countPairs(clustered.map((id) => `${truth.get(id)} ${clusterOf.get(id)}`));
  const found = countPairs(clustered.map((id) => clusterOf.get(id)));
  const real = countPairs(truth.values());
  return { f1: (200 * right) / (found + real), precision: (100 * right) / found, recall: (100 * right) / real };
}

/** The modularity of a clustering, and the mean of three runs of graphology's Louvain, on the undirected graph. */
export function compareModularity(edges, clusterOf) {
  const graph = new Graph({ type: 'undirected' });
  for (const { source, target, score } of edges) graph.mergeEdge(source, target, { weight: score });
  const modularity = (communityOf) => {
    const volumes = new Map();
    let [inside, total] = [0, 0];
    graph.forEachEdge((_, { weight }, a, b) => {
      for (const end of [communityOf(a), communityOf(b)]) volumes.set(end, (volumes.get(end) ?? 0) + weight);
      if (communityOf(a) === communityOf(b)) inside += 2 * weight;
      total += 2 * weight;
    });
    return inside / total - [...volumes.values()].reduce((sum, volume) => sum + (volume / total) ** 2, 0);
  };
  const runs = [1, 2, 3].map((seed) => louvain(graph, { rng: seededRandom(seed) }));
  const batch = runs.reduce((sum, run) => sum + modularity((id) => run[id]), 0) / runs.length;
  return { live: modularity((id) => clusterOf.get(id) ?? `alone ${id}`), batch };
}
