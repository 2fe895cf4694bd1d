// For users who train the model themselves: the matrix to train it on, and an epoch to serve it in.

import { classColumns } from '../classes/part.ts';
import type { TrainingMatrix } from '../engine.ts';
import type { Draft, EpochData } from '../epoch/epoch-data.ts';
import type { Generation } from '../epoch/generation.ts';
import { bindParts, CLASS_PART } from '../epoch/parts.ts';
import { type Model, range, selectRows } from '../learners/examples.ts';
import { LinearModel } from '../learners/linear.ts';
import { loadCustomModel } from '../scoring/custom-model.ts';
import { MIDPOINT, STEEPNESS } from '../scoring/default-model.ts';
import { readSignature } from '../scoring/onnx-reader.ts';
import { dropColumns, PairFeatures } from '../scoring/pair-features.ts';
import { classWidth, guessClasses } from './class-guesses.ts';
import type { Corpus } from './corpus.ts';
import { sampleOf, serialize, summarized, supervise, withShares } from './drafts.ts';
import { fitStatistics, type Report } from './fit-statistics.ts';
import { fitLabelFree } from './label-free.ts';
import { LabelFreeModel } from './matching/label-free-model.ts';
import { gatherLesson } from './pairs.ts';
import { fitBoosts } from './shares.ts';
import { chooseLabelKind } from './supervision.ts';
import { Workbench } from './workbench.ts';

/** How many columns a model gets under each version of the pair features, leaving out those of the class. */
function widthsOf(corpus: Corpus, draft: Draft): Record<1 | 2, number> {
  const pairsOf = (version: 1 | 2) =>
    new PairFeatures(bindParts({ ...draft, version }, corpus.catalog, corpus.kernel), draft.termRarities);
  const { columns, evidenceSpan } = pairsOf(1);
  return { 1: columns.length - (evidenceSpan[1] - evidenceSpan[0]), 2: pairsOf(2).columns.length };
}

/**
 * An epoch that serves a custom model. The width of the model's input tells which version of the pair features it was
 * made for, and whether it takes the class columns. One that leaves the width open gets version 1.
 */
export async function fitAround(onnx: Uint8Array, corpus: Corpus, report: Report): Promise<EpochData> {
  const latest = fitStatistics(corpus, report);
  if (latest.features.length === 0) {
    return summarized(latest, {}, 'The graph has no features yet, so the custom model waits for the next refresh.');
  }
  const { inputs } = readSignature(onnx);
  const declared = inputs.length === 1 ? (inputs[0].dims?.[1] ?? null) : undefined;
  const widths = widthsOf(corpus, latest);
  const slots = sampleOf(corpus);
  const hasClasses = () =>
    corpus.labels.size > 0 && Workbench.with(corpus, latest, slots, report, chooseLabelKind).kind === 'class';
  const withoutEvidence =
    declared === null || declared === widths[1] || (declared === widths[1] + classWidth && hasClasses());
  const draft = withoutEvidence ? fitStatistics(corpus, report, 1) : latest;
  const width = widths[withoutEvidence ? 1 : 2];

  const epoch = Workbench.with(corpus, draft, slots, report, (indexed) => {
    const { bench, ...labelFree } = fitLabelFree(indexed, draft);
    const { supervision, epoch } = supervise(bench, labelFree.epoch);
    const shared = withShares(
      epoch,
      bench,
      supervision.anchors.length === 0 ? labelFree.boosts : fitBoosts(bench, supervision),
    );
    if (supervision.kind !== 'class') return shared;
    const classes = declared !== undefined && declared !== width ? guessClasses(bench, draft) : null;
    const duplicateModel = serialize(labelFree.model, bench.columns.length + (classes ? classWidth : 0));
    return { ...shared, classes: classes?.fitted ?? null, duplicateModel };
  });
  const model = await loadCustomModel(onnx, corpus.catalog, width + (epoch.classes ? classWidth : 0));
  const notes = withoutEvidence ? ['The custom model gets the pair features of version 1.'] : [];
  return summarized({ ...epoch, model: { ...model, withoutEvidence } }, { model: 'custom' }, ...notes);
}

function untrainedModel({ shared, pairs }: Generation): Model {
  const { matchWeights } = shared.epoch;
  if (matchWeights) return new LabelFreeModel(matchWeights, pairs.levelColumns);
  return new LinearModel(
    range(pairs.columns.length + classWidth).map((column) => (column === 0 ? STEEPNESS : 0)),
    -STEEPNESS * MIDPOINT,
  );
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
  const lesson = gatherLesson(bench, { supervision, boosts: null, untrained: untrainedModel(serving), classes });
  const real = range(lesson.rows).filter((row) => lesson.pairs[row].source !== 'copy');
  const { values, targets } = selectRows(lesson, real);
  const [start, end] = epoch.model.withoutEvidence ? serving.pairs.evidenceSpan : [0, 0];
  const width = dropColumns(values, real.length, columns.length, [start, end]);
  return {
    columns: columns.toSpliced(start, end - start),
    pairs: real.map((row) => [corpus.table.idOf(lesson.pairs[row].a), corpus.table.idOf(lesson.pairs[row].b)]),
    values: width === columns.length ? values : values.slice(0, real.length * width),
    targets: Uint8Array.from(targets),
  };
}
