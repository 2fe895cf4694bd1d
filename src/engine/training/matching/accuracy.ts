// Precision and recall of the duplicate groups, as far as the judgements can tell them.
import type { Estimate } from '../../engine.ts';
import { seededRandom } from '../../hash.ts';
import { range, sigmoid } from '../../learners/examples.ts';
import { pairLoss } from '../../learners/linear.ts';
import { type Decision, type Grouping, memberships, separations } from './decisions.ts';

/** Fewer judgements than this, or fewer of either kind, say too little. */
export const [FEWEST_JUDGED, FEWEST_OF_A_KIND] = [20, 5];
const DRAWS = 200;
const MOST_CHECKS = 2_000;
/** Errors far from the boundary are never asked about, so the intervals allow for up to this share of them. */
const MOST_UNSEEN = 0.05;

/** A pair whose truth is known, and the log odds that it got from a model which was not fitted to it. */
export interface Check {
  odds: number;
  similar: boolean;
  /** How many pairs it stands for. */
  weight: number;
}

export type Accuracy = { precision: Estimate; recall: Estimate };

/** The chance that a pair is a duplicate, as a logistic curve over its log odds. */
interface Curve {
  slope: number;
  bias: number;
}

/** Draws curves from their posterior, which is worked out on a grid. */
function curveSampler(checks: Check[], random: () => number): () => Curve {
  const grid = range(24).flatMap((i) => range(41).map((j) => ({ slope: 0.1 * 1.13 ** i, bias: (j - 20) / 4 })));
  const losses = grid.map(({ slope, bias }) =>
    checks.reduce(
      (loss, { odds, similar, weight }) => loss + weight * pairLoss(slope * odds + bias, Number(similar)),
      (Math.log(slope / 0.8) / 0.4) ** 2 / 2 + (bias / 2) ** 2 / 2,
    ),
  );
  const least = Math.min(...losses);
  let total = 0;
  const cumulative = losses.map((loss) => {
    total += Math.exp(least - loss);
    return total;
  });
  return () => {
    const drawn = random() * total;
    return grid[cumulative.findIndex((sum) => sum >= drawn)];
  };
}

/** The median and the 90% interval. */
function summarize(draws: number[]): Estimate {
  const sorted = draws.toSorted((a, b) => a - b);
  const [low, value, high] = [0.05, 0.5, 0.95].map((share) => sorted[Math.floor(share * sorted.length)]);
  return { value, low, high };
}

/** Null while the checks cannot tell. Duplicates that are not among each other's candidates are not counted. */
export function estimateAccuracy(grouping: Grouping, checks: Check[]): Accuracy | null {
  const { entities, odds } = grouping;
  const same = checks.filter(({ similar }) => similar).length;
  if (checks.length < FEWEST_JUDGED || Math.min(same, checks.length - same) < FEWEST_OF_A_KIND) return null;
  const random = seededRandom(4);
  const stride = Math.ceil(checks.length / MOST_CHECKS);
  const drawCurve = curveSampler(
    checks.filter((_, at) => at % stride === 0),
    random,
  );
  const found = range(entities.points).reduce((sum, point) => sum + (entities.sizeOf(point) - 1) / 2, 0);
  const joined = memberships(grouping);
  const apart = separations(grouping);
  const [precisions, recalls]: number[][] = [[], []];
  for (let draw = 0; draw < DRAWS; draw++) {
    const { slope, bias } = drawCurve();
    const wrong = (decisions: Decision[]) =>
      decisions.reduce(
        (sum, { joined, row, stake }) => sum + (random() < sigmoid(slope * odds[row] + bias) === joined ? 0 : stake),
        0,
      );
    const right = Math.max(0, found - wrong(joined)) * (1 - MOST_UNSEEN * random() ** 2);
    precisions.push(right / (found || 1));
    recalls.push((right / (right + wrong(apart) || 1)) * (1 - MOST_UNSEEN * random() ** 2));
  }
  return { precision: summarize(precisions), recall: summarize(recalls) };
}
