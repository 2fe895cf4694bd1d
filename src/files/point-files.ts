import { basename } from 'node:path';
import type { Feature, FeatureTypeName } from '../engine/config.ts';
import type { PointInput } from '../engine/engine.ts';
import { describe, suggest } from '../engine/errors.ts';
import { inferFeatures } from '../engine/features/infer.ts';
import { trim } from './cells/text.ts';
import { type ColumnSample, guessReading } from './column-guess.ts';
import { type ColumnOptions, Columns, expectedNames } from './columns.ts';
import { type Entry, weigh } from './entry.ts';
import { nestedFeatures, toPoint } from './point-row.ts';
import { fileError, foldName, formatPlace, type Row } from './row.ts';
import type { Source } from './source.ts';
import { openTable } from './table-reader.ts';

/** How much of the files is looked at, in all, before any row is written. */
const SURVEY = { rows: 50_000, bytes: 1 << 23, leastRowsAFile: 200 };

/** The features that a graph has, and whether it refuses others. */
export interface KnownFeatures {
  features: readonly Feature[];
  closed: boolean;
}

interface Part {
  columns: Columns;
  rows: Row[];
}

/** Files of points, read as one. Types and notations are settled on the first rows of them all. */
export class PointFiles {
  /** The features that the graph does not have yet. A column that is empty in the first rows is added when it fills. */
  readonly inferred: Feature[] = [];
  readonly #files: { source: Source; columns: Columns; numbered: boolean }[] = [];
  readonly #types: Map<string, FeatureTypeName>;
  readonly #known: KnownFeatures;
  readonly #options: ColumnOptions;
  #opened = 0;

  private constructor(known: KnownFeatures, options: ColumnOptions) {
    this.#types = new Map(known.features.map(({ name, type }) => [name, type]));
    this.#known = known;
    this.#options = options;
  }

