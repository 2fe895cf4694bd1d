import type { Nearness } from '../classes/nearest-first.ts';
import { WORDS_PART } from '../epoch/parts.ts';
import { range } from '../learners/examples.ts';
import type { Workbench } from './workbench.ts';

const MOST_ANCHORS = 200;
const TENTH = 9;
/** Where a point's best ten candidates are all alike, their small differences must not be blown up. */
const LEAST_SPAN = 0.03;

const median = (values: number[]) => values.sort((a, b) => a - b)[values.length >> 1] ?? 0;

/** A feature that was turned up for telling classes apart says less about the order inside a class. */
const tempered = (boost: number) => Math.min(boost, Math.sqrt(boost));

/**
 * The features' similarities, each weighed by its share of the embedding, on the scale that the sample shows. The words
 * that names and tags have in common count as much again.
 */
export function fitNearness(bench: Workbench, boosts: readonly number[] | null, width: number): Nearness {
  const { parts, generation, slots, corpus } = bench;
  const shares = parts.map(({ kind, share }, at) => (kind === 'feature' ? share * tempered(boosts?.[at] ?? 1) : 0));
  const words = parts.findIndex(({ name }) => name === WORDS_PART);
  if (words >= 0) shares[words] = shares.reduce((sum, share) => sum + share);
  const total = shares.reduce((sum, share) => sum + share, 0);
  const weights = range(width).fill(0);
  for (const [at, share] of shares.entries()) if (share > 0) weights[generation.pairs.starts[at] + 1] = share / total;
  const lists = Array.from(slots.subarray(0, MOST_ANCHORS), (anchor) => {
    const others = bench.candidates(anchor, corpus.config.graph.candidates, boosts);
    const { rows, width: own, values } = bench.rows([{ anchor, others }]);
    const sumOf = (row: number) => range(own).reduce((sum, at) => sum + weights[at] * values[row * own + at], 0);
    return range(rows)
      .map(sumOf)
      .sort((a, b) => b - a);
  }).filter(({ length }) => length > 0);
  const [first, tenth] = [0, TENTH].map((rank) => median(lists.map((list) => list[Math.min(rank, list.length - 1)])));
  const span = Math.max(LEAST_SPAN, first - tenth);
  return { weights: weights.map((weight) => weight / span), bias: -tenth / span };
}
