import { type Addon, loadAddon } from '../../native/addon.ts';
import { grown } from '../tables/columns.ts';

/** Scores are whole parts of this. */
export const ONE = 0xffff;
export const MOST_LABELS = 64;
const BATCH_NODES = 64;

/** Some nodes and their links. Those of `nodes[i]` lie from `ends[i - 1]` (or 0) to `ends[i]`. */
export class Batch {
  count = 0;
  readonly nodes = new Uint32Array(BATCH_NODES);
  readonly ends = new Uint32Array(BATCH_NODES);
  others = new Uint32Array(0);
  weights = new Float64Array(0);
  readonly denominators = new Float64Array(BATCH_NODES);
  /** A row is left alone if no residual is above this, in whole parts. */
  readonly limits = new Float64Array(BATCH_NODES);
  /** Out: the largest residual that each row had. */
  readonly largest = new Float64Array(BATCH_NODES);
  /** Out: what the rows that changed were before. */
  readonly previous = new Uint16Array(BATCH_NODES * MOST_LABELS);

  reserve(links: number): void {
    if (links <= this.others.length) return;
    this.others = grown(this.others, links);
    this.weights = grown(this.weights, links);
  }
}

/** Takes the batch's nodes in order, and moves each one's row of `width` scores by `overshoot` times what solves it. */
export type Relax = (scores: Uint16Array, width: number, overshoot: number, batch: Batch) => void;

/** The function in `native/relax.h`. */
type Relaxing = Addon & { relaxRows(...batch: (number | Uint16Array | Uint32Array | Float64Array)[]): void };

export const relaxNatively: Relax = (scores, width, overshoot, batch) => {
  const { count, nodes, ends, others, weights, denominators, limits, largest, previous } = batch;
  // biome-ignore format: one line a group of arguments
  (loadAddon() as Relaxing).relaxRows(
    scores, width, overshoot,
    count, nodes, ends, others,
    weights, denominators, limits, largest, previous,
  );
};

export const relaxPlainly: Relax = (scores, width, overshoot, batch) => {
  const { count, nodes, ends, others, weights, denominators, limits, largest, previous } = batch;
  const residuals = new Float64Array(width);
  for (let i = 0, link = 0; i < count; i++) {
    const own = nodes[i] * width;
    for (let j = 0; j < width; j++) residuals[j] = -denominators[i] * scores[own + j];
    for (; link < ends[i]; link++) {
      const row = others[link] * width;
      const weight = weights[link];
      for (let j = 0; j < width; j++) residuals[j] += weight * scores[row + j];
    }
    largest[i] = 0;
    for (let j = 0; j < width; j++) largest[i] = Math.max(largest[i], Math.abs(residuals[j]));
    if (largest[i] <= limits[i]) continue;
    for (let j = 0, gain = overshoot / denominators[i]; j < width; j++) {
      previous[i * width + j] = scores[own + j];
      scores[own + j] = Math.max(0, Math.min(ONE, scores[own + j] + residuals[j] * gain + 0.5));
    }
  }
};
