import { createHash } from 'node:crypto';

export function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** A fixed random sample: the items whose keys hash lowest. */
export function sample(items, count, seed = 0, keyOf = String) {
  return items
    .map((item) => ({
      item,
      order: createHash('md5')
        .update(`${seed} ${keyOf(item)}`)
        .digest()
        .readUIntBE(0, 6),
    }))
    .sort((a, b) => a.order - b.order)
    .slice(0, count)
    .map(({ item }) => item);
}

// The next three take `{ score, similar }` outcomes.

/** In percent, calling a pair similar from `threshold` up. */
export function f1(outcomes, threshold) {
  const called = outcomes.filter(({ score }) => score >= threshold);
  const count = (some) => some.filter(({ similar }) => similar).length;
  return (200 * count(called)) / (called.length + count(outcomes));
}

/** The threshold with the highest F1, halfway between two scores. */
export function bestThreshold(outcomes) {
  const ranked = outcomes.toSorted((a, b) => b.score - a.score);
  const similar = ranked.filter((outcome) => outcome.similar).length;
  let best = { value: 0, threshold: 0.5 };
  for (let called = 1, right = 0; called < ranked.length; called++) {
    right += Number(ranked[called - 1].similar);
    const [above, below] = [ranked[called - 1].score, ranked[called].score];
    const value = right / (called + similar);
    if (above > below && value > best.value) best = { value, threshold: (above + below) / 2 };
  }
  return best.threshold;
}

/** Expected calibration error, over ten equal ranges of the score. */
export function calibrationError(outcomes) {
  const gaps = new Array(10).fill(0);
  for (const { score, similar } of outcomes) gaps[Math.min(9, Math.floor(score * 10))] += score - Number(similar);
  return gaps.reduce((sum, gap) => sum + Math.abs(gap), 0) / outcomes.length;
}

export function rounded(value, digits = 1) {
  return Number(value.toFixed(digits));
}
