import { describe, refusal } from '../errors.ts';
import { hashNumber, hashText } from '../hash.ts';
import type { Comparer, Comparison, FeatureType } from './feature-type.ts';

/** Null when there were too few values to learn from. */
export type NumberState = {
  /** Distinct values in rising order. Ranges are measured in steps between them, so they follow the data's density. */
  knots: Float64Array;
  widths: number[];
  /** The difference at which two values are half alike. */
  scale: number;
} | null;

const FEWEST_VALUES = 64;
const MOST_KNOTS = 1024;
/** The narrowest and the widest range hold about this many points. */
const [NARROWEST, WIDEST] = [4, 512];
/** With nothing known of the data, ranges on a logarithmic axis, from a factor of 50 down to one part in 10^10. */
const BLIND_WIDTHS = Array.from({ length: 13 }, (_, level) => 4 / 8 ** level);

function fitRanges(sample: number[], count: number): NumberState {
  if (sample.length < FEWEST_VALUES) return null;
  const sorted = Float64Array.from(sample).sort();
  const distinct = sorted.filter((value, i) => i === 0 || value !== sorted[i - 1]);
  if (distinct.length < 2) return null;
  const last = Math.min(distinct.length, MOST_KNOTS) - 1;
  const knots = Float64Array.from(
    { length: last + 1 },
    (_, i) => distinct[Math.round((i * (distinct.length - 1)) / last)],
  );
  // Values that repeat a lot, such as years, have nothing between them for a narrower range to tell apart.
  const finest = distinct.length * 2 < sample.length ? (2 * last) / (distinct.length - 1) : 0;
  const widths = [Math.max(finest, (NARROWEST * last) / count)];
  for (let width = widths[0] * 4; width <= (WIDEST * 2 * last) / count; width *= 4) widths.push(width);
  const spread = knots[Math.ceil(last * 0.75)] / 2 - knots[Math.floor(last * 0.25)] / 2;
  return { knots, widths, scale: Math.max(spread / 8, Number.MIN_VALUE) };
}

/** Where a value lies among the knots, going on past the ends at their mean spacing. */
function positionOf(value: number, knots: Float64Array): number {
  const last = knots.length - 1;
  const between = (low: number, high: number) =>
    low + ((high - low) * (value / 2 - knots[low] / 2)) / (knots[high] / 2 - knots[low] / 2);
  if (value <= knots[0] || value >= knots[last]) return between(0, last);
  let [low, high] = [0, last];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (knots[middle] <= value) low = middle;
    else high = middle;
  }
  return between(low, high);
}

/**
 * Compares values that `toNumber` puts on a line. `blindScale` stands in for the scale until one is fitted. Without it, a
 * tenth of the larger value does.
 */
export function lineComparison<Value>(
  toNumber: (value: Value) => number,
  blindScale = 0,
): Comparison<Value, NumberState> {
  return {
    fit: (sample, count) => fitRanges(sample.map(toNumber), count),
    bind(state, { seed }): Comparer<Value> {
      const scale = state?.scale ?? blindScale;
      let anchor = 0;
      let anchorLog = 0;
      return {
        columns: ['closeness', 'same', 'relativeDifference', 'logDifference', 'logRatio'],
        native: { routine: 'number', settings: [scale] },
        buckets(value, _id, out) {
          const x = toNumber(value);
          out.push(hashText(String(x), seed));
          const position = state ? positionOf(x, state.knots) : Math.asinh(x * 1000);
          (state?.widths ?? BLIND_WIDTHS).forEach((width, level) => {
            // Two grids half a width apart: values closer than that share a range in at least one.
            for (const grid of [0, 1]) {
              const range = Math.floor(position / width + 0.25 + grid / 2);
              if (Number.isSafeInteger(range)) out.push(hashNumber(range, seed + 2 * level + grid));
            }
          });
        },
        prepare(value, _id, out) {
          out.f64(toNumber(value));
          out.f64(Math.asinh(toNumber(value)));
          return true;
        },
        anchor({ memory, at }) {
          anchor = memory.f64[at >>> 1];
          anchorLog = memory.f64[(at >>> 1) + 1];
        },
        compare({ memory, at }, out, column) {
          const other = memory.f64[at >>> 1];
          const difference = Math.min(Math.abs(anchor - other), Number.MAX_VALUE);
          const larger = Math.max(Math.abs(anchor), Math.abs(other));
          const same = difference === 0;
          out[column] = same ? 1 : 1 / (1 + Math.sqrt(difference / (scale || larger / 10)));
          out[column + 1] = same ? 1 : 0;
          out[column + 2] = same ? 0 : difference / larger;
          out[column + 3] = Math.log(1 + difference);
          out[column + 4] = Math.abs(anchorLog - memory.f64[(at >>> 1) + 1]);
        },
      };
    },
  };
}

export const number: FeatureType<number, NumberState> = {
  parse(input) {
    if (typeof input !== 'number' || !Number.isFinite(input)) {
      throw refusal([], `expected a finite number, got ${describe(input)}`);
    }
    return input;
  },
  comparison: lineComparison((value) => value),
};
