// From-scratch versions of what the live graph keeps, written for plainness. An edge is
// { source, target, score, duplicateScore }.
import Graph from 'graphology';
import louvain from 'graphology-communities-louvain';
import { leakOf, weightOf } from '../../src/engine/analytics/labels/propagation.ts';
import { hashText, seededRandom } from '../../src/engine/hash.ts';

const UNIT = 2 ** 20;

/** Sorted groups of two or more, in sorted order. */
export function canonical(groups: Iterable<string[]>) {
  return [...groups]
    .filter((group) => group.length > 1)
    .map((group) => group.toSorted())
    .sort((a, b) => (a[0] < b[0] ? -1 : 1));
}

/** The edges that duplicates go by, from every point's complete list of the points that share a bucket with it. */
export async function batchDuplicateEdges(engine, ids) {
  const { k, candidates, duplicateThreshold } = engine.config.graph;
  const isMatch = ({ score }) => score >= duplicateThreshold;
  const hashes = new Map(ids.map((id) => [id, hashText(id)]));
  const edges = [];
  for (const source of ids) {
    const all = (await engine.neighbors({ id: source }, { k: 1_000, candidates: 1_000 }))
      .map(({ point, score, overlap }) => ({ target: point.id, score, overlap, hash: hashes.get(point.id) }))
      .sort((a, b) => b.overlap - a.overlap || a.hash - b.hash);
    if (all.length === 1_000) throw new Error(`${source} has too many candidates for this twin`);
    const atLevel = (level) => all.filter(({ hash }) => hash < 2 ** 52 / 8 ** level).slice(0, Math.max(k, candidates));
    let chosen = atLevel(0)
      .sort((a, b) => b.score - a.score || (a.target < b.target ? -1 : 1))
      .slice(0, k);
    if (chosen.filter(isMatch).length === k && engine.config.link?.many !== false) {
      const matches = [];
      do matches.push(atLevel(matches.length).filter(isMatch));
      while (matches.at(-1).length >= k);
      chosen = [...new Set(matches.flat())].sort((a, b) => a.hash - b.hash).slice(0, k);
    }
    edges.push(...chosen.map(({ target, score }) => ({ source, target, duplicateScore: score })));
  }
  return edges;
}

/** `link` is for a graph that links tables. Its `sources` maps an id to its source, if it has one. */
export function batchDuplicates(ids, edges, judgements, { k, duplicateThreshold }, link = undefined) {
  const oneOfEach = link?.many === false;
  const pairsWithinSources = (x, y) =>
    x.flatMap((a) => y.filter((b) => link?.sources.get(a) && link.sources.get(a) === link.sources.get(b))).length;
  const bar = Math.min(Math.round(duplicateThreshold * UNIT), UNIT - 1);
  const strong = edges.filter((edge) => edge.duplicateScore >= duplicateThreshold);
  const follows = (id) =>
    !oneOfEach &&
    strong.filter((edge) => edge.source === id).length === k &&
    !strong.some((edge) => edge.target === id) &&
    !judgements.some(({ a, b }) => a === id || b === id);
  const followers = ids.filter(follows);
  const clusterOf = new Map<string, string[]>(ids.filter((id) => !followers.includes(id)).map((id) => [id, [id]]));

  const pairs = new Map();
  function note(x, y, facts) {
    if (!clusterOf.has(x) || !clusterOf.has(y)) return;
    const [a, b] = [x, y].sort();
    const known = pairs.get(`${a} ${b}`) ?? { a, b, weight: 0, rank: hashText(a) + hashText(b) };
    pairs.set(`${a} ${b}`, { ...known, ...facts, weight: Math.max(known.weight, Math.round(facts.score * UNIT)) });
  }
  for (const { source, target, duplicateScore: score } of edges) {
    if (score >= duplicateThreshold) note(source, target, { score, strong: true });
    else if (score >= duplicateThreshold / 2) note(source, target, { score });
  }

  // Closeness is measured between parts. Judgements hold between clusters, each of which is one part or several.
  const partOf = new Map(clusterOf);
  const mayJoin = (x, y) =>
    !judgements.some(({ a, b, similar }) => {
      const joined = [clusterOf.get(x), clusterOf.get(y)];
      return !similar && joined.includes(clusterOf.get(a)) && joined.includes(clusterOf.get(b));
    });
  function join(sets, x, y) {
    const joined = [...new Set([...sets.get(x), ...sets.get(y)])];
    for (const id of joined) sets.set(id, joined);
  }
  const rankOf = ({ a, b }) => hashText(a) + hashText(b);
  for (const { a, b, similar } of judgements.toSorted((x, y) => rankOf(x) - rankOf(y))) {
    if (similar && mayJoin(a, b)) join(clusterOf, a, b);
  }

  for (;;) {
    const between = new Map();
    for (const pair of pairs.values()) {
      const ends = [partOf.get(pair.a)[0], partOf.get(pair.b)[0]].sort();
      if (ends[0] !== ends[1]) between.set(ends.join(' '), [...(between.get(ends.join(' ')) ?? []), pair]);
    }
    const [best] = [...between.values()]
      .filter((links) => mayJoin(links[0].a, links[0].b))
      .filter(
        ([{ a, b }]) =>
          !oneOfEach ||
          clusterOf.get(a) === clusterOf.get(b) ||
          !pairsWithinSources(clusterOf.get(a), clusterOf.get(b)),
      )
      .filter((links) => links.some((pair) => pair.strong))
      .map((links) => {
        const [x, y] = [partOf.get(links[0].a), partOf.get(links[0].b)];
        const smaller = Math.min(x.length, y.length);
        const possible = Math.min(x.length * y.length - pairsWithinSources(x, y), smaller * k);
        const expected = smaller > 4 ? possible : Math.min(possible, 0.75 * possible + 0.5 * smaller);
        const weight = links.reduce((sum, pair) => sum + pair.weight, 0);
        const closeness = oneOfEach ? Math.max(...links.map((pair) => pair.weight)) : weight / expected;
        return { ...links[0], closeness, rank: Math.min(...links.map((pair) => pair.rank)) };
      })
      .sort((a, b) => b.closeness - a.closeness || a.rank - b.rank);
    if (!best || best.closeness <= bar) break;
    for (const sets of [partOf, clusterOf]) join(sets, best.a, best.b);
  }

  const cores = [...new Set(clusterOf.values())].filter((core) => core.length > 1);
  const groups = new Map(cores.map((core) => [core, [...core]]));
  for (const id of followers) {
    const [best] = cores
      .map((core) => {
        const into = strong.filter((edge) => edge.source === id && core.includes(edge.target));
        const weight = into.reduce((sum, edge) => sum + Math.round(edge.duplicateScore * UNIT), 0);
        return { core, weight, first: into.map((edge) => edge.target).sort()[0] };
      })
      .sort((a, b) => b.weight - a.weight || (a.first < b.first ? -1 : 1));
    if (best && best.weight > k * bar) groups.get(best.core).push(id);
  }
  return canonical(groups.values());
}

