import { range } from '../learners/examples.ts';
import { type Classifier, openVoters, type Voters } from './classifier.ts';
import { type ContentModel, fitTokens, fitVector, type Labelled, openContent } from './content.ts';
import type { Evidence } from './evidence.ts';
import { LinkGraph } from './links.ts';
import { fitRegression, type Row, regress } from './regression.ts';

const hiddenUnits = 64;

/** Gives a vector a hidden layer only if that predicts a quarter of the points better from the rest. */
function chooseHidden(points: readonly Labelled[], classes: number, index: number, tick: () => void): number[] {
  const sample = points.slice(0, 3_000);
  const cut = Math.floor(sample.length / 4);
  const [flat, deep] = [[], [hiddenUnits]].map((hidden) => {
    const model = fitVector(sample.slice(cut), classes, index, hidden, tick);
    const guess = model && openContent(model);
    return sample
      .slice(0, cut)
      .reduce((sum, { evidence, label }) => sum + Math.log(0.01 + (guess?.(evidence)?.[label] ?? 0)), 0);
  });
  return deep > flat + 0.02 * cut ? [hiddenUnits] : [];
}

/** A function that gives a point's mean guess from its content, valid until its next call. */
function meanGuess(models: readonly (ContentModel | null)[], points: readonly Evidence[], classes: number) {
  const guessers = models.flatMap((model) => (model ? openContent(model) : []));
  const mean = new Float32Array(classes);
  return (point: number) => {
    mean.fill(0);
    for (const guess of guessers) {
      const probabilities = guess(points[point]);
      for (let label = 0; probabilities && label < classes; label++)
        mean[label] += probabilities[label] / guessers.length;
    }
    return mean;
  };
}

/**
 * Fits a classifier to the points whose entry in `labels` is not -1; the others help through their links. `heldOut` has,
 * for labelled points, the class probabilities that they get when their own label is unknown.
 */
export function fitClassifier(
  points: readonly Evidence[],
  labels: Int32Array,
  classes: number,
  onProgress: (fraction: number) => void,
): { classifier: Classifier; heldOut: Map<number, Float64Array> } | null {
  const labelled = range(points.length)
    .filter((point) => labels[point] >= 0)
    .map((point) => ({ point, evidence: points[point], label: labels[point] }));
  let progress = 0;
  const tick = () => onProgress(progress);
  const [{ vectors, tokens, links }] = points;
  // With links, every point's content is guessed once a fold, which a hidden layer makes too slow on a large graph.
  const affordable = links.length === 0 || points.length <= 20_000;
  const hidden = vectors.map((_, index) => (affordable ? chooseHidden(labelled, classes, index, tick) : []));
  const graphs = links.map((_, index) => new LinkGraph(points.map((evidence) => evidence.links[index])));

  function fitVoters(taught: typeof labelled): Voters {
    const content = hidden.map((sizes, index) => fitVector(taught, classes, index, sizes, tick));
    if (tokens.length > 0) content.push(fitTokens(taught, classes, tick));
    if (graphs.length === 0) return { classes, content, links: [] };
    const known = new Int32Array(points.length).fill(-1);
    for (const { point, label } of taught) known[point] = label;
    const guess = meanGuess(content, points, classes);
    return { classes, content, links: graphs.map((graph) => graph.tabulate(known, guess, classes, tick)) };
  }

  // Dealing each class out in turn keeps it in every fold.
  const folds = labelled.length > 3_000 ? 3 : labelled.length > 500 || links.length === 0 ? 4 : 10;
  const foldOf = new Map(labelled.toSorted((a, b) => a.label - b.label).map(({ point }, at) => [point, at % folds]));
  const ballots: { point: number; label: number; row: Row }[] = [];
  for (const fold of range(folds)) {
    progress = fold / (folds + 2);
    const vote = openVoters(fitVoters(labelled.filter(({ point }) => foldOf.get(point) !== fold)));
    for (const { point, label, evidence } of labelled) {
      const row = foldOf.get(point) === fold && vote(evidence);
      if (row) ballots.push({ point, label, row: { ...row, votes: row.votes.slice() } });
    }
  }
  if (ballots.length === 0) return null;

  const fitStack = (taught: typeof ballots) =>
    fitRegression(
      taught.map(({ row }) => row),
      taught.map(({ label }) => label),
      { classes, inputs: ballots[0].row.votes.length, ridge: 2, tick },
    );
  const heldOut = new Map<number, Float64Array>();
  const stackFolds = folds > 3 ? 5 : 2;
  for (const fold of range(stackFolds)) {
    const taught = ballots.filter((_, at) => at % stackFolds !== fold);
    if (taught.length === 0) return null;
    const stack = fitStack(taught);
    for (const [at, { point, row }] of ballots.entries()) {
      if (at % stackFolds === fold) heldOut.set(point, regress(stack, row, new Float64Array(classes)));
    }
  }
  progress = (folds + 1) / (folds + 2);
  return { classifier: { ...fitVoters(labelled), stack: fitStack(ballots) }, heldOut };
}
