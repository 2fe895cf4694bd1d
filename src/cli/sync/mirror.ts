import type { PointInput } from '../../engine/engine.ts';
import { describe, type Fault, KithError, refusal } from '../../engine/errors.ts';
import type { Logger } from '../../engine/options.ts';
import type { Client } from '../client.ts';
import { DeletePointsDocument, ExtentDocument, IdsDocument, UpsertPointsDocument } from '../generated/operations.ts';
import { paged } from '../server-graph.ts';

/** The graph that a table is copied into. Each write resolves once the server has acknowledged it. */
export class Mirror {
  /** Set when the graph is found to have lost writes, as one in memory does when it restarts. */
  lostWrites = false;
  readonly #client: Client;
  readonly #skipLog: Logger | null;
  #revision = 0;

  /** With a log, a row that the server refuses is reported there and left out. */
  constructor(client: Client, skipLog: Logger | null) {
    this.#client = client;
    this.#skipLog = skipLog;
  }

  async size(): Promise<number> {
    const { graph } = await this.#client.request(ExtentDocument, {});
    this.#heard(graph.revision, graph.revision);
    return graph.size;
  }

  async *ids(): AsyncGenerator<string> {
    for await (const points of paged(async (page) => (await this.#client.request(IdsDocument, page)).points)) {
      for (const { id } of points) yield id;
    }
  }

  delete(ids: string[]): Promise<void> {
    return halving(ids, async (part) => {
      const { revision } = (await this.#client.request(DeletePointsDocument, { ids: part })).deletePoints;
      this.#heard(revision - 1, revision);
    });
  }

  upsert(points: PointInput[]): Promise<void> {
    return halving(points, async (part) => {
      try {
        const { revision } = (await this.#client.request(UpsertPointsDocument, { points: part })).upsertPoints;
        this.#heard(revision - 1, revision);
      } catch (error) {
        const faults = error instanceof KithError ? error.faults.filter(({ path }) => typeof path[1] === 'number') : [];
        if (faults.length === 0) throw error;
        const refused = new Set(faults.map((fault) => this.#refuse(part[fault.path[1] as number], fault)));
        // The point must not go on standing for what the row held before.
        await this.delete([...refused].map(({ id }) => id));
        await this.upsert(part.filter((point) => !refused.has(point)));
      }
    });
  }

  #heard(before: number, after: number): void {
    this.lostWrites ||= before < this.#revision;
    this.#revision = after;
  }

  /** Throws, unless bad rows are skipped. */
  #refuse(point: PointInput, { path: [, , field, column], reason }: Fault): PointInput {
    if (reason.startsWith('unknown feature')) {
      const cure = `add it to the server's configuration, or leave it out with --ignore ${column}`;
      throw refusal([], `the graph has no feature for the column ${describe(column)}; ${cure}`);
    }
    const place = `the row ${describe(point.id)}, ${field === 'features' ? `column ${describe(column)}` : `its ${field}`}`;
    if (!this.#skipLog)
      throw refusal([], `${place}: ${reason}. Mend the row and run this again, or add --skip-bad-rows`);
    this.#skipLog.warn(`skipped ${place}: ${reason}`);
    return point;
  }
}

/** Sends a list, in smaller parts if the server's limits call for that. */
async function halving<Item>(items: Item[], send: (part: Item[]) => Promise<void>): Promise<void> {
  if (items.length === 0) return;
  try {
    await send(items);
  } catch (error) {
    if (!(error instanceof KithError) || error.code !== 'LIMIT_EXCEEDED' || items.length === 1) throw error;
    await halving(items.slice(0, items.length >> 1), send);
    await halving(items.slice(items.length >> 1), send);
  }
}
