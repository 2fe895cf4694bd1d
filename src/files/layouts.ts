// Settles what the columns of some files are, from their first rows, before any is given a type.
import type { Feature } from '../engine/config.ts';
import { describe, suggest } from '../engine/errors.ts';
import { Missing } from './cells/text.ts';
import { type ColumnOptions, Columns, expectedNames } from './columns.ts';
import { weigh } from './entry.ts';
import { guessCounter, guessIdColumn, hasIdColumn, indexColumns } from './key-columns.ts';
import { describeLineUp, reshapeFor } from './line-up/apply.ts';
import { lineUp } from './line-up/line-up.ts';
import { nestedFeatures } from './point-row.ts';
import { fileError, foldName, type Row } from './row.ts';
import { planShape, type Shape } from './shapes/reshape.ts';
import { isSpokenFor, type Survey } from './shapes/survey.ts';
import type { Source } from './source.ts';
import { openTable } from './table-reader.ts';

/** How much of the files is looked at, in all, before any row is written. */
const SURVEY = { rows: 50_000, bytes: 1 << 23, leastRowsAFile: 200 };

/** The features that a graph has, whether it refuses others, and what else it asks of files. */
export interface KnownFeatures {
  features: readonly Feature[];
  closed: boolean;
  /** Set when a row never replaces another with its id, so that a file with no ids needs no warning. */
  keepsEveryRow?: boolean;
  /** Whether columns that hold the same thing under different names become one feature. */
  linesUp?: boolean;
  /** The feature that names a row's table. Unless the column is `required`, a file without it gives its own name. */
  source?: { feature: string; required: boolean };
}

interface Surveyed {
  source: Source;
  shape: Shape;
  rows: Row[];
  whole: boolean;
  survey: Survey;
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
  const files: Surveyed[] = [];
  for (const source of sources) {
    const table = await openTable(source, false, expectedNames(options, known.features), options);
    const { rows: typed, whole } = await firstRows(table.rows, 1 / sources.length);
    if (typed.length === 0 && !source.folder) options.note(`${source.name} has no rows`);
    const survey = { table, rows: typed, missing, features, closed: known.closed, options };
    const shape = planShape(survey);
    const rows = typed.map(shape.reshape);
    files.push({ source, shape, rows, whole, survey: { ...survey, rows: rows.filter(({ fault }) => !fault) } });
  }

  const ids = chooseIds(files, known, options);
  for (const [at, { source, survey }] of files.entries()) {
    const own = { ...options, id: ids[at] };
    survey.options = { ...own, ignore: [...(options.ignore ?? []), ...leftOut(source, { ...survey, options: own })] };
    survey.table.idColumn = ids[at] ?? 'id';
    survey.table.renames = new Map(options.map?.map(([from, to]) => [foldName(from), to]));
  }
  if (known.linesUp) lineUpColumns(files, options);
  const featureNames = new Set(known.features.map(({ name }) => name));
  const surveyed = files.map(({ source, shape, rows, survey }) => {
    const columns = new Columns(survey.table, new Set(rows.flatMap((row) => row.names)), featureNames, survey.options);
    const numbered = columns.names.length > 0 && !columns.has('id');
    return { layout: { source, shape, columns, numbered }, rows };
  });
  checkNamedColumns(
    surveyed.map(({ layout }) => layout),
    options,
  );
  reportSharing(surveyed, known, options);
  return surveyed;
}

/** For each file, its column of ids. Undefined stands for `id`. */
function chooseIds(files: Surveyed[], known: KnownFeatures, { id, note }: ColumnOptions): (string | undefined)[] {
  if (id !== undefined) return files.map(() => id);
  const surveys = files.map(({ survey }) => survey);
  const everyRow = files.every(({ whole }) => whole);
  // Beside a file that has ids of its own, guessed ones might be the same.
  const shared = surveys.some(hasIdColumn) ? undefined : guessIdColumn(surveys, everyRow);
  return files.map(({ source, survey }) => {
    const guessed = shared ?? (known.keepsEveryRow && files.length > 1 ? guessCounter(survey) : undefined);
    if (guessed !== undefined && (shared === undefined || source === files[0].source)) {
      const column = guessed === '' ? 'the unnamed first column' : `the column ${describe(guessed)}`;
      note(`${originOf(source)}: the ids are taken from ${column}; --id names another`);
    }
    return guessed;
  });
}

/** Gives the columns of each file the names that the files before it have for them. The parts of a folder go together. */
function lineUpColumns(files: Surveyed[], { inform }: ColumnOptions): void {
  const origins = [...new Set(files.map(({ source }) => originOf(source)))];
  const groups = origins.map((origin) => files.filter(({ source }) => originOf(source) === origin));
  const plainRows = (group: Surveyed[]) =>
    group.flatMap(({ survey }) => survey.rows.filter((row) => !nestedFeatures(row)));
  for (const [at, own] of lineUp(groups.map((group) => ({ ...group[0].survey, rows: plainRows(group) }))).entries()) {
    const changes = describeLineUp(own);
    if (changes === '') continue;
    inform?.(`${origins[at]}: lined up ${changes}; --map OLD=NEW overrules this`);
    for (const file of groups[at]) {
      const { shape, survey } = file;
      const reshape = reshapeFor(own, survey.missing);
      file.shape = { ...shape, reshape: (row) => reshape(shape.reshape(row)) };
      file.rows = file.rows.map(reshape);
      const renames = own.renames.map(([from, to]) => [foldName(from), to] as const);
      survey.table.renames = new Map([...(survey.table.renames ?? []), ...renames]);
    }
  }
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

/** Tells of each file that has no feature in common with the others, and after a line-up of the columns that one has alone. */
function reportSharing(
  surveyed: { layout: Layout; rows: Row[] }[],
  known: KnownFeatures,
  options: ColumnOptions,
): void {
  const byOrigin = new Map<string, Set<string>>();
  for (const { layout, rows } of surveyed.length > 1 ? surveyed : []) {
    const own = byOrigin.get(originOf(layout.source)) ?? new Set();
    for (const name of new Set(rows.flatMap((row) => Object.keys(nestedFeatures(row) ?? {}).concat(row.names)))) {
      const { role, feature } = layout.columns.get(name);
      if (role === 'feature' && feature !== known.source?.feature)
        byOrigin.set(originOf(layout.source), own.add(feature));
    }
  }
  const files = byOrigin.size < 2 ? [] : [...byOrigin];
  const isShared = (name: string) => files.filter(([, own]) => own.has(name)).length > 1;
  const shared = [...new Set(files.flatMap(([, own]) => [...own].filter(isShared)))];
  if (known.linesUp && shared.length > 0) options.inform?.(`columns in common: ${shared.join(', ')}`);
  for (const [at, [origin, own]] of files.entries()) {
    const alone = [...own].filter((name) => !isShared(name));
    if (alone.length < own.size) {
      if (known.linesUp && alone.length > 0) options.inform?.(`only in ${origin}: ${alone.join(', ')}`);
    } else if (at > 0 || files.length > 2) {
      // Of two files that share nothing, only the second is named.
      const [other, theirs] = files[at === 0 ? 1 : 0];
      const whom = files.length === 2 ? other : 'the other files';
      const effect = known.source ? 'only their words are compared' : 'their rows are never compared';
      const example = `--map ${alone[0]}=${[...theirs][0]}`;
      options.note(`${origin} shares no column with ${whom}, so ${effect}; a flag such as ${example} renames one`);
    }
  }
}
