import { LEVELS, Level } from '../../evidence/levels.ts';
import { type MatchWeights, type Verdicts, Weigher } from '../../evidence/weights.ts';
import type { Study } from './compared-pairs.ts';
import type { Entities } from './entities.ts';
import { agreesInMost } from './near-copies.ts';

/** How many of a point's pairs inside its entity are counted. */
const NEAREST = 3;

/** Weighted counts of pairs by the level of each field, and of the pairs in which two fields agree. */
export class Counts {
  total = 0;
  readonly #fields: number;
  readonly #levels: Float64Array;
  readonly #rare: Float64Array;
  readonly #together: Float64Array;
  readonly #agreeing: Int32Array;

  constructor(fields: number) {
    this.#fields = fields;
    this.#levels = new Float64Array(fields * LEVELS);
    this.#rare = new Float64Array(fields * LEVELS);
    this.#together = new Float64Array(fields * fields);
    this.#agreeing = new Int32Array(fields);
  }

  /**
   * `unique` is the rarity of a value that one entity has. `jointly` is what to count for each two fields. No rarity
   * counts for more than `rarest`.
   */
  add(
    { levels, rarities }: Verdicts,
    row: number,
    weight: number,
    unique: number,
    jointly: 'agreement' | 'disagreement' | null,
    rarest = Infinity,
  ): void {
    const fields = this.#fields;
    let found = 0;
    for (let field = 0; field < fields; field++) {
      const level = levels[row * fields + field];
      this.#levels[field * LEVELS + level] += weight;
      if (level > Level.different) {
        this.#rare[field * LEVELS + level] +=
          weight *
          Math.exp(Math.min(level <= Level.contained ? Infinity : unique, rarest, rarities[row * fields + field]));
      }
      if (
        jointly === 'disagreement' ? level !== Level.missing && level < Level.partial : jointly && level >= Level.close
      )
        this.#agreeing[found++] = field;
    }
    for (let i = 0; i < found; i++) {
      for (let j = 0; j < found; j++) this.#together[this.#agreeing[i] * fields + this.#agreeing[j]] += weight;
    }
    this.total += weight;
  }

  at(field: number, level: number): number {
    return this.#levels[field * LEVELS + level];
  }

  /** The same, with each pair counted by the inverse of the chance of what it shares. */
  byRarity(field: number, level: number): number {
    return this.#rare[field * LEVELS + level];
  }

  /** The pairs in which both points have the field. */
  present(field: number): number {
    return Math.max(0, this.total - this.at(field, Level.missing));
  }

  together(a: number, b: number): number {
    return this.#together[a * this.#fields + b];
  }
}

/** The pairs of a study, split by what they are presumed to be. Pairs count by entity, so no large one outweighs the rest. */
export interface Tally {
  /** Each point with the nearest members of its entity. */
  duplicates: Counts;
  /** Each point with all the members that it was compared with. */
  members: Counts;
  /** Every pair that is not presumed a duplicate, relatives included. */
  strangers: Counts;
  relatives: Counts;
  /** The rarity of a value that one entity has. */
  unique: number;
}

/**
 * The rows that join each point to the nearest members of its entity. The far pairs of a large entity are held together
 * only by other points, and counting them would teach that duplicates may differ in everything.
 */
function nearestInside({ candidates, verdicts }: Study, entities: Entities, weigher: Weigher | null): Set<number> {
  const rowsOf: number[][] = [];
  const odds = new Float32Array(candidates.rows);
  for (let row = 0; row < candidates.rows; row++) {
    if (entities.of(candidates.a[row]) !== entities.of(candidates.b[row])) continue;
    weigher?.weigh(verdicts, row);
    odds[row] = weigher?.againstStrangers ?? 0;
    for (const point of [candidates.a[row], candidates.b[row]]) {
      rowsOf[point] ??= [];
      rowsOf[point].push(row);
    }
  }
  return new Set(rowsOf.flatMap((rows) => rows.sort((x, y) => odds[y] - odds[x]).slice(0, NEAREST)));
}

/**
 * Before there is a `model`, the entities are only the exact copies. The other candidates may then be duplicates as
 * well as not, and are left out.
 */
export function tally(study: Study, entities: Entities, model: MatchWeights | null): Tally {
  const { fields, anchors, candidates, verdicts, random, randomVerdicts, fringes } = study;
  const unique = Math.log(entities.count);
  const [duplicates, members, strangers, relatives] = Array.from({ length: 4 }, () => new Counts(fields));
  // Duplicates that were missed agree in many fields at once, which must not pass for a link between those fields.
  const addStranger = (from: Verdicts, row: number, weight: number, rarest?: number) =>
    strangers.add(from, row, weight, unique, agreesInMost(from, row, study, 2) ? null : 'agreement', rarest);
  // A crowd's stragglers are many, and as strangers they would teach that near copies are common by chance.
  const straggle = (a: number, b: number) => fringes !== undefined && fringes[a] >= 0 && fringes[a] === fringes[b];
  const weigher = model && new Weigher(model);
  const nearest = nearestInside(study, entities, weigher);
  const [near, inside] = [new Int32Array(entities.points), new Int32Array(entities.points)];
  for (let row = 0; row < candidates.rows; row++) {
    const entity = entities.of(candidates.a[row]);
    if (entity === entities.of(candidates.b[row])) inside[entity]++;
  }
  for (const row of nearest) near[entities.of(candidates.a[row])]++;
  for (let row = 0; row < candidates.rows; row++) {
    const a = candidates.a[row];
    const b = candidates.b[row];
    const entity = entities.of(a);
    if (entity === entities.of(b)) {
      const weight = Math.sqrt(entities.sizeOf(a) - 1);
      members.add(verdicts, row, weight / inside[entity], unique, null);
      if (nearest.has(row)) duplicates.add(verdicts, row, weight / near[entity], unique, 'disagreement');
    } else if (weigher && Math.min(a, b) < anchors && !straggle(a, b)) {
      const weight = 1 / (entities.sizeOf(a) * entities.sizeOf(b));
      weigher.weigh(verdicts, row);
      addStranger(verdicts, row, weight);
      const related = 1 / (1 + Math.exp(Math.min(weigher.againstRelatives, 0) - weigher.againstStrangers));
      if (weigher.againstStrangers > 0 && related > 0.05) relatives.add(verdicts, row, weight * related, unique, null);
    }
  }
  const others = entities.points - anchors;
  const standsFor = ((anchors * (anchors - 1)) / 2 + anchors * others) / random.rows;
  // A drawn pair that shares something rarer than the draw could show is from such a crowd, and says nothing of chance.
  const rarest = fringes?.some((crowd) => crowd >= 0) ? Math.log(random.rows) : Infinity;
  for (let row = 0; row < random.rows; row++) {
    const a = random.a[row];
    const b = random.b[row];
    if (entities.of(a) === entities.of(b) || straggle(a, b) || (weigher && candidates.find(a, b) !== undefined))
      continue;
    addStranger(randomVerdicts, row, standsFor / (entities.sizeOf(a) * entities.sizeOf(b)), rarest);
  }
  return { duplicates, members, strangers, relatives, unique };
}
