import type { Condition, Features } from '../engine.ts';
import { searchWordsIn, wordsToFind } from '../features/search-words.ts';
import { toMilliseconds } from '../features/time.ts';
import type { Catalog, NumberedFeature } from './catalog.ts';
import type { PointTable } from './point-table.ts';
import { findValue, readValue, shortest } from './record.ts';

/** A condition with its bounds as numbers. With `times`, values are read as times whatever the feature's type. */
export interface CheckedCondition extends Omit<Condition, 'min' | 'max' | 'since' | 'until'> {
  min?: number;
  max?: number;
  times?: boolean;
}

/** Whether a point with these features meets all the conditions. */
export function compileTest(where: readonly CheckedCondition[], catalog: Catalog): (features: Features) => boolean {
  const tests = where.map((condition) => compileCondition(condition, catalog.named(condition.feature)));
  return (features) =>
    where.every(({ feature }, i) => tests[i](Object.hasOwn(features, feature) ? features[feature] : null));
}

/** Whether a slot's point meets all the conditions. Undefined when there are none. */
export function compileFilter(
  where: readonly CheckedCondition[],
  catalog: Catalog,
  table: PointTable,
): ((slot: number) => boolean) | undefined {
  if (where.length === 0) return undefined;
  const tests = where.map((condition) => {
    const feature = catalog.named(condition.feature);
    const passes = compileCondition(condition, feature);
    return (slot: number) => {
      const memory = table.memoryOf(slot);
      const at = feature ? findValue(memory, table.startOf(slot), feature.number) : -1;
      return passes(feature && at >= 0 ? readValue(memory, at, feature) : null);
    };
  });
  return (slot) => tests.every((test) => test(slot));
}

function compileCondition(condition: CheckedCondition, feature: NumberedFeature | undefined) {
  const { anyOf, noneOf, min, max, times } = condition;
  const words = condition.words == null ? null : wordsToFind(condition.words);
  const hasWords = (own: string[]) => words?.every((word) => own.includes(word));
  const spell = (element: unknown) => String(element).normalize('NFC');
  const wanted = anyOf && new Set(anyOf.map(spell));
  const unwanted = noneOf && new Set(noneOf.map(spell));
  const inRange = (element: unknown) => {
    const x = typeof element === 'string' && (times || feature?.type === 'time') ? toMilliseconds(element) : element;
    return typeof x === 'number' && x >= (min ?? -Infinity) && x <= (max ?? Infinity);
  };
  return (value: unknown) => {
    const list = value instanceof Float32Array ? Array.from(value, shortest) : Array.isArray(value) ? value : [value];
    const elements = list.filter((element) => typeof element !== 'object');
    if (wanted && !elements.some((element) => wanted.has(spell(element)))) return false;
    if (unwanted && elements.some((element) => unwanted.has(spell(element)))) return false;
    if (words && !hasWords(elements.flatMap((element) => searchWordsIn(element, Infinity)))) return false;
    return (min == null && max == null) || elements.some(inRange);
  };
}
