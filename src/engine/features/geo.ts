import { describe, refusal, suggest } from '../errors.ts';
import { hashNumber } from '../hash.ts';
import type { Comparer, Context, FeatureType } from './feature-type.ts';

export interface Place {
  lat: number;
  lon: number;
}

interface GeoState {
  /** The edges of the cells, in kilometres. */
  sizes: number[];
}

const EARTH_RADIUS_KM = 6371;
const HALF_ALIKE_KM = 10;
/** From 4,096 km down to 16 m. */
const SIZES = Array.from({ length: 10 }, (_, level) => 4096 / 4 ** level);
/** Shifted copies of each grid, so that near places cut apart by one share a cell in another. */
const GRIDS = 3;
const CROWDED_CELL = 500;
const MOST_SIZES = 6;

// Cells are cubes in space rather than squares on a map, so the date line and the poles are no special case.
export function inSpace({ lat, lon }: Place): number[] {
  const [phi, lambda] = [(lat * Math.PI) / 180, (lon * Math.PI) / 180];
  const ring = EARTH_RADIUS_KM * Math.cos(phi);
  return [ring * Math.cos(lambda), ring * Math.sin(lambda), EARTH_RADIUS_KM * Math.sin(phi)];
}

function cellOf(position: number[], size: number, grid: number, seed: number): number {
  const [x, y, z] = position.map((km) => Math.floor(km / size + (grid + 0.5) / GRIDS));
  return hashNumber(x * 2 ** 24 + y, hashNumber(z, seed + grid + GRIDS * SIZES.indexOf(size)) | 0);
}

/** Starts from the smallest size at which nine places in ten have a crowd in their cell; larger cells only cost time. */
function fit(sample: Place[], count: number): GeoState {
  if (count <= CROWDED_CELL) return { sizes: SIZES };
  const positions = sample.map(inSpace);
  const crowded = (size: number) => {
    const cells = new Map<number, number>();
    const keys = positions.map((position) => cellOf(position, size, 0, 0));
    for (const key of keys) cells.set(key, (cells.get(key) ?? 0) + 1);
    const crowd = Math.max(2, (CROWDED_CELL * sample.length) / count);
    return keys.filter((key) => (cells.get(key) ?? 0) >= crowd).length >= 0.9 * keys.length;
  };
  const first = Math.min(Math.max(0, SIZES.findLastIndex(crowded)), SIZES.length - 3);
  return { sizes: SIZES.slice(first, first + MOST_SIZES) };
}

function bind({ sizes }: GeoState, { seed }: Context): Comparer<Place> {
  const anchor = new Float64Array(3);
  return {
    columns: ['closeness', 'logDistance'],
    native: { routine: 'geo', settings: [HALF_ALIKE_KM] },
    buckets(place, _id, out) {
      const position = inSpace(place);
      for (const size of sizes) for (let grid = 0; grid < GRIDS; grid++) out.push(cellOf(position, size, grid, seed));
    },
    prepare(place, _id, out) {
      for (const km of inSpace(place)) out.f64(km);
      return true;
    },
    anchor({ memory, at }) {
      for (let axis = 0; axis < 3; axis++) anchor[axis] = memory.f64[(at >>> 1) + axis];
    },
    compare({ memory, at }, out, column) {
      let square = 0;
      for (let axis = 0; axis < 3; axis++) square += (anchor[axis] - memory.f64[(at >>> 1) + axis]) ** 2;
      const km = Math.sqrt(square);
      out[column] = 1 / (1 + Math.sqrt(km / HALF_ALIKE_KM));
      out[column + 1] = Math.log(1 + km * 100);
    },
  };
}

function degrees(input: object, key: keyof Place, limit: number): number {
  const value = (input as Partial<Place>)[key];
  if (typeof value !== 'number' || !(Math.abs(value) <= limit)) {
    throw refusal([key], `expected degrees from -${limit} to ${limit}, got ${describe(value)}`);
  }
  return value;
}

export const geo: FeatureType<Place, GeoState> = {
  parse(input) {
    if (typeof input !== 'object' || input === null || Array.isArray(input)) {
      throw refusal([], `expected { "lat": …, "lon": … }, got ${describe(input)}`);
    }
    const extra = Object.keys(input).find((key) => key !== 'lat' && key !== 'lon');
    if (extra !== undefined) throw refusal([extra], `a place has only lat and lon${suggest(extra, ['lat', 'lon'])}`);
    return { lat: degrees(input, 'lat', 90), lon: degrees(input, 'lon', 180) };
  },
  comparison: { fit, bind },
};
