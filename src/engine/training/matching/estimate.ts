import type { Field } from '../../evidence/field.ts';
import { Level } from '../../evidence/levels.ts';
import { type Role, roles } from '../../evidence/roles.ts';
import { type FieldWeights, type MatchWeights, NEVER, perLevel, Weigher } from '../../evidence/weights.ts';
import { range } from '../../learners/examples.ts';
import type { Study } from './compared-pairs.ts';
import type { Entities } from './entities.ts';
import { findOverlaps } from './overlaps.ts';
import { type Counts, type Tally, tally } from './tally.ts';

/** What a role says of a field counts as this many pairs. */
const PRIOR_PAIRS = 15;
const PRIOR_RELATIVES = 30;
/** The data may lower a level's share of the duplicates to this part of what the role says. */
const LEAST_OF_PRIOR = 0.1;
/** A slight overlap weighs against a pair by at least this part of a disagreement. */
const SLIGHT_DISAGREEMENT = 0.7;
/** A conflict, such as another house in the same street, may be a slip. It weighs at most this much for a pair. */
const MOST_FOR_CONFLICT = 2;
/** However few strangers were seen to agree, agreement is taken to be at most this many times rarer than its words say. */
const MOST_SURPRISE = 5;
/** The least weight of a typical point paired with its exact copy. */
const COPY_WEIGHT = 3;
/** At first, fields of no known meaning may together weigh only this much against a pair. */
const FIRST_DOUBT = 4;
/** The redundant points for each entity that are assumed before any is found, and at the least. */
const [FIRST_REDUNDANCY, LEAST_REDUNDANCY] = [0.3, 0.02];

/** In the `first` round only copies are known. The entities are `settled` once the rarities have been counted by them. */
type Stage = 'first' | 'early' | 'settled';

/** The share of pairs at each level, among those that have the field, leaning on what was believed before. */
function sharesOf(counts: Counts, field: number, prior: readonly number[], strength: number): number[] {
  const total = counts.present(field) + strength;
  return perLevel((level) =>
    level === Level.missing ? 0 : (counts.at(field, level) + strength * prior[level - 1]) / total,
  );
}

const disagreeing = (shares: number[]) => shares[Level.different] + shares[Level.conflict];

/** The m probabilities: the share of duplicates at each level. */
function duplicateShares(tally: Tally, field: number, role: Role, stage: Stage): number[] {
  const duplicates = role.sampled ? tally.members : tally.duplicates;
  // Exact copies say nothing of how often duplicates differ.
  const strength = PRIOR_PAIRS + (stage === 'first' ? 2 * duplicates.total : 0);
  const found = sharesOf(duplicates, field, role.duplicates, strength);
  const excess = Math.max(1, disagreeing(found) / role.mostDifferent);
  // A level at which no duplicate was found must not become one at which none can be.
  return found.map((share, level) =>
    Math.max(level <= Level.different ? share / excess : share, LEAST_OF_PRIOR * (role.duplicates[level - 1] ?? 0)),
  );
}

function againstStrangers({ strangers }: Tally, field: number, m: number[], stage: Stage) {
  const u = sharesOf(strangers, field, [0, 1, 0, 0, 0, 0, 0, 0], 1);
  const seen = strangers.present(field) + 1;
  // Duplicates whose values have nothing to do with each other agree by chance, as strangers do. That is no evidence.
  const unrelated = Math.min(1, disagreeing(m) / disagreeing(u));
  const disagreement = Math.log(unrelated);
  function weightAt(level: number): number {
    const beyondChance = Math.max(m[level] - unrelated * u[level], 0.1 * m[level] * (1 - unrelated), 1e-9);
    if (level === Level.conflict) return Math.min(MOST_FOR_CONFLICT, Math.log(beyondChance / (u[level] + 1 / seen)));
    const chance = strangers.byRarity(field, level) / seen;
    const weight = Math.log(beyondChance / (stage === 'first' ? Math.max(1, chance) : chance + 1 / MOST_SURPRISE));
    const most = level === Level.same ? Infinity : weightAt(Level.same);
    return Math.min(weight, most, level === Level.slight ? SLIGHT_DISAGREEMENT * disagreement : Infinity);
  }
  const agreement = perLevel((level) =>
    level === Level.missing || level === Level.different ? NEVER : weightAt(level),
  );
  return { agreement, disagreement };
}

