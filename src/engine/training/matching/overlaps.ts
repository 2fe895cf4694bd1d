import type { Field } from '../../evidence/field.ts';
import type { Overlap } from '../../evidence/weights.ts';
import { wordsOfName } from '../../features/infer.ts';
import { range } from '../../learners/examples.ts';
import type { Tally } from './tally.ts';

const MOST_OVERLAPS = 5;
const LEAST_SHARE = 0.15;
const PLACE =
  /(^| )(city|town|suburb|state|province|county|country|zip|zipcode|post(al)? ?code|lat|latitude|lon|lng|longitude)( |$)/;

const isPlace = ({ name, role }: Field) => role === 'address' || PLACE.test(wordsOfName(name));

/**
 * How far strangers who agree in one field agree in the other, from 0 for chance to 1 for always. Duplicates that were
 * missed agree in both too, so as many pairs as they could make up are taken off first.
 */
function dependence({ strangers, duplicates }: Tally, a: number, b: number): number {
  const [rarer, commoner] = [strangers.together(a, a), strangers.together(b, b)].sort((x, y) => x - y);
  const base = commoner / Math.min(strangers.present(a), strangers.present(b));
  const given = (strangers.together(a, b) - 2 - 0.3 * duplicates.total) / rarer;
  const lift = Math.log(given / base) / -Math.log(base);
  return given > base && base < 1 ? Math.min(1, lift) : 0;
}

/** The correlation, among duplicates, between disagreeing in one field and in the other. */
function sharedFate({ duplicates }: Tally, a: number, b: number): number {
  const [both, first, second] = [duplicates.together(a, b), duplicates.together(a, a), duplicates.together(b, b)];
  const chance = (first * second) / (duplicates.total || 1);
  return Math.max(0, (both - chance) / (Math.sqrt(first * second) - chance + 2));
}

/**
 * For each field, the stronger fields that it repeats: because they hold its words, because both tell a place, or because
 * they agree together. `strengths` are the weights that the fields' agreement typically has.
 */
export function findOverlaps(fields: Field[], repeats: number[][], tally: Tally, strengths: number[]): Overlap[][] {
  const holds = (outer: number, inner: number) =>
    repeats[inner][outer] > 0.5 && repeats[inner][outer] > repeats[outer][inner];
  const reach = fields.map((_, outer) => range(fields.length).filter((inner) => holds(outer, inner)).length);
  const order = range(fields.length).sort((a, b) => reach[b] - reach[a] || strengths[b] - strengths[a] || a - b);
  return fields.map((own, index) =>
    order
      .slice(0, order.indexOf(index))
      .map((field) => {
        const held = Math.max(repeats[index][field], repeats[field][index]);
        const fate = sharedFate(tally, index, field);
        const known = Math.max(
          held > 0.5 ? Math.sqrt(held) : 0,
          isPlace(own) && isPlace(fields[field]) ? 0.8 : 0,
          fate > 0.85 ? fate : 0,
        );
        const agreeing = Math.max(known, dependence(tally, index, field));
        return { field, agreeing, disagreeing: Math.max(known, fate) };
      })
      .filter(({ agreeing, disagreeing }) => Math.max(agreeing, disagreeing) >= LEAST_SHARE)
      .sort((a, b) => b.agreeing + b.disagreeing - (a.agreeing + a.disagreeing))
      .slice(0, MOST_OVERLAPS),
  );
}
