import { describe, refusal } from '../errors.ts';
import type { FeatureType } from './feature-type.ts';

function check(value: unknown, path: (string | number)[]): void {
  if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return;
  const isList = Array.isArray(value);
  const isPlain = Object.prototype.toString.call(value) === '[object Object]';
  if (!isList && !isPlain) throw refusal([...path], `expected a JSON value, got ${describe(value)}`);
  for (const [key, item] of Object.entries(value as object)) {
    if (item === undefined && isPlain) continue;
    path.push(isList ? Number(key) : key);
    check(item, path);
    path.pop();
  }
}

/** Any JSON: stored, returned and filterable, but never compared. */
export const payload: FeatureType = {
  parse(input) {
    check(input, []);
    return input;
  },
};
