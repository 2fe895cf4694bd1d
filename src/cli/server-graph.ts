import type { Feature } from '../engine/config.ts';
import type { PointInput } from '../engine/engine.ts';
import { KithError } from '../engine/errors.ts';
import type { ClusterKind } from '../engine/live-graph.ts';
import type { LoadTarget } from '../files/load.ts';
import { mapPages } from '../files/pages.ts';
import type { Client } from './client.ts';
import {
  EdgesDocument,
  JudgementsDocument,
  JudgePairsDocument,
  MembershipsDocument,
  type NextFragment,
  PointsDocument,
  PredictionsDocument,
  SummaryDocument,
  UpsertPointsDocument,
} from './generated/operations.ts';
import { edgeSnapshot, type GraphAccess, PAGE_SIZE } from './graph-access.ts';

/** A graph behind a running server. */
export class ServerGraph implements GraphAccess {
  readonly #client: Client;

  constructor(client: Client) {
    this.#client = client;
  }

  async features(options: { settled: boolean }) {
    return (await this.#client.request(SummaryDocument, options)).graph.features as Feature[];
  }

  async loadTarget(): Promise<LoadTarget> {
    const client = this.#client;
    const { graph } = await client.request(SummaryDocument, { settled: false });
    let features = graph.features as Feature[];
    return {
      features,
      // Whether the server takes new features shows when one is sent.
      closed: false,
      empty: graph.size === 0,
      upsertPoints: async (points) => {
        const vectors = features.filter(({ type }) => type === 'vector').map(({ name }) => name);
        const packed = points.map((point) => packVectors(point, vectors));
        const { upsertPoints } = await client.request(UpsertPointsDocument, { points: packed });
        return upsertPoints;
      },
      currentFeatures: async () => {
        features = await this.features({ settled: false });
        return features;
      },
      judgePairs: async (pairs) => (await client.request(JudgePairsDocument, { pairs: [...pairs] })).judgePairs,
    };
  }

  points() {
    return paged(async (page) => (await this.#client.request(PointsDocument, page)).points);
  }

  judgements() {
    return paged(async (page) => (await this.#client.request(JudgementsDocument, page)).judgements);
  }

  edges() {
    return edgeSnapshot(mapPages(this.#client.subscribe(EdgesDocument, {}), ({ graphChanged }) => graphChanged));
  }

  memberships(kind: ClusterKind) {
    return paged(async (page) => (await this.#client.request(MembershipsDocument, { ...page, kind })).points);
  }

  predictions(top: number) {
    return paged(async (page) => (await this.#client.request(PredictionsDocument, { ...page, top })).points);
  }

  async training() {
    const chunks = this.#client.downloadLines('export/training');
    const [header, ...rest]: string[] = (await chunks.next()).value;
    const toRow = (line: string) => {
      const { a, b, similar, values } = JSON.parse(line);
      return [a, b, similar, ...values];
    };
    async function* rows() {
      yield rest.map(toRow);
      for await (const lines of chunks) yield lines.map(toRow);
    }
    return { columns: JSON.parse(header).columns, rows: rows() };
  }

  model() {
    return this.#client.download('export/model');
  }

  backup() {
    return this.#client.download('backup');
  }

  async [Symbol.asyncDispose](): Promise<void> {}
}

/** Asks for smaller pages where the server's limits call for it. */
export async function* paged<Node>(
  fetchPage: (page: { first: number; after: string | null }) => Promise<{ nodes: Node[]; pageInfo: NextFragment }>,
): AsyncGenerator<Node[]> {
  const page = { first: PAGE_SIZE, after: null as string | null };
  for (;;) {
    const found = await fetchPage(page).catch((error) => {
      if (!(error instanceof KithError) || error.code !== 'LIMIT_EXCEEDED' || page.first === 1) throw error;
      page.first >>= 1;
    });
    if (!found) continue;
    yield found.nodes;
    if (!found.pageInfo.hasNextPage) return;
    page.after = found.pageInfo.endCursor;
  }
}

/** A list that float32 cannot hold is left as it is, for the server to refuse in its own words. */
function packVectors(point: PointInput, names: string[]): PointInput {
  const features = { ...point.features };
  for (const name of names) {
    const list = features[name];
    if (!Array.isArray(list)) continue;
    const floats = new Float32Array(list.length);
    let fits = true;
    for (let i = 0; i < list.length && fits; i++) {
      floats[i] = typeof list[i] === 'number' ? list[i] : Number.NaN;
      fits = Number.isFinite(floats[i]);
    }
    if (fits) features[name] = Buffer.from(floats.buffer).toString('base64');
  }
  return { ...point, features };
}
