// Which pairs to ask a person about.

import { type MatchWeights, type Verdicts, Weigher } from '../../evidence/weights.ts';
import { sigmoid } from '../../learners/examples.ts';
import { termPriors, writeTerms } from './corrections.ts';
import { type Grouping, memberships, separations, unions } from './decisions.ts';
import { TEMPERING } from './label-free-model.ts';

/** This many times the questions that are wanted, and at least `FEWEST_WEIGHED`, are weighed against each other. */
const [SHORTLIST, FEWEST_WEIGHED] = [2, 1_000];
/** Only the first questions are chosen to complement each other, and only the last answers say what is known. */
const [MOST_PLANNED, MOST_REMEMBERED] = [100, 300];

function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** How unsure the model is of the log odds of some pairs, under a Laplace approximation of its corrections. */
class Doubts {
  readonly variances: Float64Array;
  /** Each pair's terms, in standard deviations of their weights. */
  readonly #terms: Float32Array[];
  /** The covariance of the weights is the identity less the outer products of these. */
  readonly #learned: Float32Array[] = [];

  constructor(terms: Float32Array[]) {
    this.#terms = terms;
    this.variances = Float64Array.from(terms, (own) => dot(own, own));
  }

  /** Takes in an answer about a pair with these terms and this score. What the answer is does not matter. */
  learn(terms: Float32Array, score: number): void {
    const direction = terms.slice();
    for (const earlier of this.#learned) {
      const overlap = dot(earlier, terms);
      for (let i = 0; i < direction.length; i++) direction[i] -= overlap * earlier[i];
    }
    const scale = (1 / (score * (1 - score) + 1e-9) + dot(direction, terms)) ** -0.5;
    const lesson = direction.map((value) => scale * value);
    this.#learned.push(lesson);
    for (const [at, own] of this.#terms.entries()) this.variances[at] -= dot(lesson, own) ** 2;
  }
}

/**
 * Rows of pairs, best question first. A question is worth the chance that its decision is wrong, times a power of the
 * pairs at stake. Each question that is chosen lowers the doubt about those like it, and about its two groups.
 */
export function chooseQuestions(grouping: Grouping, verdicts: Verdicts, model: MatchWeights, count: number): number[] {
  const { candidates, odds, entities, answers } = grouping;
  const [weigher, priors] = [new Weigher(model), termPriors(model)];
  function termsOf(row: number): Float32Array {
    const terms = new Float32Array(priors.length);
    weigher.weigh(verdicts, row);
    writeTerms(weigher, verdicts, row, terms, 0);
    return terms.map((term, at) => TEMPERING * term * priors[at].deviation);
  }
  const worthOf = (joined: boolean, row: number, stake: number, variance: number) => {
    const margin = Math.max(0, joined ? odds[row] : -odds[row]);
    const wrong = sigmoid((-TEMPERING * margin) / Math.sqrt(1 + (Math.PI / 8) * variance));
    return wrong * stake ** 0.5 * (1 + variance) ** 0.25;
  };

  const open = [...separations(grouping), ...memberships(grouping), ...unions(grouping)]
    .map((decision) => ({ ...decision, worth: worthOf(decision.joined, decision.row, Math.max(1, decision.stake), 4) }))
    .sort((x, y) => y.worth - x.worth || x.row - y.row)
    .slice(0, Math.max(FEWEST_WEIGHED, SHORTLIST * count));
  const terms = open.map(({ row }) => termsOf(row));
  const doubts = new Doubts(terms);
  for (const { row } of answers.slice(-MOST_REMEMBERED)) doubts.learn(termsOf(row), sigmoid(TEMPERING * odds[row]));

  const chosen = new Set<number>();
  const asked = new Int32Array(entities.points);
  const endsOf = (row: number) => [entities.of(candidates.a[row]), entities.of(candidates.b[row])];
  while (chosen.size < Math.min(count, MOST_PLANNED)) {
    let [best, most] = [-1, -1];
    for (const [at, { joined, row, stake }] of open.entries()) {
      if (chosen.has(row)) continue;
      const repeats = endsOf(row).reduce((sum, entity) => sum + asked[entity], 0);
      const worth = worthOf(joined, row, Math.max(1, stake), Math.max(0, doubts.variances[at])) / 3 ** repeats;
      if (worth > most) [best, most] = [at, worth];
    }
    if (best < 0) break;
    const { row } = open[best];
    chosen.add(row);
    for (const entity of endsOf(row)) asked[entity]++;
    doubts.learn(terms[best], sigmoid(TEMPERING * odds[row]));
  }
  for (const { row } of open) if (chosen.size < count) chosen.add(row);
  return [...chosen];
}
