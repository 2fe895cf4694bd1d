import type { Edge, Epoch, TrainingMatrix } from '../engine.ts';
import type { Corpus } from '../epoch/corpus.ts';
import { type EpochData, type ModelData, ownModel } from '../epoch/epoch-data.ts';
import type { Report } from '../epoch/fit-statistics.ts';
import type { Generation } from '../epoch/generation.ts';
import { bindParts, CLASS_PART } from '../epoch/parts.ts';
import { readSignature } from '../scoring/onnx-reader.ts';
import { ModelWriter } from '../scoring/onnx-writer.ts';
import { PairFeatures } from '../scoring/pair-features.ts';
import { classWidth, guessClasses } from './class-guesses.ts';
import { classColumns } from './classes/part.ts';
import { type Model, range, selectRows } from './examples.ts';
import { FEWEST_POINTS, fitLabelFree } from './label-free.ts';
import { gatherLesson, type Lesson } from './pairs.ts';
import { FOLDS, type Selection, selectModel } from './selection.ts';
import { fitBoosts, relieveCrowding } from './shares.ts';
import { chooseLabelKind, groupByLabel, Supervision } from './supervision.ts';
import { mostUncertain } from './uncertain.ts';
import { Workbench } from './workbench.ts';

/** How many points are indexed for training, without labels and with them. */
const [MOST_UNSUPERVISED, MOST_SUPERVISED] = [50_000, 200_000];
const MOST_ADDED = 30_000;
/** Of each kind, similar and dissimilar. */
const FEWEST_PAIRS = 8;

/** A fair sample, with whole groups of the labelled points and both points of judged pairs, in the corpus's order. */
function sampleOf(corpus: Corpus): Uint32Array {
  const { slots, labels, judgements, config } = corpus;
  const supervised = judgements.length > 0 || (labels.size > 0 && config.labels !== 'seed');
  const size = supervised ? MOST_SUPERVISED : MOST_UNSUPERVISED;
  if (slots.length <= size) return slots;
  const stride = Math.ceil(judgements.length / MOST_ADDED);
  const judged = judgements.flatMap(({ a, b }, at) => (at % stride === 0 ? [a, b] : []));
  const labelled = [...groupByLabel(corpus).values()].flatMap((group) => group.slice(0, MOST_ADDED / 100));
  const added = new Set([...judged, ...labelled.slice(0, MOST_ADDED)]);
  return slots.filter((slot, at) => at < size || added.has(slot));
}

/** Reads the labels and judgements, and says in the epoch what it took the labels to mean. */
function supervise(bench: Workbench, draft: EpochData): { supervision: Supervision; epoch: EpochData } {
  const { kind, note } = chooseLabelKind(bench);
  return {
    supervision: new Supervision(bench, kind),
    epoch: summarized(draft, { labels: kind }, ...(note ? [note] : [])),
  };
}

function serialize(model: Model, width: number): ModelData {
  const writer = new ModelWriter(width);
  return ownModel(writer.finish(model.write(writer)));
}

function summarized(epoch: EpochData, summary: Partial<Epoch>, ...notes: string[]): EpochData {
  return { ...epoch, summary: { ...epoch.summary, ...summary, notes: [...epoch.summary.notes, ...notes] } };
}

function withShares(epoch: EpochData, { parts }: Workbench, boosts: readonly number[] | null): EpochData {
  if (!boosts) return epoch;
  // The features are the first parts, in the same order.
  const features = epoch.features.map((feature, index) => ({ ...feature, share: parts[index].share * boosts[index] }));
  const shares = features.map(({ name, share }) => `${name} ${share}`).join(', ');
  return summarized({ ...epoch, features }, {}, `The features' shares of the embedding are ${shares}.`);
}

export function columnsOf(corpus: Corpus, { features, classes, termRarities }: EpochData): string[] {
  return new PairFeatures(bindParts(features, corpus.catalog, corpus.kernel, classes), termRarities).columns;
}

