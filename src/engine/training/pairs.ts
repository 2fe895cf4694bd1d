import { seededRandom } from '../hash.ts';
import { type Examples, type Model, range, selectRows, sigmoid } from '../learners/examples.ts';
import { fitLinear, type WeightPrior } from '../learners/linear.ts';
import type { Values } from '../points/record.ts';
import { STEEPNESS } from '../scoring/default-model.ts';
import { type ClassGuesses, classWidth } from './class-guesses.ts';
import { nearCopies, partialCopies } from './copies.ts';
import type { Supervision } from './supervision.ts';
import type { Workbench } from './workbench.ts';

export interface TrainingPair {
  a: number;
  b: number;
  /** A `presumed` pair is taken to be dissimilar without anyone's saying so. In a `copy`, a copy of `a` stands for it. */
  source: 'known' | 'presumed' | 'copy';
  /** The values of a copy that lacks some features. */
  partial?: Values;
}

export interface Lesson extends Examples {
  pairs: TrainingPair[];
  /** For a linear model over the columns that say the most. */
  priors: (WeightPrior | null)[];
}

export interface LessonPlan {
  supervision: Supervision;
  boosts: readonly number[] | null;
  untrained: Model;
  classes: ClassGuesses | null;
}

const MOST_KNOWN = 25_000;
const MOST_PRESUMED = 40_000;
const MOST_SEARCHES = 6_000;
const MOST_CELLS = 2e7;
const MOST_COPIES = 200;
const PARTIAL_PAIRS = 6;
/** All of a point's first few unjudged candidates are looked at, and ever fewer of the later ones. */
const SURELY_DRAWN = 5;

/** The known pairs among each anchor's candidates and partners, and a sample of its unjudged candidates. */
function drawPairs(bench: Workbench, { supervision, boosts }: LessonPlan, mostRows: number) {
  const random = seededRandom(2);
  const drawn: (TrainingPair & { target: number; weight: number })[] = [];
  const fans = [];
  const seen = new Set<string>();
  const [mostKnown, mostPresumed] = [MOST_KNOWN, MOST_PRESUMED].map((most) => Math.min(most, mostRows / 2));
  let [known, presumed, searches] = [0, 0, 0];
  for (const [done, a] of supervision.anchors.entries()) {
    if (known >= mostKnown) break;
    bench.report('drawing pairs', Math.max(known / mostKnown, done / supervision.anchors.length));
    const presuming = presumed < mostPresumed && supervision.isResolved(a);
    const searching = (presuming || bench.corpus.labels.has(a)) && searches++ < MOST_SEARCHES;
    const candidates = searching ? bench.candidates(a, bench.corpus.config.graph.candidates, boosts) : [];
    // Good shares can leave no dissimilar point among the candidates, so every other anchor also meets a stranger.
    const strangers = done % 2 === 1 && supervision.kind === 'class' ? [supervision.anchors[done - 1]] : [];
    const others: number[] = [];
    for (const [rank, b] of [...candidates, ...supervision.partners(a), ...strangers].entries()) {
      const key = a < b ? `${a} ${b}` : `${b} ${a}`;
      if (seen.has(key)) continue;
      const similar = supervision.similar(a, b);
      const chance = similar === null ? Math.min(1, SURELY_DRAWN / (rank + 1)) : 1;
      if (similar === null && !(presuming && random() < chance)) continue;
      seen.add(key);
      others.push(b);
      drawn.push({
        a,
        b,
        source: similar === null ? 'presumed' : 'known',
        target: Number(similar),
        weight: 1 / chance,
      });
      if (similar === null) presumed++;
      else known++;
    }
    fans.push({ anchor: a, others });
  }
  return { drawn, fans };
}

