import type { Comparer } from '../features/feature-type.ts';
import { composed } from '../features/set.ts';
import { toMilliseconds } from '../features/time.ts';
import { fold } from '../features/tokens.ts';
import { hashText } from '../hash.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import type { Field } from './field.ts';
import { textKinds } from './kinds.ts';
import { spellsPlaceholder } from './placeholders.ts';

/** The least and the most that the rules let a pair score. Where they cross, the cap wins. */
export const ruleColumns = ['least', 'most'];

export const hasRule = ({ ifSame, ifDifferent }: NumberedFeature) => ifSame !== undefined || ifDifferent !== undefined;

/**
 * What two values must share to be equal under a rule. Undefined for one that counts as missing. A value that is merely
 * common is never taken for a placeholder here, since a device that thousands share is what a rule is there to catch.
 */
export function ruleKey(value: unknown, { type }: NumberedFeature, field: Field | undefined): string | undefined {
  if (type === 'time') return String(toMilliseconds(value as string | number));
  if (type === 'payload' || type === 'geo' || type === 'number') return JSON.stringify(value, sortKeys);
  if (value instanceof Float32Array) return value.some((number) => number !== 0) ? value.join() : undefined;
  if (Array.isArray(value))
    return value.length > 0 ? JSON.stringify([...new Set(value.map(composed))].sort()) : undefined;
  const text = fold(String(value)).trim();
  if (spellsPlaceholder(text)) return undefined;
  if (type === 'category') return composed(value as string);
  const kind = field?.kind ?? 'plain';
  if (kind === 'email' || kind === 'phone' || kind === 'date') return textKinds[kind].read(text, field?.state).words[0];
  return text.replace(/\s+|(?<=\S)-(?=\S)/g, '');
}

function sortKeys(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Scores are float32. A bound moves to the next one on its own side, so that `minScore: 0.9` passes `ifSame: 0.9`. */
export function float32Bound(bound: number, step: 1 | -1): number {
  const rounded = Float32Array.of(bound);
  if ((rounded[0] - bound) * step < 0) new Int32Array(rounded.buffer)[0] += step;
  return rounded[0];
}

/** Compares keys from `ruleKey`. Its one bucket brings the points with an equal value among the candidates. */
export function ruleComparer({ name, ifSame = 0, ifDifferent = 1 }: NumberedFeature): Comparer<string> {
  const seed = hashText(name, 1) | 0;
  const [least, most] = [float32Bound(ifSame, 1), float32Bound(ifDifferent, -1)];
  let anchor = 0;
  return {
    columns: ruleColumns,
    unweighted: true,
    native: { routine: 'sameRule', settings: [least, most] },
    buckets: (key, _id, out) => void out.push(hashText(key, seed)),
    prepare(key, _id, out) {
      out.f64(hashText(key, seed));
      return true;
    },
    anchor({ memory, at }) {
      anchor = memory.f64[at >>> 1];
    },
    compare({ memory, at }, out, column) {
      if (memory.f64[at >>> 1] === anchor) out[column] = Math.max(out[column], least);
      else out[column + 1] = Math.min(out[column + 1], most);
    },
  };
}
