import type { Draft } from '../../epoch/epoch-data.ts';
import type { Evidence } from '../../evidence/field.ts';
import { Level } from '../../evidence/levels.ts';
import { type MatchWeights, Weigher } from '../../evidence/weights.ts';
import { seededRandom } from '../../hash.ts';
import { range } from '../../learners/examples.ts';
import type { Workbench } from '../workbench.ts';
import { Census, isDistinctive } from './census.ts';
import { FieldComparer, PairList, type Study } from './compared-pairs.ts';
import { correct } from './corrections.ts';
import { type Answer, type Entities, presumeEntities } from './entities.ts';
import { estimate } from './estimate.ts';
import { fringesOf, nearCopies } from './near-copies.ts';
import { CANDIDATES, CandidateSearch, MOST_CELLS } from './search.ts';

const MOST_RANDOM = 20_000;
const MOST_SELVES = 300;
/** Rarities are counted again for each pass, and the weights estimated again in each of its rounds. */
const [MOST_PASSES, ROUNDS] = [3, 3];
/** A crowd of this many near copies has enough stragglers to bend the weights. */
const LARGE_CROWD = 100;
/** With fewer duplicates than this, they are no guide to which features should find the candidates. */
const FEWEST_TO_GUIDE = 20;

/** What fitting without labels has found. */
export interface Matching {
  evidence: Evidence;
  weights: MatchWeights;
  /** The same before the judgements' corrections. */
  plain: MatchWeights;
  /** For each field, the weight that its agreement gives the average duplicate. Null when there are hardly any. */
  contributions: number[] | null;
  /** The same, among the duplicates that have the field. Null when they are too few to go by. */
  guides: number[] | null;
  /** For each field, the share of the candidates, other than duplicates, whose value equals that of their anchor. */
  crowding: number[];
  study: Study;
  entities: Entities;
  answers: Answer[];
}

/** Pairs of an anchor and any other point: all of them, if they are few. */
function randomPairs(points: number, anchors: number, most: number): PairList {
  const pairs = new PairList();
  const random = seededRandom(1);
  const every = points * anchors <= 2 * most;
  for (let anchor = 0; anchor < anchors; anchor++) {
    const others = every ? range(anchor) : range(Math.ceil(most / anchors)).map(() => Math.floor(random() * points));
    for (const other of others) if (other !== anchor) pairs.add(anchor, other);
  }
  return pairs;
}

/** Before anything is learned, the many fields that cannot tell what a row is must not outweigh the few that can. */
function firstBoosts({ fields }: Evidence): number[] | null {
  const distinctive = fields.filter(isDistinctive).length;
  if (distinctive === 0 || distinctive === fields.length) return null;
  const others = Math.min(1, distinctive / (fields.length - distinctive)) / 2;
  return fields.map((field) => (isDistinctive(field) ? 1 : field.role === 'incidental' ? others / 4 : others));
}

/** What to multiply the features' shares by, so that those which tell duplicates find the candidates. */
export function boostsFor(contributions: number[]): number[] {
  const most = Math.max(...contributions, 1e-9);
  return contributions.map((weight) => 2 ** Math.max(-4, Math.round(Math.log2(weight / most) * 0.75)));
}

function measure({ candidates, verdicts, fields }: Study, entities: Entities, weights: MatchWeights) {
  const weigher = new Weigher(weights);
  const [sums, present, equal] = [0, 1, 2].map(() => new Float64Array(fields));
  let [duplicates, others] = [0, 0];
  for (let row = 0; row < candidates.rows; row++) {
    const point = candidates.a[row];
    if (entities.of(point) !== entities.of(candidates.b[row])) {
      others++;
      for (let i = 0; i < fields; i++) if (verdicts.levels[row * fields + i] === Level.same) equal[i]++;
      continue;
    }
    const share = 2 / Math.min(entities.sizeOf(point), CANDIDATES) / entities.sizeOf(point);
    duplicates += share;
    weigher.weigh(verdicts, row);
    for (let i = 0; i < fields; i++) {
      sums[i] += share * weigher.agreeing[i] * (1 + weights.fields[i].gain);
      if (verdicts.levels[row * fields + i] !== Level.missing) present[i] += share;
    }
  }
  return {
    contributions: duplicates === 0 ? null : Array.from(sums, (sum) => sum / duplicates),
    guides:
      duplicates < FEWEST_TO_GUIDE / 2 ? null : Array.from(sums, (sum, i) => sum / (present[i] + 0.2 * duplicates)),
    crowding: Array.from(equal, (count) => count / (others || 1)),
  };
}

/**
 * Fits the label-free model by EM. Each round groups the sample into entities under the last weights and the judgements,
 * and estimates the weights from those entities. Nothing is assumed of their sizes, or that there are any duplicates.
 */
export function fitMatching(bench: Workbench, draft: Draft): Matching {
  const { corpus, slots, report } = bench;
  const { fields } = draft.evidence;
  const census = new Census(bench, fields);
  const points = slots.length;
  const search = new CandidateSearch(bench, fields);
  const { anchors, answers, pairs: candidates } = search;
  search.searchAll(firstBoosts(draft.evidence));
  const random = randomPairs(points, anchors, Math.min(MOST_RANDOM, MOST_CELLS / 4 / fields.length));
  const selves = new PairList();
  for (let point = 0; point < Math.min(points, MOST_SELVES); point++) selves.add(point, point);

  let entities = census.copies;
  let crowds = census.copies;
  let weights: MatchWeights | null = null;
  let plain: MatchWeights | null = null;
  for (let pass = 1; ; pass++) {
    const counted = entities.count;
    // If the parts of a crowd counted apart, they would make its values common, and it would fall further apart.
    const evidence = { fields, rarities: census.rarities(entities.with(crowds)) };
    const comparer = new FieldComparer(corpus, slots, { ...draft, evidence }, report);
    const study: Study = {
      fields: fields.length,
      distinctive: range(fields.length).filter((index) => isDistinctive(fields[index])),
      anchors,
      candidates,
      verdicts: comparer.compare(candidates),
      random,
      randomVerdicts: comparer.compare(random),
      selves: { ...comparer.compare(selves), rows: selves.rows },
    };
    // The values of a large group look common until it counts as one, so its near copies are joined unweighed at first.
    const joinCopies = () => {
      if (pass === 1) {
        crowds = crowds.with(nearCopies(study, census.copies, CANDIDATES / 2));
        entities = entities.with(crowds);
      }
      study.fringes = fringesOf(study, crowds, LARGE_CROWD);
    };
    joinCopies();
    for (let round = 0; round < ROUNDS; round++) {
      report('weighing the evidence', (pass - 1 + round / ROUNDS) / MOST_PASSES);
      plain = estimate(study, fields, census.repeats, entities, weights, pass > 1);
      weights = correct(plain, study.verdicts, answers);
      entities = presumeEntities(
        points,
        candidates,
        new Weigher(weights).rankAll(study.verdicts, candidates.rows),
        answers,
      );
      joinCopies();
      if (round < ROUNDS - 1) search.widen(entities);
      study.verdicts = comparer.compare(candidates, study.verdicts);
    }
    if (!weights || !plain) throw new Error('a pass has at least one round');
    const measured = measure(study, entities, weights);
    if (pass === MOST_PASSES || (pass > 1 && Math.abs(entities.count - counted) <= counted / 200)) {
      return { plain, evidence, weights, study, entities, answers, ...measured };
    }
    if (pass === 1 && measured.guides && fields.length > 1) search.searchAll(boostsFor(measured.guides));
  }
}
