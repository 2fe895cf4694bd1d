import { dice, times } from '../engine/world.ts';
import { fitted } from './worlds.ts';

const GIVEN =
  'Anna Boris Carla David Emma Felix Grace Henry Irene Jacob Karen Lucas Maria Noah Olga Peter Rosa Simon Tina Victor';
export const personTypes = Object.fromEntries(
  ['given', 'family', 'born', 'email', 'phone', 'street'].map((name) => [name, { type: 'text' }]),
);

/** Makes people, and further records of them. Each record has its `entity`, which is the truth. */
export function registry(seed = 1) {
  const { int, pick, random } = dice(seed);
  const word = () => times(3, () => pick([...'bdklmnrst']) + pick([...'aeiou'])).join('');
  const [families, streets] = [times(120, word), times(40, word)];
  const two = (number) => String(number).padStart(2, '0');
  let count = 0;
  const record = (entity, features) => ({ id: `r${count++}`, entity: entity ?? `e${count}`, features });

  function person(fixed = {}) {
    const given = fixed.given ?? pick(GIVEN.split(' '));
    const family = fixed.family ?? pick(families);
    return record(null, {
      given,
      family,
      born: `${1940 + int(60)}-${two(1 + int(12))}-${two(1 + int(28))}`,
      email: `${given}.${word()}${int(99)}@mail.example`.toLowerCase(),
      phone: `303-${200 + int(700)}-${1000 + int(9000)}`,
      street: `${1 + int(9000)} ${pick(streets)} Street`,
      ...fixed,
    });
  }
  return {
    person,
    /** With a slip in the family name, and at times another spelling of the street or no phone. */
    again({ entity, features }) {
      const at = 1 + int(features.family.length - 1);
      return record(entity, {
        ...features,
        family: features.family.slice(0, at) + features.family.slice(at + 1),
        street: random() < 0.5 ? features.street.replace('Street', 'St.') : features.street,
        phone: random() < 0.3 ? null : features.phone,
      });
    },
    /** Another member of the household, who shares these features too. */
    relative({ features }, ...shared) {
      const given = pick(GIVEN.split(' ').filter((name) => name !== features.given));
      return person({
        given,
        ...Object.fromEntries(['family', 'street', 'phone', ...shared].map((name) => [name, features[name]])),
      });
    },
  };
}

function countPairs(keys) {
  const counts = new Map();
  return keys.reduce((pairs, key) => pairs + counts.set(key, (counts.get(key) ?? -1) + 1).get(key), 0);
}

/** How the pairs in the live graph's duplicate groups differ from the truth. */
export async function mistakes(engine, points) {
  await engine.status({ settled: true });
  const clusters = await engine.live.clustersOf(
    'DUPLICATES',
    points.map(({ id }) => id),
  );
  const found = clusters.map((cluster, at) => cluster?.id ?? `alone ${at}`);
  const right = countPairs(found.map((group, at) => `${group} ${points[at].entity}`));
  return { wrong: countPairs(found) - right, missed: countPairs(points.map(({ entity }) => entity)) - right };
}

export async function grouped(points, types = personTypes) {
  const { engine, epoch } = await fitted(types, points, { liveGraph: true, config: { graph: { candidates: 30 } } });
  return { engine, epoch, ...(await mistakes(engine, points)) };
}
