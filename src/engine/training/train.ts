import { nearestFirst } from '../classes/nearest-first.ts';
import type { Draft, EpochData } from '../epoch/epoch-data.ts';
import { guessClasses } from './class-guesses.ts';
import type { Corpus } from './corpus.ts';
import { FEWEST_TO_TRAIN, sampleOf, serialize, summarized, supervise, withShares } from './drafts.ts';
import { accuracyOfLabelFree, accuracyOfTrained, describeMatching, withAccuracy } from './findings.ts';
import { fitStatistics, type Report } from './fit-statistics.ts';
import { FEWEST_POINTS, fitLabelFree } from './label-free.ts';
import { fitLinking } from './linking/fit.ts';
import { prepareLinking } from './linking/sources.ts';
import { fitNearness } from './nearness.ts';
import { gatherLesson, type Lesson } from './pairs.ts';
import { FOLDS, type Selection, selectModel } from './selection.ts';
import { fitBoosts } from './shares.ts';
import { Workbench } from './workbench.ts';

/** Of each kind, similar and dissimilar. */
const FEWEST_PAIRS = 8;

/** The draft with the models of an earlier epoch, or null if they were made for other features or settings. */
function inherit(draft: EpochData, kept: EpochData): EpochData | null {
  const names = ({ features }: EpochData) => JSON.stringify(features.map(({ name }) => name));
  if (names(draft) !== names(kept) || draft.fingerprint !== kept.fingerprint || kept.summary.model === 'custom')
    return null;
  const { evidence, matchWeights, classes, model, duplicateModel } = kept;
  const features = draft.features.map((feature, index) => ({ ...feature, share: kept.features[index].share }));
  const summary = { ...kept.summary, points: draft.summary.points };
  return { ...draft, features, evidence, matchWeights, classes, model, duplicateModel, summary };
}

function shortfallOf({ pairs, targets }: Lesson): string | null {
  const similar = pairs.filter(({ source }, row) => source === 'known' && targets[row] === 1).length;
  const dissimilar = targets.filter((target) => target === 0).length;
  if (Math.min(similar, dissimilar) >= FEWEST_PAIRS) return null;
  return `training needs ${FEWEST_PAIRS} similar pairs and as many dissimilar ones, and found ${similar} and ${dissimilar}`;
}

/** Why a trained model should not serve, if it should not. */
function objectionTo({ grades, untrained, family }: Selection): string | null {
  const worse = `the trained model (${family}) was worse on held-out pairs`;
  const versus = (key: 'auc' | 'loss') => `${grades[key].toFixed(3)} against ${untrained[key].toFixed(3)}`;
  if (grades.auc < untrained.auc - 0.001) return `${worse}: AUC ${versus('auc')}`;
  if (grades.loss > untrained.loss) return `${worse}: log loss ${versus('loss')}`;
  return grades.auc < 0.6 ? `the trained model (${family}) was hardly better than chance: AUC ${versus('auc')}` : null;
}

function trainOn(indexed: Workbench, statistics: Draft): EpochData {
  // Rules alone tie the points of a graph that compares nothing.
  if (statistics.evidence.fields.length === 0) return supervise(indexed, statistics).epoch;
  const { config, judgements } = indexed.corpus;
  const {
    bench,
    matching,
    model: untrained,
    ...labelFree
  } = config.link
    ? { ...fitLinking(indexed, statistics), matching: null, boosts: null }
    : fitLabelFree(indexed, statistics);
  const { supervision, epoch: draft } = supervise(bench, labelFree.epoch);
  const plain = () => {
    const epoch = summarized(
      { ...draft, model: serialize(untrained, bench.columns.length) },
      {},
      ...(matching ? describeMatching(matching) : []),
    );
    return matching ? withAccuracy(withShares(epoch, bench, labelFree.boosts), accuracyOfLabelFree(matching)) : epoch;
  };
  const labelled = supervision.kind === 'class' || supervision.kind === 'entity';
  // The link model learns from any number of judgements, and its threshold allows for the rivals that a link has beaten.
  const fewest = config.model.family !== 'auto' ? 1 : config.link ? Infinity : FEWEST_TO_TRAIN;
  const enough = labelled || judgements.length >= fewest;
  if (!enough || config.model.family === 'untrained') return plain();
  const refuse = (reason: string) => summarized(plain(), {}, `The untrained model serves, because ${reason}.`);

  const boosts = fitBoosts(bench, supervision);
  const classes = supervision.kind === 'class' ? guessClasses(bench, draft) : null;
  const lesson = gatherLesson(bench, { supervision, boosts, untrained, classes });
  const shortfall = shortfallOf(lesson);
  if (shortfall) return refuse(shortfall);
  const plan = { folds: supervision.folds(FOLDS), untrained, config: config.model, judgedOnly: !labelled };
  const selection = selectModel(lesson, plan, bench);
  if (!selection)
    return refuse(
      labelled
        ? 'the pairs involve too few points to hold any out'
        : 'too few judged pairs of each kind could be held out',
    );
  const objection = objectionTo(selection);
  if (objection) {
    // The untrained model was corrected by the judged pairs, so only labels can grade it.
    const { auc, calibrationError } = selection.untrained;
    return summarized(refuse(objection), labelled ? { auc, calibrationError } : {});
  }

  const { family, grades, heldOut } = selection;
  const refitted = selection.refit();
  const model =
    supervision.kind === 'class' ? nearestFirst(refitted, fitNearness(bench, boosts, lesson.width)) : refitted;
  const trained = {
    ...draft,
    classes: classes?.fitted ?? null,
    model: serialize(model, lesson.width),
    duplicateModel: supervision.kind === 'class' ? serialize(untrained, lesson.width) : null,
  };
  const epoch = summarized(
    withShares(trained, bench, supervision.kind === 'class' ? boosts : (boosts ?? labelFree.boosts)),
    { model: family, auc: grades.auc, calibrationError: grades.calibrationError },
    `Trained ${family} on ${lesson.rows} pairs. On ${heldOut.length} held-out pairs its AUC is ${grades.auc.toFixed(4)}, and the untrained model's ${selection.untrained.auc.toFixed(4)}.`,
  );
  if (supervision.kind === 'class' || !matching) return epoch;
  return withAccuracy(
    summarized(epoch, {}, ...describeMatching(matching)),
    accuracyOfTrained(bench, matching, model, heldOut),
  );
}

/** Fits an epoch with Kith's own models. With `keep`, that epoch's models stay if they still fit. */
export function train(corpus: Corpus, keep: EpochData | null, report: Report): EpochData {
  const version = keep ? (keep.version ?? 1) : 2;
  const first = fitStatistics(corpus, report, version);
  const inherited = keep && inherit(first, keep);
  if (inherited) return inherited;
  const draft = version === 2 ? first : fitStatistics(corpus, report);
  const known = corpus.labels.size + corpus.judgements.length;
  if (known === 0 && (draft.features.length === 0 || corpus.slots.length < (corpus.config.link ? 2 : FEWEST_POINTS)))
    return draft;
  const start = corpus.config.link ? prepareLinking(corpus, draft) : { draft, slots: sampleOf(corpus) };
  return Workbench.with(corpus, start.draft, start.slots, report, (bench) => trainOn(bench, start.draft));
}
