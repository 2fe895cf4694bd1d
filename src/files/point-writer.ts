import { isDeepStrictEqual } from 'node:util';
import type { Feature } from '../engine/config.ts';
import type { Point } from '../engine/engine.ts';
import { describe, KithError } from '../engine/errors.ts';
import { isDate, parseDate } from './cells/dates.ts';
import { isEvidentList, parseJsonCell } from './cells/lists.ts';
import { isJsonNumber, POINT_ZERO } from './cells/numbers.ts';
import { toPlace } from './cells/places.ts';
import { Spelled } from './cells/spelled.ts';
import { markText, namesTotals, readsAsTyped } from './cells/text.ts';
import { mapPages } from './pages.ts';
import { foldName, isRecord } from './row.ts';
import { asJsonList, csvCell, type TableFormat, tableText } from './table-writer.ts';
import { readBoolean } from './value-reader.ts';

/** Every point, in a form that reads back as the same points. */
export function pointText(
  format: TableFormat,
  features: readonly Feature[],
  pages: AsyncIterable<Point[]>,
): AsyncIterable<string | Uint8Array> {
  const clash = features.find(({ name }) => isUnfitForColumn(name, format));
  if (format === 'jsonl' || format === 'json') {
    const lines = mapPages(pages, (points) =>
      points.map((point) => `${toJson(point, clash !== undefined)}\n`).join(''),
    );
    return format === 'json' ? asJsonList(lines) : lines;
  }
  if (clash) {
    throw new KithError(
      'BAD_USER_INPUT',
      `a column cannot be named ${describe(clash.name)} as this feature is; export to JSON Lines`,
    );
  }
  const toRow = (point: Point) => {
    if (format === 'parquet') return [point.id, point.label, ...features.map(({ name }) => featureOf(point, name))];
    const cells = [idCell(point.id), textCell(point.label), ...featureCells(point, features)];
    return format === 'xlsx' ? cells.map(workbookCell) : cells;
  };
  const rows = mapPages(pages, (points) => points.map(toRow));
  return tableText(format, ['id', 'label', ...features.map(({ name }) => name)], rows);
}

function featureOf({ features }: Point, name: string): unknown {
  return Object.hasOwn(features, name) ? features[name] : undefined;
}

/** A worksheet needs no guard against formulas, but its text is tidied on reading as that of CSV is. */
function workbookCell(value: unknown): unknown {
  if (typeof value === 'object' && value !== null) return new Spelled(csvCell(value));
  return typeof value !== 'string' || readsAsTyped(value) ? value : markText(value);
}

/** A point's values for a row of CSV. */
export function featureCells(point: Point, features: readonly Feature[]): unknown[] {
  return features.map(({ name, type }) => {
    const value = featureOf(point, name);
    // A small number in a column of times would be taken for a year or a spreadsheet's count of days.
    if (type === 'time' && typeof value === 'number' && Math.abs(value) < 1e11) return new Date(value).toISOString();
    if (type === 'time' && typeof value === 'string' && value.length > 7 && parseDate(value, undefined) !== value) {
      return new Spelled(markText(value));
    }
    if (typeof value !== 'string' || (type !== 'payload' && type !== 'category')) return textCell(value);
    const passesForJson = type === 'payload' && (isJsonNumber(value) || parseJsonCell(value) !== undefined);
    return passesForJson || readBoolean(value) !== undefined ? new Spelled(markText(value)) : textCell(value);
  });
}

function idCell(id: string): unknown {
  return namesTotals(id) ? new Spelled(markText(id)) : textCell(id);
}

/** Reading drops the ending of `7.0`, where a whole column has it. */
function textCell(value: unknown): unknown {
  return typeof value === 'string' && POINT_ZERO.test(value) ? new Spelled(markText(value)) : value;
}

function isUnfitForColumn(name: string, format: TableFormat): boolean {
  const reserved = ['', 'id', 'label', ...(['csv', 'tsv', 'xlsx'].includes(format) ? [] : ['features'])];
  return reserved.includes(foldName(name)) || name !== name.trim().normalize('NFC');
}

/** A flat row, unless reading one would tidy a value. The nested shape is read just as it is. */
function toJson({ id, label, features }: Point, nested: boolean): string {
  const start = { id, label: label ?? undefined };
  const untidy = nested || label === '' || [label, ...Object.values(features)].some(wouldBeTidied);
  return JSON.stringify(untidy ? { ...start, features } : { ...start, ...features });
}

function wouldBeTidied(value: unknown): boolean {
  const decomposed = (text: unknown) => typeof text === 'string' && text !== text.normalize('NFC');
  if (Array.isArray(value))
    return value.some((element) => decomposed(element) || element === null || isRecord(element));
  if (isRecord(value)) return !isDeepStrictEqual(toPlace(value), value);
  if (typeof value !== 'string') return false;
  const cell = value.trim();
  return decomposed(value) || isEvidentList(cell) || (isDate(cell) && parseDate(cell, undefined) !== value);
}
