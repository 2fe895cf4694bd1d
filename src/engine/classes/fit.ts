import { range } from '../learners/examples.ts';
import { openVoters, type Voters } from './classifier.ts';
import { type ContentModel, fitTokens, fitVector, type Labelled, openContent } from './content.ts';
import type { Evidence } from './evidence.ts';
import { LinkGraph } from './links.ts';
import { fitRegression, type Regression, type Row } from './regression.ts';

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

/** A labelled point's votes from voters that were not taught its label. */
export interface Ballot {
  point: number;
  label: number;
  row: Row;
}

/** A classifier's fit, in the steps that can run side by side. The points whose label is -1 help through their links. */
export class ClassifierFit {
  /** How many folds the labelled points are dealt into. */
  readonly folds: number;
  readonly #points: readonly Evidence[];
  readonly #labelled: (Labelled & { point: number })[];
  readonly #classes: number;
  readonly #tick: () => void;
  #graphs: LinkGraph[] | undefined;

  constructor(points: readonly Evidence[], labels: Int32Array, classes: number, tick: () => void) {
    [this.#points, this.#classes, this.#tick] = [points, classes, tick];
    this.#labelled = range(points.length)
      .filter((point) => labels[point] >= 0)
      .map((point) => ({ point, evidence: points[point], label: labels[point] }));
    const { length } = this.#labelled;
    this.folds = length > 3_000 ? 3 : length > 500 || points[0].links.length === 0 ? 4 : 10;
  }

  /** The sizes of the hidden layers for each vector. */
  chooseHidden(): number[][] {
    const [{ vectors, links }] = this.#points;
    // With links, every point's content is guessed once a fold, which a hidden layer makes too slow on a large graph.
    const affordable = links.length === 0 || this.#points.length <= 20_000;
    return vectors.map((_, index) =>
      affordable ? chooseHidden(this.#labelled, this.#classes, index, this.#tick) : [],
    );
  }

  voters(hidden: number[][], taught = this.#labelled): Voters {
    const [points, classes, tick] = [this.#points, this.#classes, this.#tick];
    const [{ tokens, links }] = points;
    const content = hidden.map((sizes, index) => fitVector(taught, classes, index, sizes, tick));
    if (tokens.length > 0) content.push(fitTokens(taught, classes, tick));
    if (links.length === 0) return { classes, content, links: [] };
    this.#graphs ??= links.map((_, index) => new LinkGraph(points.map((evidence) => evidence.links[index])));
    const known = new Int32Array(points.length).fill(-1);
    for (const { point, label } of taught) known[point] = label;
    const guess = meanGuess(content, points, classes);
    return { classes, content, links: this.#graphs.map((graph) => graph.tabulate(known, guess, classes, tick)) };
  }

  ballots(hidden: number[][], fold: number): Ballot[] {
    const labelled = this.#labelled;
    // Dealing each class out in turn keeps it in every fold.
    const held = new Set(labelled.toSorted((a, b) => a.label - b.label).filter((_, at) => at % this.folds === fold));
    const vote = openVoters(
      this.voters(
        hidden,
        labelled.filter((own) => !held.has(own)),
      ),
    );
    return labelled.flatMap((own) => {
      const row = held.has(own) && vote(own.evidence);
      return row ? { point: own.point, label: own.label, row: { ...row, votes: row.votes.slice() } } : [];
    });
  }
}

/** The regression that weighs the voters. */
export function fitStack(ballots: readonly Ballot[], classes: number, tick: () => void): Regression {
  const options = { classes, inputs: ballots[0].row.votes.length, ridge: 2, tick };
  return fitRegression(
    ballots.map(({ row }) => row),
    ballots.map(({ label }) => label),
    options,
  );
}
