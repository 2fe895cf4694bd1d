// The equation of label propagation. A labelled point has its label with score 1, and for any other point p:
//
//   score(p, label) = Σ weight(p, q) · score(q, label) / (Σ weight(p, q) + leak(p))
//
// over the points q linked to p. The leak is positive, so there is one fixed point. If at every point the two sides,
// times the denominator, differ by at most TOLERANCE · (leak + the weight of its labelled neighbors), then adding
// TOLERANCE to every score overshoots the equation everywhere and subtracting it undershoots, so no score is further
// than TOLERANCE from the fixed point. That difference is called the residual, and its limit the allowance.

/** A little under the promised 0.001, for rounding. */
export const TOLERANCE = 0.00098;

const DECAY = 0.2;
const FLOOR = 0.01;

export function weightOf(score: number): number {
  return score * score;
}

/** The share makes scores fall with each hop even when edges are all 1; the floor makes weak edges carry little. */
export function leakOf(totalWeight: number): number {
  return DECAY * totalWeight + FLOOR;
}

/** The most that a link's coming or going, or a change of label at its other end, adds to a residual and takes from an allowance. */
export function disturbanceOf(score: number): number {
  return (1 + DECAY + 2 * TOLERANCE) * weightOf(score);
}

export type Visit = (label: number, score: number) => void;

/** Each node's own label, or NONE. The array is replaced as it grows. */
export interface Seeds {
  readonly seeds: Int32Array;
}
