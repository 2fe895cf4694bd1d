// Categories, numbers and places: values that are equal or not and, for the last two, near or far.
import type { Comparer } from '../features/feature-type.ts';
import { inSpace, type Place } from '../features/geo.ts';
import { fold } from '../features/tokens.ts';
import { hashText } from '../hash.ts';
import type { FieldContext, FieldType } from './field.ts';
import { fieldColumns, Level } from './levels.ts';
import { spellsPlaceholder } from './placeholders.ts';
import { fitTail, levelOfNearness, numbersOf, rarityWithin, type Tail } from './tail.ts';

/** Unequal values are close when about one pair in a hundred is as near. */
const CLOSE = 4.5;

interface Space<Value> {
  tail: Tail;
  /** Three coordinates. */
  locate(value: Value): number[];
}

function scalarComparer<Value>(
  keyOf: (value: Value) => string | undefined,
  { seed, rarity, unique }: FieldContext,
  space?: Space<Value>,
): Comparer<Value> {
  const anchor = new Float64Array(5);
  const width = space ? 5 : 2;
  // Being near a value says no more than having it. But no value is rare in a small file, and near ones must still be close.
  const allowance = Math.max(0, CLOSE + 1 - unique);
  return {
    columns: fieldColumns,
    native: { routine: 'scalar', settings: [CLOSE, allowance, ...(space ? [1, ...numbersOf(space.tail)] : [0])] },
    buckets() {},
    terms(value, _id, out) {
      const key = keyOf(value);
      if (key !== undefined) out.push(hashText(key, seed));
    },
    prepare(value, _id, out) {
      const key = keyOf(value);
      if (key === undefined) return false;
      const term = hashText(key, seed);
      for (const number of [term, rarity(term) / 16, ...(space?.locate(value) ?? [])]) out.f64(number);
      return true;
    },
    anchor({ memory, at }) {
      for (let i = 0; i < width; i++) anchor[i] = memory.f64[(at >>> 1) + i];
    },
    compare({ memory: { f64 }, at }, out, column) {
      const from = at >>> 1;
      const same = f64[from] === anchor[0];
      let nearness = same ? anchor[1] : 0;
      if (space && !same) {
        let square = 0;
        for (let i = 2; i < width; i++) square += (anchor[i] - f64[from + i]) ** 2;
        nearness = rarityWithin(space.tail, Math.sqrt(square));
      }
      const commoner = Math.min(anchor[1], f64[from + 1]);
      out[column] = same ? Level.same : levelOfNearness(Math.min(nearness, commoner + allowance), CLOSE);
      out[column + 1] = Math.min(nearness, commoner);
    },
  };
}

function tailOf<Value>(sample: Value[], locate: Space<Value>['locate']): Tail {
  return fitTail(sample.map(locate), (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]));
}

export const categoryField: FieldType<unknown, null> = {
  fit(sample) {
    const varied = sample.length >= 20 && new Set(sample).size >= sample.length / 2;
    return { kind: null, role: varied ? 'key' : 'attribute', state: null, placeholders: [] };
  },
  keyOf(value, { placeholders }) {
    const key = fold(String(value)).trim();
    return spellsPlaceholder(key) || placeholders.includes(key) ? undefined : key;
  },
  bind: (field, context) => scalarComparer((value) => categoryField.keyOf(value, field), context),
};

const SENTINELS = [0, -1, 99, -99, 999, -999, 9999, -9999, 99999];
const onLine = (value: number) => [Math.asinh(value), 0, 0];

/** The usual stand-ins for an unknown number, where they are common and lie far outside the other values. */
function sentinelsIn(sample: number[]): number[] {
  const others = Float64Array.from(sample.filter((value) => !SENTINELS.includes(value))).sort();
  const [low, high] = [0.25, 0.75].map((share) => others[Math.floor(share * others.length)]);
  const isFar = (value: number) => high > low && Math.max(low - value, value - high) > 3 * (high - low);
  return SENTINELS.filter(
    (value) => isFar(value) && sample.filter((other) => other === value).length >= 3 + sample.length / 100,
  );
}

export const numberField: FieldType<number, Tail> = {
  fit(sample) {
    const sentinels = sentinelsIn(sample);
    const state = tailOf(
      sample.filter((value) => !sentinels.includes(value)),
      onLine,
    );
    return { kind: null, role: 'attribute', state, placeholders: sentinels.map(String) };
  },
  keyOf: (value, { placeholders }) => (placeholders.includes(String(value)) ? undefined : String(value)),
  bind: (field, context) =>
    scalarComparer((value) => numberField.keyOf(value, field), context, { tail: field.state, locate: onLine }),
};

export const geoField: FieldType<Place, Tail> = {
  // Latitude 0 and longitude 0 lie in the open sea, and are what a failed look-up gives.
  fit: (sample) => ({ kind: null, role: 'attribute', state: tailOf(sample, inSpace), placeholders: ['0 0'] }),
  keyOf({ lat, lon }, { placeholders }) {
    const key = `${lat} ${lon}`;
    return placeholders.includes(key) ? undefined : key;
  },
  bind: (field, context) =>
    scalarComparer((value) => geoField.keyOf(value, field), context, { tail: field.state, locate: inSpace }),
};
