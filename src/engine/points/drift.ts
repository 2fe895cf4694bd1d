/** How many points, labels and judgements have been written since the serving epoch was fitted. */
export type Drift = Record<'points' | 'labels' | 'judgements', number>;

export const noDrift = (): Drift => ({ points: 0, labels: 0, judgements: 0 });

/** Adds the drift of a write, or with a sign of -1 takes away the drift that a new epoch was fitted on. */
export function shiftDrift(drift: Drift, by: Drift, sign: 1 | -1): Drift {
  const shifted = (kind: keyof Drift) => drift[kind] + sign * by[kind];
  return { points: shifted('points'), labels: shifted('labels'), judgements: shifted('judgements') };
}
