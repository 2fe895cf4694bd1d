import { Level } from './levels.ts';

/** How the chance that two unrelated values lie within some distance falls with that distance: as a power of it. */
export interface Tail {
  distance: number;
  /** The negative log of the chance at that distance. */
  rarity: number;
  power: number;
}

/** As C++ takes a tail. */
export const numbersOf = ({ distance, rarity, power }: Tail) => [distance, rarity, power];

const MOST_PAIRS = 40_000;
/** The tail is measured where a point has this many others nearer, so that its duplicates hardly bend it. */
const NEARER = 20;

export function fitTail<Value>(
  sample: readonly Value[],
  distanceOf: (a: Value, b: Value) => number,
  pairs = MOST_PAIRS,
): Tail {
  const found: number[] = [];
  for (let step = 1; step <= sample.length / 2 && step * sample.length <= pairs + sample.length; step++) {
    for (let at = 0; at < Math.min(sample.length, pairs); at++)
      found.push(distanceOf(sample[at], sample[(at + step) % sample.length]));
  }
  const distances = Float64Array.from(found)
    .filter((distance) => distance > 0)
    .sort();
  const chance = Math.min(0.2, Math.max(NEARER / sample.length, 50 / distances.length));
  const [near, far] = [chance, 4 * chance].map((share) => distances[Math.floor(share * distances.length)]);
  if (!(far > near)) return { distance: near ?? 1, rarity: 0, power: 1 };
  return { distance: near, rarity: -Math.log(chance), power: Math.log(4) / Math.log(far / near) };
}

/** The negative log of the chance that two unrelated values lie this near. */
export function rarityWithin(tail: Tail, distance: number): number {
  return Math.max(0, tail.rarity + tail.power * Math.log(tail.distance / distance));
}

/** The level of two unequal values that lie as near as this rarity says. */
export function levelOfNearness(rarity: number, close: number): Level {
  return rarity >= close ? Level.close : rarity >= 3 ? Level.partial : rarity >= 1.5 ? Level.slight : Level.different;
}
