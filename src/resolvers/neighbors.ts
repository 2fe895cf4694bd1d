import type { Contribution, Engine, Features, Neighbor, Point, PointRef } from '../engine/engine.ts';

/** A neighbor that remembers whose it is, so that it can be explained. */
export interface FoundNeighbor extends Neighbor {
  origin: PointRef | Point;
}

export function foundFrom(origin: FoundNeighbor['origin'], neighbors: readonly Neighbor[]): FoundNeighbor[] {
  return neighbors.map(({ point, score, overlap }) => ({ point, score, overlap, origin }));
}

/** `@oneOf` has already seen to it that exactly one of the two is given. */
export function toPointRef({ id, features }: { id?: string | null; features?: Features | null }): PointRef {
  return features ? { features } : { id: id as string };
}

/**
 * A point that was deleted after the neighbor was found is explained from the copy of its features. When there is no
 * copy, as for an origin that was only named, the explanation is empty.
 */
export async function explainNeighbors(engine: Engine, neighbors: readonly FoundNeighbor[]): Promise<Contribution[][]> {
  const explanations = await engine.explain(
    neighbors.map(({ origin, point }) => ({ a: 'id' in origin ? { id: origin.id } : origin, b: { id: point.id } })),
  );
  const missed = [...explanations.keys()].filter((i) => explanations[i] === null);
  if (missed.length > 0) {
    const described = await engine.explain(
      missed.map((i) => {
        const { origin, point } = neighbors[i];
        return { a: 'features' in origin ? { features: origin.features } : origin, b: { features: point.features } };
      }),
    );
    for (const [n, i] of missed.entries()) explanations[i] = described[n];
  }
  return explanations.map((explanation) => explanation ?? []);
}
