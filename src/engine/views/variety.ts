import type { Config } from '../config.ts';
import type { Neighbor, NeighborOptions, VarietyOption } from '../engine.ts';
import { refusal } from '../errors.ts';
import type { LiveGraph } from '../live-graph.ts';
import { checkFlag } from '../points/checks.ts';
import { isFeatures } from '../points/record-writer.ts';
import { checkCount } from '../reading/requests.ts';

type Sized = Pick<NeighborOptions, 'k' | 'candidates'>;

/** A list that is still short is asked for again with this many times the points. */
const WIDENING = 5;

async function firstOfEachGroup(list: Neighbor[], live: LiveGraph): Promise<Neighbor[]> {
  const groups = await live.clustersOf(
    'DUPLICATES',
    list.map(({ point }) => point.id),
  );
  const seen = new Set<string>();
  return list.filter((_, at) => {
    const id = groups[at]?.id;
    return id === undefined || (!seen.has(id) && seen.add(id));
  });
}

/**
 * Answers a read with or without `distinct`. With it, the read is asked for ever longer lists, up to `limits.k`, until
 * each has k points that are not duplicates of each other.
 */
export async function withVariety<Options extends Sized, List extends Neighbor[] | null>(
  { config: { graph, limits }, live }: { config: Config; live: LiveGraph | null },
  options: (Options & VarietyOption) | undefined,
  read: (options?: Options) => Promise<List[]>,
): Promise<List[]> {
  if (!isFeatures(options) || !('distinct' in options)) return read(options);
  const { distinct, ...rest } = options;
  if (!checkFlag(distinct ?? false, 'distinct')) return read(rest as Options);
  if (!live) throw refusal(['distinct'], 'needs the groups of duplicates, and the live graph is off');
  const k = checkCount(options.k ?? graph.k, 'k', 1, limits.k);
  for (let wanted = Math.min(limits.k, WIDENING * k); ; wanted = Math.min(limits.k, WIDENING * wanted)) {
    const lists = await read({ ...(rest as Options), k: wanted });
    const varied = await Promise.all(lists.map((list) => list && firstOfEachGroup(list, live)));
    const isShort = varied.some((list, at) => list && list.length < k && lists[at]?.length === wanted);
    if (!isShort || wanted === limits.k) return varied.map((list) => (list?.slice(0, k) ?? null) as List);
  }
}
