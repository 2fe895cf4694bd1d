import type { Config } from '../config.ts';
import { type Model, range, selectRows } from '../learners/examples.ts';
import { type Family, families } from './families.ts';
import type { Report } from './fit-statistics.ts';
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
  report: Report,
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
  let held: number[] = [];
  for (let fold = 0; fold < FOLDS && rarerCount(held) < ENOUGH_HELD_OUT; fold++) {
    const inFold = (slot: number) => folds.get(slot) === fold;
    const taught = range(lesson.rows).filter((row) => !inFold(pairs[row].a) && !inFold(pairs[row].b));
    const tested = range(lesson.rows).filter((row) => inFold(pairs[row].a) && pairs[row].source !== 'copy');
    if (rarerCount(taught) === 0 || tested.length === 0) continue;
    held = held.concat(tested);
    const [training, testing] = [selectRows(lesson, taught), selectRows(lesson, tested)];
    for (const family of names) {
      const fit = families[family](training, { config, priors, tick: () => report('training', fold / (FOLDS + 1)) });
      for (const [size, logits] of fit.logits(testing).entries()) {
        const trial = trials.get(`${family} ${size}`) ?? { family, size, cost: fit.models[size].cost, logits: [] };
        trial.logits.push(Array.from(logits));
        trials.set(`${family} ${size}`, trial);
      }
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
      const tick = () => report('training', FOLDS / (FOLDS + 1));
      return calibrate(families[best.family](lesson, { config, priors, tick }).models[best.size], best.calibration);
    },
  };
}