export function undirected(edges) {
  const graph = new Graph({ type: 'undirected' });
  for (const { source, target, score } of edges) graph.mergeEdge(source, target, { weight: score });
  return graph;
}

/** From id to label to score, by Gauss-Seidel sweeps in doubles. `labels` maps an id to its label. */
export function batchLabels(ids, edges, labels) {
  const index = new Map(ids.map((id, i) => [id, i]));
  const links = ids.map(() => []);
  undirected(edges).forEachEdge((_, { weight }, a, b) => {
    links[index.get(a)].push({ other: index.get(b), weight: weightOf(weight) });
    links[index.get(b)].push({ other: index.get(a), weight: weightOf(weight) });
  });
  const result = new Map(ids.map((id) => [id, new Map()]));
  const unlabelled = ids.flatMap((id, i) => (labels.has(id) ? [] : [i]));
  for (const label of new Set(labels.values())) {
    const scores = Float64Array.from(ids, (id) => (labels.get(id) === label ? 1 : 0));
    for (let change = 1; change > 1e-7; ) {
      change = 0;
      for (const i of unlabelled) {
        let inflow = 0;
        let total = 0;
        for (const { other, weight } of links[i]) {
          inflow += weight * scores[other];
          total += weight;
        }
        const score = inflow / (total + leakOf(total));
        // A point that is reached for the first time keeps the sweeps going, however small its score.
        change = Math.max(change, scores[i] === 0 && score > 0 ? 1 : score - scores[i]);
        scores[i] = score;
      }
    }
    for (const [i, id] of ids.entries()) if (scores[i] > 0) result.get(id).set(label, scores[i]);
  }
  return result;
}

export function batchModularity(edges) {
  return louvain.detailed(undirected(edges), { rng: seededRandom(1) }).modularity;
}

/** `communityOf` leaves out the points that are alone. */
export function modularityOf(edges, communityOf: Map<string, string>) {
  const volumes = new Map();
  let [inside, total] = [0, 0];
  undirected(edges).forEachEdge((_, { weight }, a, b) => {
    const ends = [a, b].map((id) => communityOf.get(id) ?? `alone ${id}`);
    for (const end of ends) volumes.set(end, (volumes.get(end) ?? 0) + weight);
    if (ends[0] === ends[1]) inside += 2 * weight;
    total += 2 * weight;
  });
  return inside / total - [...volumes.values()].reduce((sum, volume) => sum + (volume / total) ** 2, 0);
}
