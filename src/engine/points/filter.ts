import type { Condition } from '../engine.ts';
import { toMilliseconds } from '../features/time.ts';
import type { Catalog, NumberedFeature } from './catalog.ts';
import type { PointTable } from './point-table.ts';
import { findValue, readValue, shortest } from './record.ts';

/** Whether a slot's point meets all the conditions. Undefined when there are none. */
export function compileFilter(
  where: readonly Condition[],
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

function compileCondition({ anyOf, noneOf, min, max }: Condition, feature: NumberedFeature | undefined) {
  const spell = (element: unknown) => String(element).normalize('NFC');
  const wanted = anyOf && new Set(anyOf.map(spell));
  const unwanted = noneOf && new Set(noneOf.map(spell));
  const inRange = (element: unknown) => {
    const x = feature?.type === 'time' ? toMilliseconds(element as string | number) : element;
    return typeof x === 'number' && x >= (min ?? -Infinity) && x <= (max ?? Infinity);
  };
  return (value: unknown) => {
    const list = value instanceof Float32Array ? Array.from(value, shortest) : Array.isArray(value) ? value : [value];
    const elements = list.filter((element) => typeof element !== 'object');
    if (wanted && !elements.some((element) => wanted.has(spell(element)))) return false;
    if (unwanted && elements.some((element) => unwanted.has(spell(element)))) return false;
    return (min == null && max == null) || elements.some(inRange);
  };
}
