// Reads the live graph's state, and folds its streams, through its interface alone.
import { setImmediate } from 'node:timers/promises';
import { expect } from 'vitest';
import { batchLabels, canonical } from './twins.ts';

export const KINDS = ['DUPLICATES', 'COMMUNITIES'] as const;

/** From id to cluster id, for the points that have one. */
export async function clusterMap(graph, kind, ids) {
  const clusters = await graph.clustersOf(kind, ids);
  return new Map<string, string>(ids.flatMap((id, i) => (clusters[i] ? [[id, clusters[i].id]] : [])));
}

export function groupsOf(clusterOf: Map<string, string>) {
  const groups = new Map();
  for (const [id, cluster] of clusterOf) {
    if (groups.has(cluster)) groups.get(cluster).push(id);
    else groups.set(cluster, [id]);
  }
  return groups;
}

export async function duplicatesOf(graph, ids) {
  return canonical(groupsOf(await clusterMap(graph, 'DUPLICATES', ids)).values());
}

async function allPages(read) {
  const items = [];
  for (let page = { items, hasNextPage: true }; page.hasNextPage; items.push(...page.items)) {
    page = await read(items.at(-1));
  }
  return items;
}

/** The lists of clusters and members, read in small pages, say the same as each point's own cluster. */
export async function expectListsAgree(graph, kind, ids) {
  const groups = groupsOf(await clusterMap(graph, kind, ids));
  const expected = [...groups]
    .map(([id, members]) => ({ id, kind, size: members.length }))
    .sort((a, b) => b.size - a.size || (a.id < b.id ? -1 : 1));
  expect(await allPages((after) => graph.listClusters({ kind, minSize: 1, first: 3, after }))).toEqual(expected);
  for (const cluster of expected) {
    expect(cluster.size).toBeGreaterThan(1);
    expect(await graph.getCluster(cluster.id)).toEqual(cluster);
    const members = await allPages((after) => graph.listMembers({ cluster: cluster.id, first: 4, after }));
    expect(members).toEqual(groups.get(cluster.id).sort());
  }
}

export async function expectFixedPoint(graph, ids, edges, labels) {
  const exact = batchLabels(ids, edges, labels);
  const inUse = new Set(labels.values());
  const predictions = await graph.predictions(ids, 100_000);
  const wrong = ids.flatMap((id, i) => {
    const scores = new Map(predictions[i].map(({ label, score }) => [label, score]));
    const off = (label) => Math.abs((scores.get(label) ?? 0) - (exact.get(id).get(label) ?? 0));
    const faults = [...new Set([...scores.keys(), ...exact.get(id).keys()])]
      .filter((label) => !(off(label) <= 0.001) || !inUse.has(label))
      .map((label) => `${id} ${label}: ${scores.get(label)} for ${exact.get(id).get(label)}`);
    // Only graphs too small for the matrix of common labels are drained to the last trace.
    if (ids.length < 500 && exact.get(id).size === 0 && scores.size > 0)
      faults.push(`${id} has a score that no label gave it`);
    if (predictions[i].some(({ score }, j) => score <= 0 || score > predictions[i][j - 1]?.score)) {
      faults.push(`${id} is out of order`);
    }
    return faults;
  });
  expect(wrong).toEqual([]);
}

/** From id to the label under which a subscription with these terms counts it. */
export async function predictionMap(graph, ids, { label = null, minScore = 0 }) {
  const predictions = await graph.predictions(ids, 100_000);
  return new Map(
    ids.flatMap((id, i) => {
      const found = predictions[i].find((prediction) => label === null || prediction.label === label);
      return found && found.score >= minScore ? [[id, found.label]] : [];
    }),
  );
}

export const edgeMap = (edges) => new Map(edges.map(({ source, target, score }) => [`${source} ${target}`, score]));

function must(holds, what) {
  if (!holds) throw new Error(`the stream ${what}`);
}

export function foldEdges(state, { reset, removed, upserted }) {
  if (reset) state.clear();
  for (const { source, target } of removed) must(state.delete(`${source} ${target}`), 'removed an unknown edge');
  for (const { source, target, score } of upserted) {
    must(state.get(`${source} ${target}`) !== score, 'repeated an edge');
    state.set(`${source} ${target}`, score);
  }
}

export function foldMoves(state, { moves }) {
  for (const { point, from, to } of moves) {
    must((state.get(point) ?? null) === from && from !== to, `moved ${point} from ${from} to ${to}`);
    if (to === null) state.delete(point);
    else state.set(point, to);
  }
}

export function foldPredictions(state, { points }) {
  for (const { id, prediction } of points) {
    must(state.get(id) !== prediction?.label, `told nothing new of ${id}`);
    if (prediction === null) state.delete(id);
    else state.set(id, prediction.label);
  }
}

/** An inline graph answers within a few turns of the event loop. */
async function lull() {
  for (let turn = 0; turn < 10; turn++) await setImmediate();
}

/** Reads a stream of an inline graph only when asked to, so that a test decides how slow a reader it is. */
export class Reader {
  state = new Map();
  events = [];
  #stream;
  #fold;
  #next;

  constructor(stream, fold) {
    this.#stream = stream;
    this.#fold = fold;
  }

  /** Folds the events that are ready. */
  async read(limit = Infinity) {
    for (let count = 0; count < limit; count++) {
      this.#next ??= this.#stream.next();
      const result = await Promise.race([this.#next, lull()]);
      if (!result || result.done) break;
      this.#next = undefined;
      this.events.push(result.value);
      this.#fold(this.state, result.value);
    }
    return this.state;
  }
}

const TERMS = [{}, { minScore: 0.4 }, { label: 'l0', minScore: 0.1 }];

/** A reader of every kind, that of edges first, each with the query that it must agree with. */
export async function openReaders(world) {
  const { graph } = world;
  return Promise.all([
    graph.watchEdges().then((stream) => [new Reader(stream, foldEdges), () => edgeMap(world.edges)]),
    ...KINDS.map(async (kind) => [
      new Reader(await graph.watchClusters({ kind, snapshot: true }), foldMoves),
      () => clusterMap(graph, kind, world.ids),
    ]),
    ...TERMS.map(async (terms) => [
      new Reader(await graph.watchPredictions({ ...terms, snapshot: true }), foldPredictions),
      () => predictionMap(graph, world.ids, terms),
    ]),
  ]);
}
