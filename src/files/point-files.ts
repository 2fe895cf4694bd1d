import { basename } from 'node:path';
import type { Feature, FeatureTypeName } from '../engine/config.ts';
import type { PointInput } from '../engine/engine.ts';
import { describe, suggest } from '../engine/errors.ts';
import { inferFeatures } from '../engine/features/infer.ts';
import { trim } from './cells/text.ts';
import { type ColumnSample, guessReading } from './column-guess.ts';
import { type ColumnOptions, type Columns, expectedNames } from './columns.ts';
import type { Entry } from './entry.ts';
import { type KnownFeatures, type Layout, originOf, surveyLayouts } from './layouts.ts';
import { nestedFeatures, toPoint } from './point-row.ts';
import { fileError, formatPlace, type Row } from './row.ts';
import type { Source } from './source.ts';
import { openTable } from './table-reader.ts';

interface Part {
  columns: Columns;
  rows: Row[];
}

/** Files of points, read as one. Types and notations are settled on the first rows of them all. */
export class PointFiles {
  /** The features that the graph does not have yet. A column that is empty in the first rows is added when it fills. */
  readonly inferred: Feature[] = [];
  readonly #files: Layout[] = [];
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
    const name = known.source?.feature;
    const added: Feature[] =
      name === undefined || known.features.some((own) => own.name === name) ? [] : [{ name, type: 'text' }];
    const files = new PointFiles({ ...known, features: [...known.features, ...added] }, options);
    files.inferred.push(...added);
    const surveyed = await surveyLayouts(sources, files.#known, options);
    files.#files.push(...surveyed.map(({ layout }) => layout));
    files.#learn(surveyed.map(({ layout, rows }) => ({ columns: layout.columns, rows })));
    for (const { source, columns } of known.source?.required ? files.#files : []) {
      if (columns.names.length === 0 || files.#namesSource(columns)) continue;
      throw fileError(source.name, `--source names no column: ${describe(name)}${suggest(name ?? '', columns.names)}`);
    }
    return files;
  }

  /** The files that have no id column, whose points get the file's name and their row number. */
  get numbered(): { name: string; columns: string[] }[] {
    return this.#files
      .filter(({ numbered }) => numbered)
      .map(({ source, columns }) => ({ name: source.name, columns: columns.names }));
  }

  get hasLabels(): boolean {
    return this.#files.some(({ columns }) => columns.has('label'));
  }

  /** How far `entries` has got, by bytes. It stays 0 while a pipe is among the files. */
  get fraction(): number {
    const sources = this.#files.map(({ source }) => source);
    const read = sources.slice(0, this.#opened).reduce((sum, { position }) => sum + position, 0);
    return read / sources.reduce((sum, { size }) => sum + (size ?? Infinity), 0) || 0;
  }

  /** Each entry has its row as the file holds it, and the point that the row stands for. */
  async *entries(): AsyncGenerator<Entry<PointInput>[]> {
    const expected = expectedNames(this.#options, this.#known.features);
    const paths = this.#files.map(({ source }) => source.name);
    const origins = [...new Set(this.#files.map(({ source }) => originOf(source)))];
    for (const { source, shape, columns, numbered } of this.#files) {
      const [file, origin] = [shortName(source.name, paths), shortName(originOf(source), origins)];
      const sourceFeature = this.#namesSource(columns) ? undefined : this.#known.source?.feature;
      let count = 0;
      this.#opened++;
      for await (const typed of (await openTable(source, true, expected, this.#options)).rows) {
        const rows = typed.map(shape.reshape);
        this.#learn([{ columns, rows }]);
        yield rows.map((row, i) => {
          const entry = toPoint(row, columns, numbered ? `${file}:${++count}` : undefined);
          if (entry.item && this.#options.prefixIds && !numbered) this.#prefixIds(entry.item, `${origin}:`);
          if (entry.item && sourceFeature !== undefined) entry.item.features[sourceFeature] ??= origin;
          entry.row = typed[i];
          return entry;
        });
      }
    }
  }

  #namesSource(columns: Columns): boolean {
    const features = columns.names.map((name) => columns.get(name)).filter(({ role }) => role === 'feature');
    return features.some(({ feature }) => feature === this.#known.source?.feature);
  }

  /** Links are taken to name points of the same file. */
  #prefixIds(point: PointInput, prefix: string): void {
    point.id = prefix + point.id;
    for (const [name, value] of Object.entries(point.features)) {
      if (this.#types.get(name) === 'links' && Array.isArray(value))
        point.features[name] = value.map((id) => prefix + id);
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

/** A path's last part, unless another of the paths ends the same. */
function shortName(path: string, all: string[]): string {
  return all.filter((other) => basename(other) === basename(path)).length > 1 ? path : basename(path);
}

/** The values in each feature column that has no reader yet. */
function sampleUnread({ columns, rows }: Part): ColumnSample[] {
  const { table, missing } = columns;
  const samples = new Map<string, ColumnSample>();
  /** Most rows share their list of names with the one before, and most lists have no column without a reader. */
  let settled: Row['names'] | undefined;
  for (const row of rows) {
    if (row.names === settled || nestedFeatures(row)) continue;
    if (row.names.map((name) => columns.get(name)).every(({ role, read }) => read || role !== 'feature'))
      settled = row.names;
    for (const [at, name] of row.names.entries()) {
      const { role, read } = columns.get(name);
      const value = row.values[at];
      if (read || role !== 'feature' || value === null) continue;
      if (table.delimiter !== undefined && typeof value === 'string' && missing.inText(trim(value))) continue;
      const sample = samples.get(name) ?? { table, name, values: [], lines: [] };
      samples.set(name, sample);
      sample.values.push(value);
      sample.lines.push(row.line);
    }
  }
  return [...samples.values()];
}
