import type { Config } from '../config.ts';
import type { Condition, Features, NeighborOptions, PointRef } from '../engine.ts';
import { describe, type Path, refusal } from '../errors.ts';
import { wordsToFind } from '../features/search-words.ts';
import { toMilliseconds } from '../features/time.ts';
import type { Catalog } from '../points/catalog.ts';
import { checkFlag, checkKeys } from '../points/checks.ts';
import type { CheckedCondition } from '../points/filter.ts';
import { checkName, isFeatures, type RecordWriter } from '../points/record-writer.ts';
import type { Query } from './query.ts';

export function checkCount(value: unknown, name: string, least: number, most = Infinity): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < least) {
    throw refusal([name], `expected a whole number of ${least} or more, got ${describe(value)}`);
  }
  if (value > most) throw refusal([name], `expected at most ${most}, got ${value}`, 'LIMIT_EXCEEDED');
  return value;
}

export function checkList(list: unknown, name: string, { limits }: Config): void {
  if (!Array.isArray(list)) throw refusal([name], `expected a list, got ${describe(list)}`);
  if (list.length > limits.batch) {
    throw refusal(
      [name],
      `expected at most ${limits.batch} entries (limits.batch), got ${list.length}`,
      'LIMIT_EXCEEDED',
    );
  }
}

const MOST_TYPED = 1_000;

/** Checks something that a person typed. */
export function checkText(text: unknown, path: Path): string {
  if (typeof text !== 'string') throw refusal(path, `expected a string, got ${describe(text)}`);
  if (text.length <= MOST_TYPED) return text.toWellFormed();
  throw refusal(path, `expected at most ${MOST_TYPED} characters, got ${text.length}`, 'LIMIT_EXCEEDED');
}

function checkBound(value: unknown, path: Path): void {
  if (value != null && (typeof value !== 'number' || Number.isNaN(value))) {
    throw refusal(path, `expected a number, got ${describe(value)}`);
  }
}

/** A number stays as it is, and a time becomes milliseconds since 1970. */
function checkLimit(value: unknown, path: Path): number | undefined {
  if (value == null) return undefined;
  const number = typeof value === 'string' ? toMilliseconds(value) : value instanceof Date ? value.getTime() : value;
  if (typeof number === 'number' && !Number.isNaN(number)) return number;
  throw refusal(path, `expected a number or an ISO 8601 time, got ${describe(value)}`);
}

function checkRange(condition: Condition, path: Path): Pick<CheckedCondition, 'min' | 'max' | 'times'> {
  const limits = (...keys: ('min' | 'max' | 'since' | 'until')[]) =>
    keys.flatMap((key) => checkLimit(condition[key], [...path, key]) ?? []);
  const [lower, upper] = [limits('min', 'since'), limits('max', 'until')];
  if (lower.length + upper.length === 0) return {};
  const { min, max, since, until } = condition;
  const times = (since ?? until) != null || [min, max].some((limit) => limit != null && typeof limit !== 'number');
  return { min: Math.max(...lower), max: Math.min(...upper), times };
}

/** An inferred graph with no features yet has no grounds to refuse a name. */
export const knowsNothing = (config: Config, catalog: Catalog) => config.features === null && catalog.live.length === 0;

export function checkWhere(where: NeighborOptions['where'], config: Config, catalog: Catalog): CheckedCondition[] {
  if (where == null) return [];
  checkList(where, 'where', config);
  return Array.from(where, (condition, i) => {
    if (condition == null) throw refusal(['where', i], `expected an object, got ${condition}`);
    checkKeys(condition, ['feature', 'anyOf', 'noneOf', 'min', 'max', 'since', 'until', 'words'], ['where', i]);
    const { feature, anyOf, noneOf, words } = condition;
    if (words != null && wordsToFind(checkText(words, ['where', i, 'words'])).length === 0) {
      throw refusal(['where', i, 'words'], 'expected at least one word');
    }
    if (!catalog.named(feature) && !knowsNothing(config, catalog)) {
      throw refusal(['where', i, 'feature'], catalog.unknown(String(feature)));
    }
    for (const [key, list] of Object.entries({ anyOf, noneOf })) {
      if (list != null && !Array.isArray(list))
        throw refusal(['where', i, key], `expected a list, got ${describe(list)}`);
    }
    return { feature, anyOf, noneOf, words, ...checkRange(condition, ['where', i]) };
  });
}

export function checkLabels(labels: NeighborOptions['labels'], config: Config): string[] | undefined {
  if (labels == null) return undefined;
  checkList(labels, 'labels', config);
  return Array.from(labels, (label, i) => checkName(label, ['labels', i]));
}

export function checkQuery(options: NeighborOptions, config: Config, catalog: Catalog): Query {
  checkKeys(options, ['k', 'candidates', 'minScore', 'minOverlap', 'where', 'labels', 'exhaustive']);
  const { graph, limits } = config;
  const k = checkCount(options.k ?? graph.k, 'k', 1, limits.k);
  const candidates =
    options.candidates == null
      ? Math.max(graph.candidates, k)
      : checkCount(options.candidates, 'candidates', 1, limits.candidates);
  checkBound(options.minScore, ['minScore']);
  checkBound(options.minOverlap, ['minOverlap']);
  const where = checkWhere(options.where, config, catalog);
  const [minScore, minOverlap] = [options.minScore ?? 0, options.minOverlap ?? 0];
  const exhaustive = checkFlag(options.exhaustive ?? false, 'exhaustive') && minOverlap <= 0;
  return { k, candidates, minScore, minOverlap, where, labels: checkLabels(options.labels, config), exhaustive };
}

/** The id that a reference names, or undefined for a described point. */
export function idIn(point: PointRef, path: Path): string | undefined {
  const { id, features } = (point ?? {}) as { id?: unknown; features?: unknown };
  if ((id == null) === (features == null)) throw refusal(path, 'expected either an id or features');
  if (id != null && typeof id !== 'string') throw refusal([...path, 'id'], `expected a string, got ${describe(id)}`);
  return id ?? undefined;
}

/** The record of a described point. When `lenient`, features that the graph does not have are left out. */
export function describePoint(
  writer: RecordWriter,
  features: Features,
  catalog: Catalog,
  path: Path,
  lenient: boolean,
): Uint32Array {
  const known =
    lenient && isFeatures(features)
      ? Object.fromEntries(Object.entries(features).filter(([name]) => catalog.named(name)))
      : features;
  return writer.write('', known, catalog, [...path, 'features']).slice();
}