function againstRelatives({ relatives }: Tally, field: number, role: Role, learned: number[], stage: Stage): number[] {
  // While most duplicates are still missed they would pass for relatives, so only the role speaks.
  const m = stage === 'settled' ? learned : [0, ...role.duplicates];
  const believed = role.relatives ?? role.editions ?? m.slice(1);
  const seen = stage === 'settled' ? sharesOf(relatives, field, believed, PRIOR_RELATIVES) : [0, ...believed];
  // Some are missed to the end. If they could teach that relatives agree where it counts, they would stay so.
  const capped = role.relatives !== undefined && !role.mayBeShared;
  const weightAt = (level: number) =>
    Math.log(m[level] / (capped && level >= Level.typo ? Math.min(seen[level], believed[level - 1]) : seen[level]));
  const best = Math.max(0, weightAt(Level.same));
  return perLevel((level) =>
    level === Level.missing ? 0 : level === Level.same ? best : Math.min(best, weightAt(level)),
  );
}

function weighField(counts: Tally, field: number, role: Role, stage: Stage): FieldWeights {
  const m = duplicateShares(counts, field, role, stage);
  return {
    ...againstStrangers(counts, field, m, stage),
    relatives: againstRelatives(counts, field, role, m, stage),
    overlaps: [],
    gain: 0,
    adjustments: perLevel(() => 0),
  };
}

/** The points that repeat another, for each entity. The very largest entities count as if they were merely large. */
function redundancyOf(entities: Entities, anchors: number): number {
  const sizes = range(anchors).map((point) => entities.sizeOf(point));
  const groups = range(anchors)
    .filter((point) => sizes[point] > 1 && entities.of(point) === point)
    .map((point) => sizes[point]);
  const large = groups.sort((a, b) => a - b)[Math.floor(0.9 * (groups.length - 1))] ?? 1;
  const things = sizes.reduce((sum, size) => sum + 1 / size, 0);
  return sizes.reduce((sum, size) => sum + (Math.min(size, large) - 1) / size, 0) / things;
}

function median(values: number[]): number {
  return values.sort((a, b) => a - b)[values.length >> 1] ?? 0;
}

/**
 * The weights that best explain these entities: the maximisation step of EM. Without a `previous` model, the entities
 * are only the exact copies, and the weights rest mostly on the fields' roles.
 */
export function estimate(
  study: Study,
  fields: Field[],
  repeats: number[][],
  entities: Entities,
  previous: MatchWeights | null,
  settled: boolean,
): MatchWeights {
  const stage = settled ? 'settled' : previous ? 'early' : 'first';
  const counts = tally(study, entities, previous);
  const titled = fields.some(({ role }) => role === 'title');
  const roleOf = (index: number): Role => ({ ...roles[fields[index].role], ...(!titled && { editions: undefined }) });
  const weights = fields.map((_, index) => weighField(counts, index, roleOf(index), stage));
  const { selves } = study;
  const strengths = weights.map(({ agreement }, field) =>
    median(
      range(selves.rows)
        .filter((row) => selves.levels[row * fields.length + field] === Level.same)
        .map((row) => agreement[Level.same] + selves.rarities[row * fields.length + field]),
    ),
  );
  for (const [index, overlaps] of findOverlaps(fields, repeats, counts, strengths).entries()) {
    weights[index].overlaps = overlaps;
  }
  for (const [index, field] of weights.entries()) {
    const echoes = range(fields.length).filter(
      (other) => other !== index && Math.max(repeats[index][other], repeats[other][index]) > 0.5,
    );
    field.relatives = field.relatives.map((weight) => weight / (1 + echoes.length / 2));
  }
  if (!previous) {
    const unknown = range(fields.length).filter((index) => roleOf(index).mostDifferent === 1);
    const doubt = unknown.reduce(
      (sum, index) => sum - (weights[index].disagreement * counts.strangers.present(index)) / counts.strangers.total,
      0,
    );
    for (const index of unknown) weights[index].disagreement /= Math.max(1, doubt / FIRST_DOUBT || 0);
  }

  const redundancy = Math.max(previous ? LEAST_REDUNDANCY : FIRST_REDUNDANCY, redundancyOf(entities, study.anchors));
  const model = {
    prior: Math.log((2 * redundancy) / entities.count),
    priorAgainstRelatives: settled ? Math.log((counts.duplicates.total + 10) / (counts.relatives.total + 5)) : 0.7,
    caution: fields.some((_, index) => roleOf(index).relatives) ? 1 : 0,
    shift: 0,
    fields: weights,
  };
  // Where rows hold too little to tell namesakes apart, as in one column of words, equal rows are duplicates by custom.
  const weigher = new Weigher(model);
  const ofCopies = range(selves.rows).map((row) => {
    weigher.weigh(selves, row);
    return [weigher.againstStrangers, weigher.againstRelatives];
  });
  model.prior += Math.max(0, COPY_WEIGHT - median(ofCopies.map(([strangers]) => strangers)));
  model.priorAgainstRelatives += Math.max(0, COPY_WEIGHT - median(ofCopies.map(([, relatives]) => relatives)));
  return model;
}
