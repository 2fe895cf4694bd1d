import type { Config } from '../engine/config.ts';

/**
 * What one use of a field adds to an operation's cost, beyond the one unit that every field costs. A unit is about one
 * field of a result, or one candidate scored.
 */
export interface Cost {
  work?: number;
  /** How many items the field has. For a field that is not a list, how many each list directly under it has. */
  items?: number;
  /** The items are clusters that share no point. */
  disjoint?: boolean;
}

export interface CostScope {
  config: Config;
  /** How many points there are; Infinity when it was not worth asking. */
  points: number;
  /** Among how many disjoint clusters the parent is one. */
  siblings: number;
}

/** The arguments are not coerced yet, so any of them may be of any type. */
export type CostRule = (args: Record<string, unknown>, scope: CostScope) => Cost;

/** The work of a field that may look at every point or judgement. */
export const SCAN = 20_000;

/** A field's `extensions`, stating its cost. */
export function costs(cost: CostRule): { cost: CostRule } {
  return { cost };
}

/** A count as it would take effect. One that is out of range is refused later, by a message that names it. */
export function count(value: unknown, fallback: number, limit: number): number {
  return typeof value === 'number' ? Math.max(0, Math.min(value, limit)) : fallback;
}

/** GraphQL takes a lone value for a list of one. */
export function length(list: unknown): number {
  if (Array.isArray(list)) return list.length;
  return list == null ? 0 : 1;
}

export function pageSize(args: Record<string, unknown>, { config }: CostScope, available = Infinity): number {
  return Math.min(count(args.first, 0, config.limits.batch), Math.ceil(available));
}

/** An event of the live graph, whose length is not known beforehand. */
export const EVENT: Cost = { items: 10_000 };
