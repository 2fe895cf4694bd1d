import type { Part } from '../embedding/part.ts';
import type { Kernel } from '../options.ts';
import type { Catalog } from '../points/catalog.ts';
import { findValue } from '../points/record.ts';
import { Model } from './model.ts';
import type { ModelData } from './model-data.ts';
import { dropColumns, type PairFeatures } from './pair-features.ts';
import { listOf, type Others, type Subject } from './subjects.ts';

/** What a scorer needs of a generation. It reads these at each use, since a new feature replaces them. */
interface ScoringContext {
  catalog: Catalog;
  parts: Part[];
  pairs: PairFeatures;
  shared: { kernel: Kernel };
}

/** Gathers pairs and scores them in one run of a model. One user at a time: `add` and `run` share its buffer. */
export interface Scorer {
  /** How many pairs are waiting. */
  readonly rows: number;
  /** Adds the anchor paired with each of the first `count` others. */
  add(anchor: Subject, others: Others, count: number): void;
  /** The scores of the waiting pairs, in order. */
  run(): Promise<Float32Array>;
  close(): Promise<void>;
}

/** Callers run the scorer once it has this many rows: enough to hide the cost of a run, and few enough to stay in cache. */
export const BATCH_ROWS = 512;

export async function openScorer(generation: ScoringContext, data: ModelData): Promise<Scorer> {
  const model = await Model.open(data, generation.shared.kernel);
  const feature = data.vectorFeature === null ? undefined : generation.catalog.named(data.vectorFeature);
  const scorer = feature
    ? vectorScorer(model, feature.number, feature.dimensions ?? 0)
    : pairScorer(model, generation, data);
  return generation.parts.some(({ kind }) => kind === 'rule') ? withRules(scorer, generation) : scorer;
}

/** Holds a model's scores within what the features' `ifSame` and `ifDifferent` allow. */
function withRules(scorer: Scorer, generation: ScoringContext): Scorer {
  let bounds: Float32Array = new Float32Array(0);
  return {
    get rows() {
      return scorer.rows;
    },
    add(anchor, others, count) {
      const first = scorer.rows;
      bounds = grown(bounds, 2 * (first + count));
      for (let row = first; row < first + count; row++) {
        bounds[2 * row] = 0;
        bounds[2 * row + 1] = 1;
      }
      generation.pairs.bound(anchor, others, count, bounds, first);
      scorer.add(anchor, others, count);
    },
    async run() {
      const scores = await scorer.run();
      for (let row = 0; row < scores.length; row++)
        scores[row] = Math.min(Math.max(scores[row], bounds[2 * row]), bounds[2 * row + 1]);
      return scores;
    },
    close: () => scorer.close(),
  };
}

function grown(values: Float32Array, length: number): Float32Array {
  if (length <= values.length) return values;
  const larger = new Float32Array(length * 2);
  larger.set(values);
  return larger;
}

function pairScorer(model: Model, generation: ScoringContext, { withoutEvidence, evidenceOnly }: ModelData): Scorer {
  const width = generation.pairs.columns.length;
  const unseen: [number, number] = withoutEvidence ? generation.pairs.evidenceSpan : [0, 0];
  let matrix: Float32Array = new Float32Array(0);
  let rows = 0;
  return {
    get rows() {
      return rows;
    },
    add(anchor, others, count) {
      matrix = grown(matrix, (rows + count) * width);
      generation.pairs.fill(anchor, others, count, matrix, rows, evidenceOnly);
      rows += count;
    },
    run() {
      const count = rows;
      rows = 0;
      return model.score([matrix], count, dropColumns(matrix, count, width, unseen));
    },
    close: () => model.close(),
  };
}

/** For a custom model over raw vectors. It runs both ways round and takes the mean, so that scores are symmetric. */
function vectorScorer(model: Model, number: number, width: number): Scorer {
  const sides: Float32Array[] = [new Float32Array(0), new Float32Array(0)];
  let complete: boolean[] = [];

  function copy({ record, recordAt }: Subject, side: number): boolean {
    const at = findValue(record, recordAt, number);
    const start = complete.length * width;
    sides[side] = grown(sides[side], start + width).fill(0, start, start + width);
    if (at < 0) return false;
    const vector = record.f32.subarray(at, at + width);
    sides[side].set(vector, start);
    return vector.some((value) => value !== 0);
  }

  return {
    get rows() {
      return complete.length;
    },
    add(anchor, others, count) {
      for (const other of listOf(others, count).slice(0, count))
        complete.push([copy(anchor, 0), copy(other, 1)].every(Boolean));
    },
    async run() {
      const present = complete;
      complete = [];
      const forward = await model.score(sides, present.length, width);
      const backward = await model.score(sides.toReversed(), present.length, width);
      return forward.map((score, row) => (present[row] ? (score + backward[row]) / 2 : 0));
    },
    close: () => model.close(),
  };
}
