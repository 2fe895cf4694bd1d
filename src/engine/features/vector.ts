import type { Feature } from '../config.ts';
import { describe, refusal } from '../errors.ts';
import type { Granularity } from './cross-polytope.ts';
import type { Comparer, Context, FeatureType } from './feature-type.ts';
import { granularityFor, rangeOf, vectorHasher } from './vector-hasher.ts';

export interface VectorState {
  /** The mean of the vectors, which under the cosine metric are first brought to length 1. */
  centre: Float64Array;
  /** Their root mean square distance from it. */
  radius: number;
  granularity: Granularity;
}

const BASE64 = /^[A-Za-z0-9+/_-]*={0,2}$/;
/** The mean of fewer vectors says more about them than about the space, and would make any two of them opposites. */
const FEWEST_TO_CENTRE = 200;

function fromBase64(input: string, dimensions: number): Float32Array {
  if (!BASE64.test(input)) throw refusal([], `expected ${dimensions} numbers or their base64, got ${describe(input)}`);
  const bytes = Buffer.from(input, 'base64');
  if (bytes.length !== dimensions * 4) {
    const got = bytes.length % 4 === 0 ? bytes.length / 4 : `${bytes.length} bytes of base64`;
    throw refusal([], `expected ${dimensions} numbers, got ${got}`);
  }
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  return new Float32Array(aligned.buffer, aligned.byteOffset, dimensions);
}

let parsed = new Float32Array(0);

/** The result is good until the next call. */
function parse(input: unknown, { dimensions = 0 }: Feature): Float32Array {
  const numbers = typeof input === 'string' ? fromBase64(input, dimensions) : input;
  if (!Array.isArray(numbers) && !(numbers instanceof Float32Array) && !(numbers instanceof Float64Array)) {
    throw refusal([], `expected ${dimensions} numbers, got ${describe(input)}`);
  }
  if (numbers.length !== dimensions) throw refusal([], `expected ${dimensions} numbers, got ${numbers.length}`);
  if (parsed.length !== dimensions) parsed = new Float32Array(dimensions);
  for (let i = 0; i < dimensions; i++) {
    const value = numbers[i];
    parsed[i] = typeof value === 'number' ? value : NaN;
    if (!Number.isFinite(parsed[i])) {
      throw refusal([], `expected finite float32 numbers, got ${describe(value)} at index ${i}`);
    }
  }
  return parsed;
}

function lengthOf(vector: Float32Array): number {
  let square = 0;
  for (let i = 0; i < vector.length; i++) square += vector[i] * vector[i];
  return Math.sqrt(square);
}

/** What a vector is multiplied by before it is centred. 0 for a zero vector, which counts as missing. */
export function factorOf(vector: Float32Array, { metric }: Feature): number {
  const length = lengthOf(vector);
  return length === 0 ? 0 : metric === 'euclidean' ? 1 : 1 / length;
}

function fit(sample: Float32Array[], count: number, feature: Feature): VectorState {
  const scaled = sample.map((vector) => ({ vector, factor: factorOf(vector, feature) })).filter((v) => v.factor > 0);
  const centre = new Float64Array(feature.dimensions ?? 0);
  if (scaled.length >= FEWEST_TO_CENTRE) {
    // Stopping just short of the mean leaves a direction to vectors that are all the same.
    const share = (1 - 1 / FEWEST_TO_CENTRE / scaled.length) / scaled.length;
    for (const { vector, factor } of scaled)
      for (let i = 0; i < centre.length; i++) centre[i] += vector[i] * factor * share;
  }
  let squares = 0;
  for (const { vector, factor } of scaled) {
    for (let i = 0; i < centre.length; i++) squares += (vector[i] * factor - centre[i]) ** 2;
  }
  return { centre, radius: Math.sqrt(squares / scaled.length) || 1, granularity: granularityFor(count) };
}

/** It keeps eight sums and adds them up in one order, as `native/distances.h` does, so that their bits agree. */
function squareDistance(anchor: Float64Array, values: Float32Array, at: number, factor: number): number {
  const sums = [0, 0, 0, 0, 0, 0, 0, 0];
  for (let i = 0; i < anchor.length; i++) {
    const difference = anchor[i] - values[at + i] * factor;
    sums[i & 7] += difference * difference;
  }
  return sums.reduce((total, sum) => total + sum);
}

function bind(
  { centre, radius, granularity }: VectorState,
  { feature, seed, kernel }: Context,
): Comparer<Float32Array> {
  const dimensions = centre.length;
  const euclidean = feature.metric === 'euclidean';
  // Distance becomes angle when vectors are seen from a point outside their space, hence one more coordinate.
  const centred = new Float64Array(euclidean ? dimensions + 1 : dimensions).fill(radius / 2);
  const hash = vectorHasher(centred.length, granularity, seed, kernel);
  const anchor = new Float64Array(dimensions);
  let anchorLength = 0;

  return {
    columns: ['similarity', 'cosine', 'logDistance'],
    range: rangeOf(granularity, seed),
    readsRecord: true,
    native: { routine: 'vector', settings: [dimensions, radius, Number(euclidean)] },
    buckets(vector, _id, out) {
      const factor = factorOf(vector, feature);
      for (let i = 0; i < dimensions; i++) centred[i] = vector[i] * factor - centre[i];
      if (factor > 0) hash(centred, out);
    },
    prepare(vector, _id, out) {
      const factor = factorOf(vector, feature);
      let square = 0;
      for (let i = 0; i < dimensions; i++)
        square += (vector[i] * factor - centre[i]) * (vector[i] * factor - centre[i]);
      out.f64(factor);
      out.f64(Math.sqrt(square));
      return factor > 0;
    },
    anchor({ memory, at, record, recordAt }) {
      anchorLength = memory.f64[(at >>> 1) + 1];
      for (let i = 0; i < dimensions; i++) anchor[i] = record.f32[recordAt + i] * memory.f64[at >>> 1];
    },
    compare({ memory, at, record, recordAt }, out, column) {
      const length = memory.f64[(at >>> 1) + 1];
      // The centre cancels in a distance, and the distance and the two lengths give the centred cosine.
      const square = squareDistance(anchor, record.f32, recordAt, memory.f64[at >>> 1]);
      const cosine = (anchorLength * anchorLength + length * length - square) / (2 * (anchorLength * length));
      out[column + 1] = square === 0 ? 1 : Math.max(-1, Math.min(1, cosine || 0));
      const distance = Math.sqrt(square) / radius;
      // The smooth floor keeps vectors in order down to opposite ones, while unrelated ones come out near 0.
      const floored = (out[column + 1] + Math.sqrt(out[column + 1] ** 2 + 0.01)) / (1 + Math.sqrt(1.01));
      out[column] = euclidean ? 1 / (1 + 2 * distance) : floored;
      out[column + 2] = Math.log(1 + 10 * distance);
    },
  };
}

export const vector: FeatureType<Float32Array, VectorState> = { parse, comparison: { fit, bind } };
