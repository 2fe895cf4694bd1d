import type { Feature } from '../config.ts';
import type { Part } from '../embedding/part.ts';
import type { Elements } from '../features/set.ts';
import { factorOf } from '../features/vector.ts';
import { hashText } from '../hash.ts';
import type { Values } from '../points/record.ts';

/** A vector, and what to multiply it by. */
export interface Coordinates {
  vector: Float32Array;
  factor: number;
}

/** What a classifier reads of one point. */
export interface Evidence {
  /** The coordinates of each vector feature; null where it is missing. */
  vectors: readonly (Coordinates | null)[];
  /** The hashed tokens of each feature that is neither a vector nor links. No two features share a token. */
  tokens: readonly ArrayLike<number>[];
  /** For each links feature, the hashes of the point's own id and of the ids it lists. */
  links: readonly { own: number | null; targets: readonly number[] }[];
}

/** Null for a zero vector, which counts as missing. */
function coordinatesOf(vector: Float32Array | undefined, feature: Feature): Coordinates | null {
  const factor = vector ? factorOf(vector, feature) : 0;
  return vector && factor > 0 ? { vector, factor } : null;
}

/** `id` is empty for a point that is only described. */
export function evidenceReader(parts: readonly Part[]): (values: Values, id: string) => Evidence {
  const vectors = parts.filter(({ feature }) => feature?.type === 'vector');
  const links = parts.filter(({ feature }) => feature?.type === 'links');
  const others = parts.filter((part) => part.kind === 'feature' && !vectors.includes(part) && !links.includes(part));
  return (values, id) => ({
    vectors: vectors.map(({ valueIn, feature }) =>
      coordinatesOf(valueIn(values) as Float32Array | undefined, feature as Feature),
    ),
    tokens: others.map(({ valueIn, comparer }) => {
      const value = valueIn(values);
      const buckets: number[] = [];
      if (value !== undefined) comparer.buckets(value, id, buckets);
      return buckets;
    }),
    links: links.map(({ valueIn }) => ({
      own: id === '' ? null : hashText(id),
      targets: (valueIn(values) as Elements).map((target) => hashText(String(target))),
    })),
  });
}

/** The place of a key in a sorted list, or -1. */
export function findKey(keys: Float64Array, key: number): number {
  let low = 0;
  for (let high = keys.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (keys[middle] < key) low = middle + 1;
    else high = middle;
  }
  return low < keys.length && keys[low] === key ? low : -1;
}
