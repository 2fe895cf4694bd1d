import { Level } from '../../evidence/levels.ts';
import type { Verdicts } from '../../evidence/weights.ts';
import type { Study } from './compared-pairs.ts';
import { Entities } from './entities.ts';

/** Whether a pair agrees in two thirds of the distinctive fields that it has, and in at least `fewest` of them. */
export function agreesInMost(
  { levels }: Verdicts,
  row: number,
  { fields, distinctive }: Study,
  fewest: number,
  least: Level = Level.close,
): boolean {
  let [agreeing, present] = [0, 0];
  for (const field of distinctive) {
    const level = levels[row * fields + field];
    if (level >= least) agreeing++;
    if (level !== Level.missing) present += level === Level.conflict ? Infinity : 1;
  }
  return agreeing >= fewest && 3 * agreeing >= 2 * present;
}

/**
 * The exact `copies`, and the groups of at least `fewest` points that are held together by pairs which agree in most
 * of the distinctive fields. Rarity plays no part.
 */
export function nearCopies(study: Study, copies: Entities, fewest: number): Entities {
  const { candidates, verdicts } = study;
  const linked = new Entities(copies.points);
  const isNear = new Uint8Array(candidates.rows);
  for (let row = 0; row < candidates.rows; row++) {
    if (!agreesInMost(verdicts, row, study, (study.distinctive.length + 1) / 2)) continue;
    isNear[row] = 1;
    linked.join(candidates.a[row], candidates.b[row]);
  }
  // A chain of near pairs is no group, so most of the pairs that were compared inside it must be near.
  const lead = new Int32Array(copies.points);
  for (let row = 0; row < candidates.rows; row++) {
    const group = linked.of(candidates.a[row]);
    if (group === linked.of(candidates.b[row])) lead[group] += isNear[row] ? 1 : -1;
  }
  const near = new Entities(copies.points);
  for (let point = 0; point < near.points; point++) {
    near.join(point, copies.of(point));
    if (linked.sizeOf(point) >= fewest && lead[linked.of(point)] > 0) near.join(point, linked.of(point));
  }
  return near;
}

/**
 * For each point, the crowd of at least `fewest` that it is in or at the fringe of, or -1. A point at the fringe partly
 * agrees with a member, or with another at the fringe.
 */
export function fringesOf(study: Study, crowds: Entities, fewest: number): Int32Array {
  const homes = new Int32Array(crowds.points).map((_, point) =>
    crowds.sizeOf(point) >= fewest ? crowds.of(point) : -1,
  );
  const most = (study.distinctive.length + 1) / 2;
  for (const [{ a, b, rows }, verdicts] of [
    [study.candidates, study.verdicts],
    [study.random, study.randomVerdicts],
    [study.candidates, study.verdicts],
  ] as const) {
    for (let row = 0; row < rows; row++) {
      if (homes[a[row]] < 0 === homes[b[row]] < 0 || !agreesInMost(verdicts, row, study, most, Level.partial)) continue;
      homes[a[row]] = homes[b[row]] = Math.max(homes[a[row]], homes[b[row]]);
    }
  }
  return homes;
}
