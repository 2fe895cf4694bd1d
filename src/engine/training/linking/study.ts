import { NO_SOURCE } from '../../points/source.ts';
import { PairList } from '../matching/compared-pairs.ts';
import type { Workbench } from '../workbench.ts';
import { groupBySource } from './sources.ts';

/** How many candidates of a point are compared. */
const CANDIDATES = 8;
const [MOST_ANCHORS, MOST_JUDGED] = [3_000, 5_000];

/** Pairs of points from different sources, with what is known of them before they are scored. */
export interface LinkStudy {
  rows: number;
  /** The pairs by slot, in the order of their rows. */
  fans: { anchor: number; others: number[] }[];
  /** A seat is a point's place for a partner from one other source. The two that row i asks for are at 2i and 2i + 1. */
  seats: Int32Array;
  /** For each seat, its side. A side is all the seats of one source for another. */
  sides: number[];
  /** For each seat, whether its point is an anchor: one of a fair sample of its source, with all its candidates. */
  anchored: boolean[];
  /** For each side, how many anchors it has. */
  anchors: number[];
  /** From row to judgement. */
  answers: Map<number, boolean>;
}

function numbering(): (key: string) => number {
  const numbers = new Map<string, number>();
  return (key) => numbers.get(key) ?? numbers.set(key, numbers.size).size - 1;
}

/** Gathers the judged pairs, the anchors' candidates, and the candidates of the points that come first for an anchor. */
export function gatherStudy(bench: Workbench): LinkStudy {
  const { corpus, generation, slots } = bench;
  const groups = groupBySource(corpus, slots);
  const perSource = Math.ceil(MOST_ANCHORS / groups.size);
  const anchors = new Set(
    [...groups.values()].flatMap((group) => group.slice(0, perSource)).slice(0, 2 * MOST_ANCHORS),
  );
  const pairs = new PairList();
  const indexed = new Set(corpus.judgements.length > 0 ? slots : []);
  const isAcross = (a: number, b: number) =>
    generation.sourceOf(a) === NO_SOURCE || generation.sourceOf(a) !== generation.sourceOf(b);
  const judged = corpus.judgements.filter(({ a, b }) => indexed.has(a) && indexed.has(b) && isAcross(a, b));
  const kept = judged.filter((_, at) => at % Math.ceil(judged.length / MOST_JUDGED) === 0);
  const answers = new Map(kept.map(({ a, b, similar }) => [pairs.add(a, b), similar]));

  const searched = new Set(anchors);
  let done = 0;
  for (const slot of searched) {
    bench.report('looking for links', done++ / searched.size);
    const candidates = bench.candidates(slot, CANDIDATES);
    for (const other of candidates) pairs.add(slot, other);
    if (anchors.has(slot) && candidates.length > 0) searched.add(candidates[0]);
  }

  const study: LinkStudy = {
    rows: pairs.rows,
    fans: [],
    seats: new Int32Array(2 * pairs.rows),
    sides: [],
    anchored: [],
    anchors: [],
    answers,
  };
  const [seatOf, sideOf] = [numbering(), numbering()];
  function seat(slot: number, other: number): number {
    const [own, wanted] = [generation.sourceOf(slot), generation.sourceOf(other)];
    const number = seatOf(`${slot} ${wanted}`);
    if (number < study.sides.length) return number;
    study.sides[number] = sideOf(`${own} ${wanted}`);
    study.anchored[number] = anchors.has(slot);
    study.anchors[study.sides[number]] = Math.min(perSource, groups.get(own)?.length ?? 0);
    return number;
  }
  for (let row = 0; row < pairs.rows; row++) {
    study.seats[2 * row] = seat(pairs.a[row], pairs.b[row]);
    study.seats[2 * row + 1] = seat(pairs.b[row], pairs.a[row]);
  }
  pairs.forEachFan((anchor, others) => study.fans.push({ anchor, others }));
  return study;
}