  static async survey(sources: readonly Source[], known: KnownFeatures, options: ColumnOptions): Promise<PointFiles> {
    const files = new PointFiles(known, options);
    const featureNames = new Set(files.#types.keys());
    const parts: Part[] = [];
    for (const source of sources) {
      const table = await openTable(source, false, expectedNames(options, known.features), options);
      const rows = await firstRows(table.rows, 1 / sources.length);
      if (rows.length === 0) options.note(`${source.name} has no rows`);
      const columns = new Columns(table, new Set(rows.flatMap((row) => row.names)), featureNames, options);
      const numbered = columns.names.length > 0 && !columns.has('id');
      if (numbered && options.id !== undefined) throw noSuchColumn('--id', options.id, [columns]);
      files.#files.push({ source, columns, numbered });
      parts.push({ columns, rows });
    }
    checkNamedColumns(parts, options);
    files.#learn(parts);
    return files;
  }

  /** The files that have no id column, whose points get the file's name and their row number. */
  get numbered(): { name: string; columns: string[] }[] {
    return this.#files
      .filter(({ numbered }) => numbered)
      .map(({ source, columns }) => ({ name: source.name, columns: columns.names }));
  }

  /** How far `entries` has got, by bytes. It stays 0 while a pipe is among the files. */
  get fraction(): number {
    const sources = this.#files.map(({ source }) => source);
    const read = sources.slice(0, this.#opened).reduce((sum, { position }) => sum + position, 0);
    return read / sources.reduce((sum, { size }) => sum + (size ?? Infinity), 0) || 0;
  }

  async *entries(): AsyncGenerator<Entry<PointInput>[]> {
    const expected = expectedNames(this.#options, this.#known.features);
    for (const { source, columns, numbered } of this.#files) {
      const namesakes = this.#files.filter((file) => basename(file.source.name) === basename(source.name));
      const prefix = namesakes.length > 1 ? source.name : basename(source.name);
      let count = 0;
      this.#opened++;
      for await (const rows of (await openTable(source, true, expected, this.#options)).rows) {
        this.#learn([{ columns, rows }]);
        yield rows.map((row) => toPoint(row, columns, numbered ? `${prefix}:${++count}` : undefined));
      }
    }
  }

  /** Gives a reader, and a type if need be, to each column that shows its first values in these rows. */
  #learn(parts: Part[]): void {
    const samples = parts.map(sampleUnread);
    const fresh = new Map<string, ColumnSample[]>();
    for (const [i, { columns }] of parts.entries()) {
      for (const sample of samples[i]) {
        const { feature } = columns.get(sample.name);
        if (this.#types.has(feature)) continue;
        if (this.#known.closed) throw this.#unknownFeature(sample);
        fresh.set(feature, [...(fresh.get(feature) ?? []), sample]);
      }
    }
    const isNew = (name: string) => !this.#known.closed && !this.#types.has(name);
    const anyNested = parts.some(({ rows }) => rows.some((row) => Object.keys(nestedFeatures(row) ?? {}).some(isNew)));
    if (!anyNested && samples.every((own) => own.length === 0)) return;

    const setReaders = (typeOf: (feature: string) => FeatureTypeName | undefined) => {
      for (const [i, { columns }] of parts.entries()) columns.setReaders(samples[i], typeOf);
    };
    const { missing } = parts[0].columns;
    const readings = new Map([...fresh].map(([name, own]) => [name, guessReading(own, missing, this.#options.note)]));
    const typeOf = (feature: string) => this.#types.get(feature) ?? readings.get(feature);
    setReaders(typeOf);
    // Reading every row also brings up an ambiguous cell before anything is written.
    const points = parts.flatMap(({ columns, rows }) => rows.flatMap((row) => toPoint(row, columns, '').item ?? []));
    if (this.#known.closed) return;
    const order = parts.flatMap(({ columns }) => columns.names.map((name) => columns.get(name).feature));
    const found = inferFeatures(points, new Set(this.#types.keys()));
    for (const feature of found.sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name))) {
      this.inferred.push(feature);
      this.#types.set(feature.name, feature.type);
    }
    setReaders(typeOf);
  }

  #unknownFeature({ table, name, lines }: ColumnSample): Error {
    const advice = `add it to the configuration, or leave it out with --ignore${suggest(name, this.#types.keys())}`;
    return fileError(formatPlace(table, lines[0], name), `unknown feature; ${advice}`);
  }
}

async function firstRows(chunks: AsyncIterable<Row[]>, share: number): Promise<Row[]> {
  const rows: Row[] = [];
  let bytes = 0;
  for await (const chunk of chunks) {
    for (const row of chunk) {
      rows.push(row);
      bytes += weigh(row);
      const enough = rows.length >= SURVEY.rows * share || bytes >= SURVEY.bytes * share;
      if (enough && rows.length >= SURVEY.leastRowsAFile) return rows;
    }
  }
  return rows;
}

/** The values in each feature column that has no reader yet. */
function sampleUnread({ columns, rows }: Part): ColumnSample[] {
  const { table, missing } = columns;
  const samples = new Map<string, ColumnSample>();
  for (const row of rows) {
    if (nestedFeatures(row)) continue;
    for (const [at, name] of row.names.entries()) {
      const { role, read } = columns.get(name);
      const value = row.values[at];
      if (read || role !== 'feature' || value === null) continue;
      if (table.delimiter !== undefined && missing.inText(trim(String(value)))) continue;
      const sample = samples.get(name) ?? { table, name, values: [], lines: [] };
      samples.set(name, sample);
      sample.values.push(value);
      sample.lines.push(row.line);
    }
  }
  return [...samples.values()];
}

/** A misspelled option must not pass for one that had nothing to do. JSON may hold a key back until a later row. */
function checkNamedColumns(parts: Part[], { label, ignore = [], note }: ColumnOptions): void {
  const all = parts.map(({ columns }) => columns).filter(({ names }) => names.length > 0);
  const present = new Set(all.flatMap(({ names }) => names.map(foldName)));
  for (const [flag, name] of [['--label', label], ...ignore.map((name) => ['--ignore', name])] as const) {
    if (!name || all.length === 0 || present.has(foldName(name))) continue;
    const error = noSuchColumn(String(flag), name, all);
    if (all.every(({ table }) => table.delimiter !== undefined)) throw error;
    note(error.message);
  }
}

function noSuchColumn(flag: string, name: string, all: Columns[]): Error {
  const names = all.flatMap((columns) => columns.names);
  return fileError(all[0].table.name, `${flag} names no column: ${describe(name)}${suggest(name, names)}`);
}
