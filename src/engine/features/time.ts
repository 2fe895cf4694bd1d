import { describe, refusal } from '../errors.ts';
import type { FeatureType } from './feature-type.ts';
import { lineComparison, type NumberState } from './number.ts';

const ISO_8601 =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:Z|([+-])(\d\d)(?::?(\d\d))?)?)?)?)?$/i;
const WEEK = 7 * 24 * 3600 * 1000;
const LATEST = 8.64e15;

/** Milliseconds since 1970, or NaN for what is not a time. A time with no zone is in UTC, whatever the machine's zone. */
export function toMilliseconds(value: string | number): number {
  if (typeof value === 'number') return Math.abs(value) <= LATEST ? value : NaN;
  const parts = ISO_8601.exec(value);
  if (!parts) return NaN;
  const [year, month, day] = [Number(parts[1]), Number(parts[2] ?? 1), Number(parts[3] ?? 1)];
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return NaN;
  if (parts[4] === undefined) return date.getTime();
  const [hour, minute, second, zoneHours, zoneMinutes] = [4, 5, 6, 9, 10].map((i) => Number(parts[i] ?? 0));
  if (hour * 60 + minute > 24 * 60 || minute > 59 || second > 60 || zoneHours > 23 || zoneMinutes > 59) return NaN;
  const zone = (parts[8] === '-' ? -1 : 1) * (zoneHours * 60 + zoneMinutes);
  return date.getTime() + ((hour * 60 + minute - zone) * 60 + second) * 1000 + Number(`0.${parts[7] ?? 0}e3`);
}

/** Stored as it was given. */
export const time: FeatureType<string | number, NumberState> = {
  parse(input) {
    if ((typeof input !== 'string' && typeof input !== 'number') || Number.isNaN(toMilliseconds(input))) {
      throw refusal([], `expected an ISO 8601 time or milliseconds since 1970, got ${describe(input)}`);
    }
    return input;
  },
  comparison: lineComparison(toMilliseconds, WEEK),
};
