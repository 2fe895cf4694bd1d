import type { Config } from '../config.ts';
import { type Examples, type Model, range, selectRows } from '../learners/examples.ts';
import type { Job } from './crew.ts';
import { type Family, type FitContext, families } from './families.ts';
import type { Check } from './matching/accuracy.ts';
import {
  areaUnderCurve,
  calibrate,
  calibrateLogits,
  calibrationError,
  fitCalibration,
  logLoss,
  type Outcomes,
} from './measures.ts';
import type { Lesson } from './pairs.ts';
import type { Workbench } from './workbench.ts';

export const FOLDS = 5;
/** Folds are tried until this many pairs of the rarer kind have been held out. */
const ENOUGH_HELD_OUT = 500;
/** Losses within this ratio are level, and the cheaper model wins. */
const LEVEL = 1.01;
/** Of each kind, when only judged pairs are graded. */
const FEWEST_GRADED = 8;

export interface Grades {
  auc: number;
  loss: number;
  calibrationError: number;
}

export interface Selection {
  family: Family;
  /** The pairs that it was graded on, with their logits. */
  heldOut: Check[];
  grades: Grades;
  /** The untrained model's, on the same pairs. */
  untrained: Grades;
  /** Fits the chosen model again on every pair. */
  refit(): Model;
}

export interface Trial {
  folds: ReadonlyMap<number, number>;
  untrained: Model;
  config: Config['model'];
  /** Whether to grade on the judged pairs alone. Without labels, the pairs that are presumed dissimilar would flatter. */
  judgedOnly: boolean;
}

/** A family, and the rows to fit it on and to test it on. */
interface Attempt {
  family: Family;
  taught: number[];
  tested: number[];
}

/** Gives the cost of each size of model, and its logits for the tested rows. */
export const crossValidating: Job<
  Omit<FitContext, 'tick'> & { examples: Examples },
  Attempt,
  { cost: number; logits: Float32Array }[]
> = {
  module: 'training/selection',
  name: 'crossValidating',
  open:
    (_, { examples, ...context }, tick) =>
    ({ family, taught, tested }) => {
      const { models, logits } = families[family](selectRows(examples, taught), { ...context, tick });
      return logits(selectRows(examples, tested)).map((own, size) => ({ cost: models[size].cost, logits: own }));
    },
};

function grade(logits: Float32Array, outcomes: Outcomes): Grades {
  return {
    auc: areaUnderCurve(logits, outcomes) ?? 0.5,
    loss: logLoss(logits, outcomes),
    calibrationError: calibrationError(logits, outcomes),
  };
}

/**
 * Cross-validates the configured families. A pair is held out with its first point's fold, and no pair that touches
 * that fold is trained on. Null when the folds leave nothing to train or to test on.
 */
export function selectModel(
  lesson: Lesson,
  { folds, untrained, config, judgedOnly }: Trial,
  { corpus, report }: Workbench,
): Selection | null {
  const { pairs, targets, priors } = lesson;
  const names = (Object.keys(families) as Family[]).filter(
    (name) => config.family === 'auto' || config.family === name,
  );
  const rarerCount = (rows: number[]) => {
    const similar = rows.filter((row) => targets[row] === 1).length;
    return Math.min(similar, rows.length - similar);
  };
  const trials = new Map<string, { family: Family; size: number; cost: number; logits: number[][] }>();
  const pieces: Attempt[] = [];
  let held: number[] = [];
  for (let fold = 0; fold < FOLDS && rarerCount(held) < ENOUGH_HELD_OUT; fold++) {
    const inFold = (slot: number) => folds.get(slot) === fold;
    const taught = range(lesson.rows).filter((row) => !inFold(pairs[row].a) && !inFold(pairs[row].b));
    const tested = range(lesson.rows).filter((row) => inFold(pairs[row].a) && pairs[row].source !== 'copy');
    if (rarerCount(taught) === 0 || tested.length === 0) continue;
    held = held.concat(tested);
    for (const family of names) pieces.push({ family, taught, tested });
  }
  const { rows: count, width, values, weights } = lesson;
  const setup = { examples: { rows: count, width, values, targets, weights }, config, priors };
  const attempts = corpus.spread(crossValidating, { setup, pieces, report: (done) => report('training', done * 0.8) });
  for (const [i, { family }] of pieces.entries()) {
    for (const [size, { cost, logits }] of attempts[i].entries()) {
      const trial = trials.get(`${family} ${size}`) ?? { family, size, cost, logits: [] };
      trial.logits.push(Array.from(logits));
      trials.set(`${family} ${size}`, trial);
    }
  }
  if (rarerCount(held) === 0) return null;

  const outcomes = selectRows(lesson, held);
  const results = [...trials.values()].map((trial) => {
    const raw = Float32Array.from(trial.logits.flat());
    const calibration = fitCalibration(raw, outcomes);
    const logits = calibrateLogits(raw, calibration);
    return { ...trial, calibration, logits, loss: logLoss(logits, outcomes) };
  });
  const least = Math.min(...results.map(({ loss }) => loss));
  const [best] = results.filter(({ loss }) => loss <= least * LEVEL).sort((a, b) => a.cost - b.cost);
  const graded = range(held.length).filter((at) => !judgedOnly || pairs[held[at]].source === 'known');
  const rows = graded.map((at) => held[at]);
  if (!best || rarerCount(rows) < (judgedOnly ? FEWEST_GRADED : 1)) return null;
  const [logits, tested] = [Float32Array.from(graded, (at) => best.logits[at]), selectRows(lesson, rows)];
  return {
    family: best.family,
    heldOut: Array.from(logits, (odds, at) => ({
      odds,
      similar: tested.targets[at] === 1,
      weight: tested.weights[at],
    })),
    grades: grade(logits, tested),
    untrained: grade(untrained.logits(tested), tested),
    refit() {
      const tick = () => report('training', 0.8);
      return calibrate(families[best.family](lesson, { config, priors, tick }).models[best.size], best.calibration);
    },
  };
}
