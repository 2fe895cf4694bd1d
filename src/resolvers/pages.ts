import { z } from 'zod';
import type { Engine, Judgement, NeighborOptions, Point } from '../engine/engine.ts';
import { describe, refusal } from '../engine/errors.ts';
import type { Cluster, ClusterKind } from '../engine/live-graph.ts';
import type { Context } from './context.ts';

interface PageArguments {
  first: number;
  after?: string | null;
}

export interface Connection<Node> {
  edges: { node: Node; cursor: string }[];
  pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; startCursor?: string; endCursor?: string };
}

/** A cursor holds the sort key of its item and not a position, so a page goes on rightly after any write. */
function cursors<Key>(list: string, key: z.ZodType<Key>) {
  const shape = z.tuple([z.literal(list), key]);
  return {
    write: (value: Key) => Buffer.from(JSON.stringify([list, value])).toString('base64url'),
    read(cursor: string | null | undefined): Key | null {
      if (cursor == null) return null;
      try {
        return shape.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()))[1];
      } catch {
        throw refusal(['after'], `expected a cursor from a page of ${list}, got ${describe(cursor)}`);
      }
    },
  };
}

const pointCursors = cursors('points', z.string());
const memberCursors = cursors('members', z.string());
const clusterCursors = cursors('clusters', z.object({ id: z.string(), size: z.int() }));
const judgementCursors = cursors('judgements', z.tuple([z.string(), z.string()]));

export function checkFirst(first: number, engine: Engine): number {
  const { batch } = engine.config.limits;
  if (first < 0) throw refusal(['first'], `expected 0 or more, got ${first}`);
  if (first > batch)
    throw refusal(['first'], `expected at most ${batch} (limits.batch), got ${first}`, 'LIMIT_EXCEEDED');
  return first;
}

function connect<Item>(
  { items, hasNextPage }: { items: Item[]; hasNextPage: boolean },
  { after }: PageArguments,
  cursorOf: (item: Item) => string,
): Connection<Item> {
  const edges = items.map((node) => ({ node, cursor: cursorOf(node) }));
  const [startCursor, endCursor] = [edges[0]?.cursor, edges.at(-1)?.cursor];
  return { edges, pageInfo: { hasNextPage, hasPreviousPage: after != null, startCursor, endCursor } };
}

export async function pointPage(
  { engine }: Context,
  page: PageArguments & Pick<NeighborOptions, 'where' | 'labels'>,
): Promise<Connection<Point>> {
  const found = await engine.listPoints({
    first: checkFirst(page.first, engine),
    after: pointCursors.read(page.after),
    where: page.where,
    labels: page.labels,
  });
  return connect(found, page, ({ id }) => pointCursors.write(id));
}

export async function clusterPage(
  { engine, live }: Context,
  page: PageArguments & { kind: ClusterKind; minSize: number },
): Promise<Connection<Cluster>> {
  const found = await live.listClusters({
    ...page,
    first: checkFirst(page.first, engine),
    after: clusterCursors.read(page.after),
  });
  return connect(found, page, ({ id, size }) => clusterCursors.write({ id, size }));
}

/** Members that were deleted since the graph last settled are left out, but the page's cursors step over them. */
export async function memberPage(
  { engine, live }: Context,
  cluster: string,
  page: PageArguments,
): Promise<Connection<Point>> {
  const ids = await live.listMembers({
    cluster,
    first: checkFirst(page.first, engine),
    after: memberCursors.read(page.after),
  });
  const { edges, pageInfo } = connect(ids, page, memberCursors.write);
  const points = await engine.getPoints(ids.items);
  return { edges: points.flatMap((node, i) => (node ? [{ node, cursor: edges[i].cursor }] : [])), pageInfo };
}

export async function judgementPage({ engine }: Context, page: PageArguments): Promise<Connection<Judgement>> {
  const first = checkFirst(page.first, engine);
  const after = judgementCursors.read(page.after);
  const all = await engine.listJudgements();
  const start = after ? all.findLastIndex(({ a, b }) => a < after[0] || (a === after[0] && b <= after[1])) + 1 : 0;
  const found = { items: all.slice(start, start + first), hasNextPage: start + first < all.length };
  return connect(found, page, ({ a, b }) => judgementCursors.write([a, b]));
}
