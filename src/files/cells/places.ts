import { isRecord } from '../row.ts';
import { parseJsonCell, parseVector } from './lists.ts';
import { PLAIN_NUMBER } from './numbers.ts';

export const LATITUDE = /^lat(itude)?$/i;
export const LONGITUDE = /^(lon|lng|long|longitude)$/i;

export interface Place {
  lat: number;
  lon: number;
}

/** A number of degrees, with either decimal mark. Undefined for anything else. */
export function toDegrees(value: unknown): number | undefined {
  if (typeof value !== 'string') return typeof value === 'number' ? value : undefined;
  const text = value.trim().replace(',', '.').replace('−', '-').replace(/°$/, '');
  return PLAIN_NUMBER.test(text) ? Number(text) : undefined;
}

/** The place in a GeoJSON point, or in an object of a latitude and a longitude under any of their usual names. */
export function toPlace(value: unknown): Place | undefined {
  if (!isRecord(value)) return undefined;
  const keys = Object.keys(value);
  if (keys.length !== 2) return undefined;
  const member = (pattern: RegExp) => keys.filter((key) => pattern.test(key)).map((key) => value[key])[0];
  const given = value.type === 'Point' && Array.isArray(value.coordinates) ? value.coordinates : undefined;
  const [lon, lat] = (given ?? [member(LONGITUDE), member(LATITUDE)]).map(toDegrees);
  return lat === undefined || lon === undefined ? undefined : { lat, lon };
}

/** A place as a JSON or Python object, as `lat, lon`, or as WKT's `POINT(lon lat)`. Other objects are left as they are. */
export function parsePlace(cell: string): unknown {
  const object = parseJsonCell(cell.replaceAll("'", '"'));
  if (isRecord(object)) return toPlace(object) ?? object;
  const wkt = /^(?:SRID=4326;)?POINT ?(\(.*\))$/i.exec(cell)?.[1];
  const numbers = parseVector(wkt ?? cell);
  if (numbers?.length !== 2) return undefined;
  const [lat, lon] = wkt ? numbers.toReversed() : numbers;
  return { lat, lon };
}

export function isOnEarth(place: Place | undefined): boolean {
  return place !== undefined && Math.abs(place.lat) <= 90 && Math.abs(place.lon) <= 180;
}
