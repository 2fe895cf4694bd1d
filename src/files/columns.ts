import type { Feature, FeatureTypeName } from '../engine/config.ts';
import { evidentOrder } from './cells/dates.ts';
import { evidentMark, PLAIN_NUMBER } from './cells/numbers.ts';
import { Missing } from './cells/text.ts';
import { type ColumnSample, cellsOf } from './column-guess.ts';
import { foldName, type ReadOptions, type Table } from './row.ts';
import { type ValueReader, valueReader } from './value-reader.ts';

export interface ColumnOptions extends ReadOptions {
  /** Default: `id`. */
  id?: string;
  /** Default: `label`. False for none. */
  label?: string | false;
  /** New names for columns, as pairs of the old and the new. The other options use the new ones. */
  map?: readonly (readonly [from: string, to: string])[];
  /** Puts the file's name before each id, as in `a.csv:1`, for files that use the same ids for different things. */
  prefixIds?: boolean;
  /** Told how the files' columns were lined up. */
  inform?(message: string): void;
}

export interface Column {
  role: 'id' | 'label' | 'ignored' | 'feature';
  /** The feature's name, which may differ from the column's in case and spacing. */
  feature: string;
  /** Set once the column has shown a value. */
  read?: ValueReader;
}

/** What each column of one file is for, and how its values are spelled. */
export class Columns {
  readonly table: Table;
  readonly missing: Missing;
  readonly #options: ColumnOptions;
  /** The names that the file's first rows have. */
  readonly #names: ReadonlySet<string>;
  /** The features of the graph and of the files before this one. Shared, and added to. */
  readonly #features: Set<string>;
  readonly #columns = new Map<string, Column>();

  constructor(table: Table, names: ReadonlySet<string>, features: Set<string>, options: ColumnOptions) {
    this.table = table;
    this.missing = new Missing(options.missing);
    this.#options = options;
    this.#names = names;
    this.#features = features;
    for (const name of names) this.get(name);
    for (const { role, feature } of this.#columns.values()) if (role === 'feature') features.add(feature);
  }

  get names(): string[] {
    return [...this.#columns.keys()];
  }

  get idName(): string {
    return this.#options.id ?? 'id';
  }

  has(role: Column['role']): boolean {
    return [...this.#columns.values()].some((column) => column.role === role);
  }

  get(name: string): Column {
    let column = this.#columns.get(name);
    if (!column) {
      column = this.#place(name);
      this.#columns.set(name, column);
    }
    return column;
  }

  /** Gives each sampled column a reader. A column that does not show its notation takes that of the others. */
  setReaders(samples: ColumnSample[], typeOf: (feature: string) => FeatureTypeName | undefined): void {
    const { decimal, dateFormat, note } = this.#options;
    const { delimiter, spelled } = this.table;
    const typed = samples.map((sample) => {
      const type = typeOf(this.get(sample.name).feature) ?? 'payload';
      const cells = type === 'number' || type === 'time' ? cellsOf(sample, this.missing) : [];
      return { name: sample.name, type, numbers: type === 'number' ? cells : [], dates: type === 'time' ? cells : [] };
    });
    const usualMark = evidentMark(typed.flatMap(({ numbers }) => numbers));
    const usualOrder = evidentOrder(typed.flatMap(({ dates }) => dates));
    for (const { name, type, numbers, dates } of typed) {
      const [ownMark, ownOrder] = [decimal ?? evidentMark(numbers), dateFormat ?? evidentOrder(dates)];
      // Between commas, a bare 48.137 has a decimal point whatever the quoted cells of other columns have.
      const bare = delimiter === ',' && numbers.every((cell) => PLAIN_NUMBER.test(cell));
      this.get(name).read = valueReader(type, {
        delimiter: delimiter ?? (spelled?.has(name) ? ',' : undefined),
        decimal: ownMark ?? (bare ? undefined : usualMark),
        dates: ownOrder ?? usualOrder,
        borrowed: (type === 'time' ? ownOrder : ownMark) === undefined,
        missing: this.missing,
        note: (message) => note(`${this.table.name}, column ${JSON.stringify(name)}: ${message}`),
      });
    }
  }

  #place(name: string): Column {
    const { label, ignore = [] } = this.#options;
    // Another spelling stands in only where the file lacks the exact one.
    const means = (wanted: string) =>
      name === wanted || (!this.#names.has(wanted) && foldName(name) === foldName(wanted));
    const known = this.#features.has(name) ? name : [...this.#features].find(means);
    const feature = known ?? name.trim().normalize('NFC');
    if (ignore.some(means)) return { role: 'ignored', feature };
    if (means(this.idName)) return { role: 'id', feature };
    const isLabel = label === undefined ? means('label') && known === undefined : label !== false && means(label);
    return { role: isLabel ? 'label' : 'feature', feature };
  }
}

/** The folded names that show a line to be a header. */
export function expectedNames({ id = 'id', map = [] }: ColumnOptions, features: readonly Feature[]): Set<string> {
  return new Set([id, ...features.map(({ name }) => name), ...map.map(([from]) => from)].map(foldName));
}
