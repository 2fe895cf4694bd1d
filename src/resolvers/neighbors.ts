import type { Contribution, Engine, Features, Neighbor, NeighborOptions, Point, PointRef } from '../engine/engine.ts';

type Origin = PointRef | Point;

const byId = (origin: Origin): PointRef => ('id' in origin ? { id: origin.id } : origin);

/** A neighbor that remembers whose it is, so that it can be explained. What a search finds is nobody's. */
export interface FoundNeighbor extends Neighbor {
  origin: Origin | null;
}

export interface Explained {
  origin: Origin;
  point: Point;
}

export function foundFrom(origin: Origin | null, neighbors: readonly Neighbor[]): FoundNeighbor[] {
  return neighbors.map(({ point, score, overlap }) => ({ point, score, overlap, origin }));
}

export async function findNeighbors(engine: Engine, origin: PointRef, options: NeighborOptions) {
  return foundFrom(origin, await engine.neighbors(origin, options));
}

/** Null for an id that names no point. */
export async function findNeighborhoods(engine: Engine, origins: readonly Origin[], options: NeighborOptions) {
  const neighborhoods = await engine.neighborhoods(origins.map(byId), options);
  return neighborhoods.map((neighbors, i) => neighbors && foundFrom(origins[i], neighbors));
}

/** `@oneOf` has already seen to it that exactly one of the two is given. */
export function toPointRef({ id, features }: { id?: string | null; features?: Features | null }): PointRef {
  return features ? { features } : { id: id as string };
}

/**
 * A point that was deleted after the neighbor was found is explained from the copy of its features. When there is no
 * copy, as for an origin that was only named, the explanation is empty.
 */
export async function explainNeighbors(engine: Engine, neighbors: readonly Explained[]): Promise<Contribution[][]> {
  const explanations = await engine.explain(
    neighbors.map(({ origin, point }) => ({ a: byId(origin), b: { id: point.id } })),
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
