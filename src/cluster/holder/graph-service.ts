import { randomUUID } from 'node:crypto';
import type { Stream } from '../../engine/engine.ts';
import type { LiveGraph } from '../../engine/graph/live-graph.ts';
import type { Calls } from '../nats/calls.ts';
import { Setback } from '../patience.ts';

export type GraphQuery = 'clustersOf' | 'getCluster' | 'listClusters' | 'listMembers' | 'predictions';
export type GraphWatch = 'watchEdges' | 'watchClusters' | 'watchPredictions';

const CHECK_READERS_MS = 15_000;

/** Serves the live graph to other nodes. A stream makes an event only when its reader asks, as it does locally. */
export class GraphService {
  readonly #graph: LiveGraph;
  readonly #streams = new Map<string, { node: string; stream: Stream<unknown> }>();
  readonly #timer: NodeJS.Timeout;

  constructor(graph: LiveGraph, calls: Calls) {
    this.#graph = graph;
    this.#timer = setInterval(async () => {
      for (const node of new Set(Array.from(this.#streams.values(), (reader) => reader.node))) {
        if (await calls.ping(node)) continue;
        for (const [name, reader] of this.#streams) if (reader.node === node) await this.leave(name);
      }
    }, CHECK_READERS_MS);
  }

  query(name: GraphQuery, args: unknown[]): Promise<unknown> {
    return (this.#graph[name] as (...args: unknown[]) => Promise<unknown>)(...args);
  }

  async open(node: string, kind: GraphWatch, options: unknown): Promise<string> {
    const name = randomUUID();
    this.#streams.set(name, { node, stream: await this.#graph[kind](options as never) });
    return name;
  }

  async next(name: string): Promise<unknown> {
    const result = await this.#streams.get(name)?.stream.next();
    if (!result || result.done) throw new Setback('the lease holder no longer has this subscription');
    return result.value;
  }

  async leave(name: string): Promise<void> {
    const reader = this.#streams.get(name);
    this.#streams.delete(name);
    await reader?.stream.return();
  }

  close(): void {
    clearInterval(this.#timer);
  }
}
