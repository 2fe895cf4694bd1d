import { dice, open, times } from '../engine/world.ts';

export const recordTypes = { name: { type: 'text' }, street: { type: 'text' }, noise: { type: 'set' } };

/** Three records of each entity, with typos, gaps, and a feature that says nothing. `entity` is the truth. */
export function records(entities, seed = 1) {
  const { int, pick, random } = dice(seed);
  const word = () => times(3, () => pick([...'bdklmnrst']) + pick([...'aeiou'])).join('');
  const common = times(25, word);
  const spoil = (text) => [...text].filter((letter) => letter === ' ' || random() > 0.06).join('');
  return times(entities, (entity) => {
    const [name, street] = [`${pick(common)} ${word()}`, `${word()} ${pick(common)} ${int(9000)}`];
    return times(3, (copy) => ({
      id: `r${entity}.${copy}`,
      entity,
      features: { name: spoil(name), street: random() < 0.1 ? null : spoil(street), noise: times(2, () => int(12)) },
    }));
  }).flat();
}

export const cloudTypes = { vector: { type: 'vector', dimensions: 12 } };

/** Vectors whose class shows in two quiet coordinates, which the cosine barely notices. */
export function cloud(count, seed = 1) {
  const { normal } = dice(seed);
  return times(count, (i) => {
    const kind = i % 3;
    const quiet = [Math.cos(2.1 * kind), Math.sin(2.1 * kind)].map((centre) => 0.5 * centre + 0.15 * normal());
    return { id: `v${i}`, kind, features: { vector: [...quiet, ...times(10, normal)] } };
  });
}

/** An engine whose first epoch is fitted on the points, each with the label that `labelOf` gives it. */
export async function fitted(
  features,
  points,
  { labelOf = (_point, _at) => null, judgements = [], config = {}, ...options } = {},
) {
  const engine = await open({
    config: { features, ...config },
    ...options,
    async load(loader) {
      await loader.upsertPoints(
        points.map((point, at) => ({ id: point.id, features: point.features, label: labelOf(point, at) })),
      );
      if (judgements.length > 0) await loader.judgePairs(judgements);
    },
  });
  return { engine, epoch: (await engine.status()).epoch };
}

/** The neighbors of each query, with whether they have its `truth`. */
export async function outcomes(engine, points, queries, truth, k = 10) {
  const byId = new Map(points.map((point) => [point.id, point[truth]]));
  const lists = await engine.neighborhoods(
    queries.map(({ id }) => ({ id })),
    { k },
  );
  return lists.flatMap((list, at) =>
    list.map(({ point, score }) => ({ score, similar: byId.get(point.id) === queries[at][truth] })),
  );
}

/** F1 of the scores from 0.5 up, for some of `records`. */
export async function duplicateF1(engine, points, queries) {
  const called = (await outcomes(engine, points, queries, 'entity')).filter(({ score }) => score >= 0.5);
  return (2 * called.filter(({ similar }) => similar).length) / (called.length + 2 * queries.length);
}

export const pairsOf = (ids) => ids.map(([a, b]) => ({ a: { id: a }, b: { id: b } }));