/** The draft with the models of an earlier epoch, or null if they were made for other features or settings. */
function inherit(draft: EpochData, kept: EpochData): EpochData | null {
  const names = ({ features }: EpochData) => JSON.stringify(features.map(({ name }) => name));
  if (names(draft) !== names(kept) || draft.fingerprint !== kept.fingerprint || kept.summary.model === 'custom')
    return null;
  const { classes, model, duplicateModel, summary } = kept;
  const features = draft.features.map((feature, index) => ({ ...feature, share: kept.features[index].share }));
  return { ...draft, features, classes, model, duplicateModel, summary: { ...summary, points: draft.summary.points } };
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

function trainOn(bench: Workbench, statistics: EpochData): EpochData {
  const { config } = bench.corpus;
  const { supervision, epoch: draft } = supervise(bench, statistics);
  const { model: untrained, crowding } = fitLabelFree(bench);
  const plain = withShares(
    { ...draft, model: serialize(untrained, bench.columns.length) },
    bench,
    relieveCrowding(bench, crowding),
  );
  if (supervision.anchors.length === 0 || config.model.family === 'untrained') return plain;
  const refuse = (reason: string) => summarized(plain, {}, `The untrained model serves, because ${reason}.`);

  const boosts = fitBoosts(bench, supervision);
  const classes = supervision.kind === 'class' ? guessClasses(bench, draft) : null;
  const baseline = untrained.widened(bench.columns.length + (classes ? classWidth : 0));
  const lesson = gatherLesson(bench, { supervision, boosts, untrained: baseline, classes });
  const shortfall = shortfallOf(lesson);
  if (shortfall) return refuse(shortfall);
  const selection = selectModel(lesson, supervision.folds(FOLDS), baseline, config.model, bench.report);
  if (!selection) return refuse('the pairs involve too few points to hold any out');
  const objection = objectionTo(selection);
  if (objection)
    return summarized(refuse(objection), {
      auc: selection.untrained.auc,
      calibrationError: selection.untrained.calibrationError,
    });

  const { family, grades, heldOutPairs } = selection;
  const trained = {
    ...draft,
    classes: classes?.fitted ?? null,
    model: serialize(selection.refit(), lesson.width),
    duplicateModel: supervision.kind === 'class' ? serialize(baseline, lesson.width) : null,
  };
  return summarized(
    withShares(trained, bench, boosts),
    { model: family, auc: grades.auc, calibrationError: grades.calibrationError },
    `Trained ${family} on ${lesson.rows} pairs. On ${heldOutPairs} held-out pairs its AUC is ${grades.auc.toFixed(4)}, and the untrained model's ${selection.untrained.auc.toFixed(4)}.`,
  );
}

/** Completes a draft epoch with shares and models. With `keep`, that epoch's models stay if they still fit. */
export async function train(
  corpus: Corpus,
  draft: EpochData,
  keep: EpochData | null,
  report: Report,
): Promise<EpochData> {
  const inherited = keep && inherit(draft, keep);
  if (inherited) return inherited;
  const known = corpus.labels.size + corpus.judgements.length;
  if (known === 0 && corpus.slots.length < FEWEST_POINTS) return draft;
  return Workbench.with(corpus, draft, sampleOf(corpus), report, (bench) => trainOn(bench, draft));
}

/**
 * Everything that an epoch with a custom model needs but that model: shares, and under class labels the label-free
 * model. It has the class columns if the model's input is wide enough for them.
 */
export function prepareCustom(corpus: Corpus, draft: EpochData, onnx: Uint8Array, report: Report): EpochData {
  const { inputs } = readSignature(onnx);
  const plainWidth = columnsOf(corpus, draft).length;
  return Workbench.with(corpus, draft, sampleOf(corpus), report, (bench) => {
    const { supervision, epoch } = supervise(bench, draft);
    if (supervision.anchors.length === 0)
      return withShares(epoch, bench, relieveCrowding(bench, fitLabelFree(bench).crowding));
    const shared = withShares(epoch, bench, fitBoosts(bench, supervision));
    if (supervision.kind !== 'class') return shared;
    const classes = inputs.length === 1 && inputs[0].dims?.[1] !== plainWidth ? guessClasses(bench, draft) : null;
    const width = plainWidth + (classes ? classWidth : 0);
    return {
      ...shared,
      classes: classes?.fitted ?? null,
      duplicateModel: serialize(fitLabelFree(bench).model.widened(width), width),
    };
  });
}

export function findUncertainPairs(
  corpus: Corpus,
  serving: Generation,
  first: number,
  report: Report,
): Promise<Edge[]> {
  const bench = new Workbench(corpus, serving, report);
  return mostUncertain(bench, new Supervision(bench, chooseLabelKind(bench).kind), first);
}

/** The real pairs that training would use now, with the columns of the serving model. */
export async function trainingMatrix(corpus: Corpus, serving: Generation, report: Report): Promise<TrainingMatrix> {
  const { epoch } = serving.shared;
  const bench = new Workbench(corpus, serving, report, sampleOf(corpus));
  const { supervision } = supervise(bench, epoch);
  const classes = epoch.classes && supervision.kind === 'class' ? guessClasses(bench, epoch) : null;
  const columns = [
    ...bench.columns,
    ...(classes ? ['missing', ...classColumns] : []).map((name) => `${CLASS_PART}.${name}`),
  ];
  const untrained = fitLabelFree(bench).model.widened(columns.length);
  const lesson = gatherLesson(bench, { supervision, boosts: null, untrained, classes });
  const real = range(lesson.rows).filter((row) => lesson.pairs[row].source !== 'copy');
  const { values, targets } = selectRows(lesson, real);
  return {
    columns,
    pairs: real.map((row) => [corpus.table.idOf(lesson.pairs[row].a), corpus.table.idOf(lesson.pairs[row].b)]),
    values,
    targets: Uint8Array.from(targets),
  };
}