/** With few pairs, a model stays near a rising curve over the similarities, or near the classifier's own view of a pair. */
function priorsOf({ parts, columns, generation }: Workbench, { supervision, classes }: LessonPlan, width: number) {
  const priors: (WeightPrior | null)[] = range(width).map(() => null);
  const near = (mean: number, min: number) => ({ mean, deviation: 2, min, max: Infinity });
  // A meaning makes up most of the overall similarity, and says little of whether two points are one thing.
  if (supervision.kind === 'class') priors[0] = near(0, 0.5);
  else if (!parts.some(({ feature }) => feature?.meaningOf)) priors[0] = near(STEEPNESS, 0.5);
  for (const [index, { kind, name }] of parts.entries()) {
    if (kind !== 'feature' && kind !== 'joined') continue;
    const missing = generation.pairs.starts[index];
    const contained = columns.indexOf(`${name}.grams.containment`, missing);
    priors[missing] = near(0, -Infinity);
    priors[missing + 1] = near(0, 0);
    if (contained >= 0) priors[contained] = near(0, 0);
  }
  if (classes) {
    priors[width - classWidth] = { mean: 0, deviation: 1, min: -Infinity, max: Infinity };
    priors[width - 1] = { mean: 1, deviation: 0.3, min: 0, max: Infinity };
  }
  return priors;
}

/**
 * Decides what the presumed pairs are worth. If few of them look similar, the user's labels were thorough and all count.
 * If many do, the labels were a sample: those pairs go, and the rest count for little beside the known dissimilar ones.
 */
function weighPresumed(lesson: Lesson, untrained: Model): void {
  const { pairs, targets, weights } = lesson;
  const presumed = range(lesson.rows).filter((row) => pairs[row].source === 'presumed');
  if (presumed.length === 0) return;
  const guessed = untrained.logits(lesson);
  const cautious = weights.map((weight, row) =>
    pairs[row].source !== 'presumed' ? weight : guessed[row] > 0 ? 0 : 0.1 * weight,
  );
  const logits = fitLinear({ ...lesson, weights: cautious }, lesson.priors).logits(lesson);
  const known = range(lesson.rows).filter((row) => pairs[row].source === 'known');
  const matches = known.filter((row) => targets[row] === 1);
  const typical = Float32Array.from(matches, (row) => logits[row]).sort()[matches.length >> 1];
  const suspects = presumed.filter((row) => logits[row] > Math.max(0, typical)).length;
  const thorough = suspects < 0.1 * matches.length;

  // Most are easy, so a few of those can stand for the rest.
  const random = seededRandom(3);
  for (const row of presumed) {
    const score = sigmoid(logits[row]);
    const chance = Math.min(1, Math.max(0.1, 30 * score));
    const worth = thorough
      ? 1
      : logits[row] > Math.min(-1, typical - 2)
        ? 0
        : known.length > 2 * matches.length
          ? 0.1
          : 1;
    weights[row] *= random() < chance ? worth / chance : 0;
  }
}

/** The pairs to train on, with their features. */
export function gatherLesson(bench: Workbench, plan: LessonPlan): Lesson {
  const spare = plan.classes ? classWidth : 0;
  const width = bench.columns.length + spare;
  const { drawn, fans } = drawPairs(bench, plan, MOST_CELLS / width);
  const matches = drawn.filter(({ target }) => target === 1).length;
  const copies = nearCopies(bench, bench.slots.subarray(0, Math.min(MOST_COPIES, matches / 2)));
  for (const { anchor } of copies) drawn.push({ a: anchor, b: anchor, source: 'copy', target: 1, weight: 0.3 });
  // A class is a vague thing to guess from a fragment, so the model must see that a fragment belongs with its source.
  const fragments =
    plan.supervision.kind === 'class'
      ? partialCopies(
          bench,
          fans.slice(0, MOST_COPIES).map(({ anchor }) => anchor),
        )
      : [];
  const partialFans = fragments.map(({ slot: a, values: partial, record }) => {
    const others = [a, ...(fans.find(({ anchor }) => anchor === a)?.others.slice(0, PARTIAL_PAIRS) ?? [])];
    for (const b of others)
      drawn.push({
        a,
        b,
        source: 'copy',
        partial,
        target: Number(a === b || plan.supervision.similar(a, b)),
        weight: 1,
      });
    return { anchor: record, others };
  });
  const lesson = {
    ...bench.rows([...fans, ...copies, ...partialFans], spare),
    targets: Float32Array.from(drawn, ({ target }) => target),
    weights: Float32Array.from(drawn, ({ weight }) => weight),
    pairs: drawn,
    priors: priorsOf(bench, plan, width),
  };
  plan.classes?.fill(drawn, lesson);
  weighPresumed(lesson, plan.untrained);
  const kept = range(lesson.rows).filter((row) => lesson.weights[row] > 0);
  return { ...selectRows(lesson, kept), pairs: kept.map((row) => drawn[row]), priors: lesson.priors };
}
