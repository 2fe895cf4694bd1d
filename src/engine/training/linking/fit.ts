import type { Draft, EpochData } from '../../epoch/epoch-data.ts';
import type { Evidence, Field } from '../../evidence/field.ts';
import { type Matrix, range } from '../../learners/examples.ts';
import { fitLinear, LinearModel } from '../../learners/linear.ts';
import { summarized } from '../drafts.ts';
import { describeMatching } from '../findings.ts';
import { fitLabelFree } from '../label-free.ts';
import { Census } from '../matching/census.ts';
import type { Workbench } from '../workbench.ts';
import { type Assignment, assign, findThreshold, JUDGED_WEIGHT } from './assignment.ts';
import { LinkModel, vetoFor } from './link-model.ts';
import { gatherStudy, type LinkStudy } from './study.ts';
import { againstRelatives, combine, evaluate, STEEPNESS, type Term, termsOf } from './terms.ts';

const ROUNDS = 2;
/** A link is learned from if its log odds lead its best rival's by this much. */
const LEAST_MARGIN = 0.5;
/** Seeds are only presumed right, so however many there are, they move the weights no further than this many would. */
const MOST_BELIEVED = 1_000;
/** Past as many rivals as there are seeds, and at least this many, the rest are easy, and one stands for several. */
const [FEWEST_CLOSE, THINNING] = [1_000, 10];
const BIAS = { mean: -STEEPNESS / 2, deviation: 3 };
const FIXED = { mean: -1, deviation: 1, min: -1, max: -1 };

/** The rows to learn from: the clear links, the pairs that they beat, and the judged pairs. */
interface Lesson {
  seeds: number[];
  /** Best first. */
  rivals: number[];
}

function lessonOf(study: LinkStudy, { order, linked, margins }: Assignment, odds: Float32Array, threshold: number) {
  const { seats, answers } = study;
  const isClear = (row: number) => linked[row] && odds[row] > threshold && margins[row] > LEAST_MARGIN;
  const confirmed = [...answers.keys()].filter((row) => answers.get(row));
  const seeds = [...confirmed, ...order.filter((row) => !answers.has(row) && isClear(row))];
  const filled = new Set(seeds.flatMap((row) => [seats[2 * row], seats[2 * row + 1]]));
  const isBeaten = (row: number) => !linked[row] && (filled.has(seats[2 * row]) || filled.has(seats[2 * row + 1]));
  const rivals = range(study.rows).filter((row) => answers.get(row) === false || isBeaten(row));
  return { seeds, rivals: rivals.sort((a, b) => odds[b] - odds[a]) };
}

function learn({ answers }: LinkStudy, { seeds, rivals }: Lesson, { width, values }: Matrix, terms: Term[]) {
  const close = Math.max(FEWEST_CLOSE, seeds.length);
  const far = new Set(rivals.filter((row, at) => at >= close && !answers.has(row)));
  const rows = [...seeds, ...rivals.filter((row, at) => !far.has(row) || at % THINNING === 0)];
  const chosen = new Float32Array(rows.length * width);
  for (const [at, row] of rows.entries()) chosen.set(values.subarray(row * width, (row + 1) * width), at * width);
  const presumed = Math.min(1, MOST_BELIEVED / seeds.length);
  const varies = (term: number) => rows.some((_, at) => chosen[at * width + term] !== chosen[term]);
  const examples = {
    rows: rows.length,
    width,
    values: chosen,
    targets: Float32Array.from(rows, (_, at) => Number(at < seeds.length)),
    weights: Float32Array.from(rows, (row) =>
      answers.has(row) ? JUDGED_WEIGHT : presumed * (far.has(row) ? THINNING : 1),
    ),
  };
  const priors = terms.map(({ prior }, term) => (prior.mean !== 0 || varies(term) ? prior : null));
  return fitLinear(examples, [...priors, FIXED], BIAS);
}

/** For each field, how much its own terms set the average seed above the average rival. */
function contributionsOf(fields: Field[], terms: Term[], model: LinearModel, matrix: Matrix, lesson: Lesson) {
  if (lesson.seeds.length === 0) return null;
  const mean = (rows: number[], term: number) =>
    rows.reduce((sum, row) => sum + matrix.values[row * matrix.width + term], 0) / (rows.length || 1);
  const leadOf = (term: number) => model.weights[term] * (mean(lesson.seeds, term) - mean(lesson.rivals, term));
  return fields.map(({ name }) =>
    terms.reduce((sum, { feature }, term) => sum + (feature === name ? leadOf(term) : 0), 0),
  );
}

function countEvidence(bench: Workbench, fields: Field[]): Evidence {
  const census = new Census(bench, fields);
  return { fields, rarities: census.rarities(census.copies) };
}

/** A column for each term, and a last one for the veto. */
function measure(bench: Workbench, study: LinkStudy, terms: Term[], fields: Field[]): Matrix {
  const [relatives, width] = [againstRelatives(bench, fields), terms.length + 1];
  const values = new Float32Array(study.rows * width);
  let to = 0;
  for (const fan of study.fans) {
    const pairs = bench.rows([fan]);
    for (let at = 0; at < pairs.values.length; at += pairs.width) {
      for (const term of terms) values[to++] = evaluate(term, pairs.values, at);
      values[to++] = vetoFor(evaluate(relatives, pairs.values, at));
    }
  }
  return { rows: study.rows, width, values };
}

/**
 * Fits the link model by self-training. Each round links the sample under the last weights, takes the links that clearly
 * beat their rivals for matches and those rivals for non-matches, and learns new weights from them. The result is
 * shifted so that 0.5 is the threshold at which links stop being likelier true than false.
 */
export function fitLinking(indexed: Workbench, draft: Draft): { epoch: EpochData; bench: Workbench; model: LinkModel } {
  const { fields } = draft.evidence;
  // Where a point may have many partners, a beaten pair may be a true one. The model for duplicates tells most of those.
  const many = draft.link?.many ? fitLabelFree(indexed, draft) : null;
  const evidence = many?.matching.evidence ?? countEvidence(indexed, fields);
  const bench = indexed.under({ ...draft, evidence });
  const study = gatherStudy(bench);
  const terms = termsOf(bench, fields);
  const matrix = measure(bench, study, terms, fields);
  const duplicates =
    many && study.fans.flatMap((fan) => Array.from(many.model.logits(bench.rows([fan])), (odds) => odds > 0));

  let model = new LinearModel([...terms.map(({ prior }) => prior.mean), FIXED.mean], BIAS.mean);
  for (let round = 0; ; round++) {
    bench.report('weighing the evidence', round / ROUNDS);
    const odds = model.logits(matrix);
    const assignment = assign(study, odds, duplicates);
    const threshold = findThreshold(study, assignment, odds);
    const lesson = lessonOf(study, assignment, odds, threshold);
    if (round < ROUNDS && lesson.seeds.length > 0) {
      model = learn(study, lesson, matrix, terms);
      continue;
    }
    const contributions = contributionsOf(fields, terms, model, matrix, lesson);
    return {
      epoch: summarized({ ...draft, evidence }, {}, ...describeMatching({ evidence, contributions })),
      bench,
      model: new LinkModel(combine(terms, model.weights, model.bias - threshold), againstRelatives(bench, fields)),
    };
  }
}
