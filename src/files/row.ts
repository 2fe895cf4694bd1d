import { KithError } from '../engine/errors.ts';
import type { DateFormat } from './cells/dates.ts';
import type { DecimalMark } from './cells/numbers.ts';

export const inputFormats = ['csv', 'tsv', 'json', 'jsonl', 'parquet', 'xlsx', 'postgres'] as const;
export type InputFormat = (typeof inputFormats)[number];

/** What a user may say about a file. Whatever is left out is worked out from the file. */
export interface ReadOptions {
  inputFormat?: InputFormat;
  encoding?: string;
  delimiter?: string;
  headerLine?: number;
  /** Names for the columns of a file that has no header. With `headerLine`, they replace those on that line. */
  columns?: readonly string[];
  /** The sheet of a workbook. Default: the first that has cells. */
  sheet?: string;
  /** Columns to leave out. They stay in the rows, but it is no fault when one cannot be read. */
  ignore?: readonly string[];
  decimal?: DecimalMark;
  dateFormat?: DateFormat;
  /** The cells that stand for no value, besides the empty one. */
  missing?: readonly string[];
  /** At most this many threads parse a large CSV file. Default: one a core. */
  threads?: number;
  /** Told of each guess that a user may want to overrule, and of each line that is passed over. */
  note(message: string): void;
}

export interface Row {
  /** Where the row starts, from 1. In a format that has no lines, its row number. */
  line: number;
  names: readonly string[];
  values: readonly unknown[];
  /** The row as the file spells it. */
  raw?: string;
  /** Set when the row could not be taken apart; it then has no values. */
  fault?: RowFault;
}

export interface RowFault {
  /** A column's name, or a position in the line. */
  column?: string | number;
  reason: string;
}

/** A file opened for one reading. */
export interface Table {
  name: string;
  /** Set for CSV, TSV and worksheets, where a string may stand for a value of any type. */
  delimiter?: string;
  /** In other formats, the columns of which that is true: decimals too long for a double, and the names of folders. */
  spelled?: ReadonlySet<string>;
  /** Once its layout is settled: the column of ids, and from a column's folded name to the one that it is read under. */
  idColumn?: string;
  renames?: ReadonlyMap<string, string>;
  unit: 'line' | 'row';
  rows: AsyncIterable<Row[]>;
}

export function formatPlace(table: Pick<Table, 'name' | 'unit'>, line: number, column?: string | number): string {
  return `${table.name}, ${table.unit} ${line}${column === undefined ? '' : `, column ${JSON.stringify(column)}`}`;
}

/** A file that cannot be read as it stands. */
export function fileError(place: string, reason: string): KithError {
  return new KithError('BAD_USER_INPUT', `${place}: ${reason}`);
}

export function badRow(line: number, raw: string, reason: string, column?: string | number): Row {
  return { line, names: [], values: [], raw, fault: { column, reason } };
}

export function isIgnored(name: string, { ignore = [] }: Pick<ReadOptions, 'ignore'>): boolean {
  return ignore.some((ignored) => foldName(ignored) === foldName(name));
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Column names that differ only in case, spacing or the composition of accents fold to one string. */
export function foldName(name: string): string {
  return name
    .normalize('NFKC')
    .trim()
    .toLowerCase()
    .replace(/(?<=[^\s_])[\s_]+(?=[^\s_])/g, '_');
}
