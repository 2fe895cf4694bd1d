import type { Classifier, Voters } from '../classes/classifier.ts';
import { evidenceReader } from '../classes/evidence.ts';
import { type Ballot, ClassifierFit, fitStack } from '../classes/fit.ts';
import { type Regression, regress } from '../classes/regression.ts';
import type { SharedGeneration } from '../epoch/generation.ts';
import { range } from '../learners/examples.ts';
import type { Corpus } from './corpus.ts';
import type { Job } from './crew.ts';
import { generationIn, type Workbench } from './workbench.ts';

/** Some points, each with the number of its class or -1. */
interface Classes {
  slots: number[];
  labels: Int32Array;
  classes: number;
}

type Voting = Classes & { generation: SharedGeneration; hidden: number[][] };

/** In place of a fold, for the fit on every point. */
const WHOLE = -1;

/** Reading the points is a good part of the work, so the thread that has done it once goes on with the same. */
const fits = new WeakMap<Int32Array, ClassifierFit>();

function fitOf(corpus: Corpus, { generation, slots, labels, classes }: Omit<Voting, 'hidden'>, tick: () => void) {
  const read = evidenceReader(generationIn(corpus, generation).parts.filter(({ kind }) => kind === 'feature'));
  const evidenceOf = (slot: number) => {
    tick();
    return read(corpus.valuesOf(slot), corpus.table.idOf(slot));
  };
  const fit = fits.get(labels) ?? new ClassifierFit(slots.map(evidenceOf), labels, classes, tick);
  fits.set(labels, fit);
  return fit;
}

export const voting: Job<Voting, number, Voters | Ballot[]> = {
  module: 'training/class-fit',
  name: 'voting',
  open(corpus, setup, tick) {
    const fit = fitOf(corpus, setup, tick);
    return (fold) => (fold === WHOLE ? fit.voters(setup.hidden) : fit.ballots(setup.hidden, fold));
  },
};

export const stacking: Job<{ ballots: Ballot[]; classes: number; folds: number }, number, Regression> = {
  module: 'training/class-fit',
  name: 'stacking',
  open:
    (_, { ballots, classes, folds }, tick) =>
    (fold) =>
      fitStack(
        ballots.filter((_, at) => at % folds !== fold),
        classes,
        tick,
      ),
};

/** `heldOut` has, by slot, the class probabilities that labelled points get when their own label is unknown. */
export function fitClassifier(
  { corpus, generation, report }: Workbench,
  given: Classes,
): { classifier: Classifier; heldOut: Map<number, Float64Array> } | null {
  const { slots, classes } = given;
  let progress = 0;
  const reportFrom = (start: number) => (done: number) => {
    progress = start + done / 2;
    tick();
  };
  const tick = () => report('learning the classes', progress);
  const points = { ...given, generation: generation.shared };
  const fit = fitOf(corpus, points, tick);
  const setup = { ...points, hidden: fit.chooseHidden() };
  const [voters, ...byFold] = corpus.spread(voting, {
    setup,
    pieces: [WHOLE, ...range(fit.folds)],
    report: reportFrom(0),
  });
  const ballots = (byFold as Ballot[][]).flat();
  if (ballots.length < 2) return null;

  const folds = fit.folds > 3 ? 5 : 2;
  const run = { setup: { ballots, classes, folds }, pieces: [WHOLE, ...range(folds)], report: reportFrom(0.5) };
  const [stack, ...stacks] = corpus.spread(stacking, run);
  const heldOut = new Map(
    ballots.map(({ point, row }, at) => [slots[point], regress(stacks[at % folds], row, new Float64Array(classes))]),
  );
  return { classifier: { ...(voters as Voters), stack }, heldOut };
}
