import type { Generation, Retrieval, Target } from '../epoch/generation.ts';
import type { Matches } from '../index/sparse-index.ts';
import type { Moment } from '../points/point-table.ts';
import { memoryFor } from '../points/record.ts';
import { NO_SOURCE } from '../points/source.ts';

/**
 * Fills up the candidates of an exhaustive search with points that pass its filters and share no bucket. They tie at an
 * overlap of 0, so the lowest id hashes come first. One pass over the points serves every search of a job.
 */
export class Fillers {
  readonly #generation: Generation;
  readonly #moment: Moment;
  readonly #retrieval: Retrieval;
  readonly #bySource = new Map<number, number[]>();

  constructor(generation: Generation, moment: Moment, retrieval: Retrieval) {
    this.#generation = generation;
    this.#moment = moment;
    this.#retrieval = retrieval;
  }

  fill(self: Target, matches: Matches): void {
    const { limit } = this.#retrieval;
    if (matches.count >= limit) return;
    const source = this.#generation.sourceOf(
      typeof self === 'number' ? self : { record: memoryFor(self), recordAt: 0 },
    );
    const lowest = this.#bySource.get(source) ?? this.#scan(source);
    this.#bySource.set(source, lowest);
    const found = new Set(matches.slots.subarray(0, matches.count));
    const slots = Uint32Array.from([...found, ...lowest.filter((slot) => slot !== self && !found.has(slot))]);
    const dots = new Uint32Array(slots.length);
    dots.set(matches.dots.subarray(0, matches.count));
    matches.assign({ slots, dots }, 0, Math.min(limit, slots.length));
  }

  /** One more than the limit, since the point itself may be among them. */
  #scan(source: number): number[] {
    const [generation, { limit, accept }] = [this.#generation, this.#retrieval];
    const hashes = generation.table.hashes.covering(this.#moment.slots);
    const trim = (slots: number[]) => slots.sort((a, b) => hashes[a] - hashes[b]).slice(0, limit + 1);
    let [lowest, bound]: [number[], number] = [[], Infinity];
    for (const slot of generation.table.visibleSlots(this.#moment)) {
      if (hashes[slot] > bound || accept?.(slot) === false) continue;
      if (source !== NO_SOURCE && generation.sourceOf(slot) === source) continue;
      if (lowest.push(slot) < 2 * (limit + 1)) continue;
      lowest = trim(lowest);
      bound = hashes[lowest[limit]];
    }
    return trim(lowest);
  }
}
