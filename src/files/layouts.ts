// Settles what the columns of some files are, from their first rows, before any is given a type.
import type { Feature } from '../engine/config.ts';
import { describe, suggest } from '../engine/errors.ts';
import { Missing } from './cells/text.ts';
import { type ColumnOptions, Columns, expectedNames } from './columns.ts';
import { weigh } from './entry.ts';
import { guessIdColumn, hasIdColumn, indexColumns } from './key-columns.ts';
import { nestedFeatures } from './point-row.ts';
import { fileError, foldName, type Row } from './row.ts';
import { planShape, type Shape } from './shapes/reshape.ts';
import { isSpokenFor, type Survey } from './shapes/survey.ts';
import type { Source } from './source.ts';
import { openTable } from './table-reader.ts';

/** How much of the files is looked at, in all, before any row is written. */
const SURVEY = { rows: 50_000, bytes: 1 << 23, leastRowsAFile: 200 };

/** The features that a graph has, and whether it refuses others. */
export interface KnownFeatures {
  features: readonly Feature[];
  closed: boolean;
}

export interface Layout {
  source: Source;
  shape: Shape;
  columns: Columns;
  /** True for a file with no id column. */
  numbered: boolean;
}

/** The layout of each file, and its first rows in that layout. */
export async function surveyLayouts(
  sources: readonly Source[],
  known: KnownFeatures,
  options: ColumnOptions,
): Promise<{ layout: Layout; rows: Row[] }[]> {
  const features = new Map(known.features.map((feature) => [foldName(feature.name), feature]));
  const missing = new Missing(options.missing);
  const files: { source: Source; shape: Shape; rows: Row[]; whole: boolean; survey: Survey }[] = [];
  for (const source of sources) {
    const table = await openTable(source, false, expectedNames(options, known.features), options);
    const { rows: typed, whole } = await firstRows(table.rows, 1 / sources.length);
    if (typed.length === 0 && !source.folder) options.note(`${source.name} has no rows`);
    const survey = { table, rows: typed, missing, features, closed: known.closed, options };
    const shape = planShape(survey);
    const rows = typed.map(shape.reshape);
    files.push({ source, shape, rows, whole, survey: { ...survey, rows: rows.filter(({ fault }) => !fault) } });
  }

  const surveys = files.map(({ survey }) => survey);
  const everyRow = files.every(({ whole }) => whole);
  // Beside a file that has ids of its own, guessed ones might be the same.
  const guessedId =
    options.id === undefined && !surveys.some(hasIdColumn) ? guessIdColumn(surveys, everyRow) : undefined;
  if (guessedId !== undefined) {
    const column = guessedId === '' ? 'the unnamed first column' : `the column ${describe(guessedId)}`;
    options.note(`${originOf(sources[0])}: the ids are taken from ${column}; --id names another`);
  }
  const featureNames = new Set(known.features.map(({ name }) => name));
  const surveyed = files.map(({ source, shape, rows, survey }) => {
    const own = { ...options, id: options.id ?? guessedId };
    const ignore = [...(options.ignore ?? []), ...leftOut(source, { ...survey, options: own })];
    const names = new Set(rows.flatMap((row) => row.names));
    const columns = new Columns(survey.table, names, featureNames, { ...own, ignore });
    const numbered = columns.names.length > 0 && !columns.has('id');
    return { layout: { source, shape, columns, numbered }, rows };
  });
  checkNamedColumns(
    surveyed.map(({ layout }) => layout),
    options,
  );
  noteStrangers(surveyed, options);
  return surveyed;
}

/** The file or folder that the user named. */
export function originOf({ folder, name }: Source): string {
  return folder ?? name;
}

async function firstRows(chunks: AsyncIterable<Row[]>, share: number): Promise<{ rows: Row[]; whole: boolean }> {
  const rows: Row[] = [];
  let bytes = 0;
  for await (const chunk of chunks) {
    for (const row of chunk) {
      rows.push(row);
      bytes += weigh(row);
      const enough = rows.length >= SURVEY.rows * share || bytes >= SURVEY.bytes * share;
      if (enough && rows.length >= SURVEY.leastRowsAFile) return { rows, whole: false };
    }
  }
  return { rows, whole: true };
}

/** Indexes, and the columns from the names of folders that a configuration has no feature for. */
function leftOut(source: Source, survey: Survey): string[] {
  const indexes = indexColumns(survey);
  for (const name of indexes) {
    const what = name === '' ? 'the first column has no name' : `the column ${describe(name)} only numbers the rows`;
    survey.options.note(`${originOf(source)}: ${what}, and is left out; --id ${describe(name)} takes the ids from it`);
  }
  const unwanted = survey.closed ? [...source.partition.keys()].filter((name) => !isSpokenFor(name, survey)) : [];
  return [...indexes, ...unwanted];
}

/** A misspelled option must not pass for one that had nothing to do. JSON may hold a key back until a later row. */
function checkNamedColumns(layouts: Layout[], { id, label, ignore = [], map = [], note }: ColumnOptions): void {
  const namesOf = ({ shape, columns }: Layout) => [...shape.names, ...columns.names];
  const noSuchColumn = (flag: string, name: string, within: Layout[]) =>
    fileError(
      within[0].source.name,
      `${flag} names no column: ${describe(name)}${suggest(name, within.flatMap(namesOf))}`,
    );
  const withoutId = layouts.find(({ numbered }) => numbered);
  if (withoutId && id !== undefined) throw noSuchColumn('--id', id, [withoutId]);

  const all = layouts.filter(({ columns }) => columns.names.length > 0);
  const present = new Set(all.flatMap(namesOf).map(foldName));
  const named = { '--label': label ? [label] : [], '--ignore': ignore, '--map': map.map(([from]) => from) };
  for (const [flag, names] of Object.entries(named)) {
    for (const name of all.length > 0 ? names.filter((own) => !present.has(foldName(own))) : []) {
      const error = noSuchColumn(flag, name, all);
      if (all.every(({ columns }) => columns.table.delimiter !== undefined)) throw error;
      note(error.message);
    }
  }
}

/** Tells of each file that has no feature in common with the others. */
function noteStrangers(surveyed: { layout: Layout; rows: Row[] }[], { note }: ColumnOptions): void {
  const byOrigin = new Map<string, Set<string>>();
  for (const { layout, rows } of surveyed.length > 1 ? surveyed : []) {
    const own = byOrigin.get(originOf(layout.source)) ?? new Set();
    for (const name of new Set(rows.flatMap((row) => Object.keys(nestedFeatures(row) ?? {}).concat(row.names)))) {
      const { role, feature } = layout.columns.get(name);
      if (role === 'feature') byOrigin.set(originOf(layout.source), own.add(feature));
    }
  }
  // Of two files that share nothing, only the second is named.
  for (const [origin, own] of [...byOrigin].slice(byOrigin.size > 2 ? 0 : 1)) {
    const others = [...byOrigin].filter(([other]) => other !== origin);
    if (others.some(([, theirs]) => [...own].some((name) => theirs.has(name)))) continue;
    const [[other, theirs]] = others;
    const example = `--map ${[...own][0]}=${[...theirs][0]}`;
    const whom = others.length === 1 ? other : 'the other files';
    note(
      `${origin} shares no column with ${whom}, so their rows are never compared; a flag such as ${example} renames one`,
    );
  }
}
