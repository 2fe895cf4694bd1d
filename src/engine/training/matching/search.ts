import type { Field } from '../../evidence/field.ts';
import { range } from '../../learners/examples.ts';
import type { Workbench } from '../workbench.ts';
import { PairList } from './compared-pairs.ts';
import type { Answer, Entities } from './entities.ts';

/** How many candidates of an anchor are compared. An entity that fills half of them is searched further. */
export const CANDIDATES = 24;
/** Pairs times fields. */
export const MOST_CELLS = 1.2e6;
const MOST_ANCHORS = 5_000;
const MOST_ANSWERS = 2_000;

/** Gathers the pairs that are worth comparing: the judged ones, and the candidates of their points and of the anchors. */
export class CandidateSearch {
  readonly pairs = new PairList();
  readonly answers: Answer[];
  /** The anchors are the first this many points of the sample. */
  readonly anchors: number;
  readonly #bench: Workbench;
  readonly #places: Uint32Array;
  readonly #searched: Set<number>;
  #boosts: number[] | null = null;
  /** For the first point of a large entity, how many of its candidates have been taken. */
  readonly #reached = new Map<number, number>();

  constructor(bench: Workbench, fields: Field[], mostAnchors = MOST_ANCHORS) {
    const { corpus, slots } = bench;
    this.#bench = bench;
    this.anchors = Math.min(
      slots.length,
      mostAnchors,
      Math.ceil(((mostAnchors / MOST_ANCHORS) * MOST_CELLS) / CANDIDATES / fields.length) + 100,
    );
    const places = new Uint32Array(corpus.moment.slots).fill(slots.length);
    for (const [place, slot] of slots.entries()) places[slot] = place;
    this.#places = places;
    const judged = corpus.judgements.filter(({ a, b }) => Math.max(places[a], places[b]) < slots.length);
    this.answers = judged
      .filter((_, at) => at % Math.ceil(judged.length / MOST_ANSWERS) === 0)
      .map(({ a, b, similar }) => ({ row: this.pairs.add(places[a], places[b]), similar }));
    this.#searched = new Set([...range(this.anchors), ...this.pairs.a, ...this.pairs.b]);
  }

  /** `boosts` multiply the features' shares, from now on. */
  searchAll(boosts: number[] | null): void {
    this.#boosts = boosts;
    this.#reached.clear();
    const [bench, points] = [this.#bench, [...this.#searched]];
    const slots = Uint32Array.from(points, (point) => bench.slots[point]);
    for (const [i, found] of bench.allCandidates(slots, CANDIDATES, boosts, 'looking for duplicates').entries()) {
      for (const slot of found) this.pairs.add(points[i], this.#places[slot]);
    }
  }

  /** The members of a large entity fill each other's lists, so one of them looks further for the rest. */
  widen(entities: Entities): void {
    for (let point = 0; point < this.anchors; point++) {
      const size = entities.sizeOf(point);
      if (entities.of(point) !== point || size < Math.max(CANDIDATES, this.#reached.get(point) ?? 0) / 2) continue;
      this.#reached.set(point, 8 * size);
      this.#search(point, 8 * size);
    }
  }

  #search(point: number, limit: number): void {
    const bench = this.#bench;
    for (const slot of bench.candidates(bench.slots[point], limit, this.#boosts))
      this.pairs.add(point, this.#places[slot]);
  }
}
