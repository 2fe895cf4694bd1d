import { stringify } from 'csv-stringify/sync';
import { type Rows, Spelled } from './cells/spelled.ts';
import { guardText } from './cells/text.ts';

export const tableFormats = ['csv', 'tsv', 'jsonl', 'json', 'xlsx', 'parquet'] as const;
export type TableFormat = (typeof tableFormats)[number];
/** The formats that can be written a line at a time. */
export type TextFormat = Exclude<TableFormat, 'xlsx' | 'parquet'>;

export interface TableWriter {
  header: string;
  format(rows: Rows): string;
}

export function tableFormatOf(path: string): TableFormat | undefined {
  const extension = /\.(\w+)$/.exec(path.replace(/\.gz$/i, ''))?.[1].toLowerCase();
  return extension === 'ndjson' ? 'jsonl' : tableFormats.find((format) => format === extension);
}

export function tableWriter(format: TextFormat, columns: readonly string[]): TableWriter {
  if (format === 'jsonl' || format === 'json') {
    const line = (row: readonly unknown[]) =>
      JSON.stringify(Object.fromEntries(columns.map((name, i) => [name, row[i]])));
    return { header: '', format: (rows) => rows.map((row) => `${line(row)}\n`).join('') };
  }
  // Any of these may be the separator in the spreadsheet that opens the file, and would start a new cell unquoted.
  const options = { delimiter: format === 'tsv' ? '\t' : ',', quoted_match: /[,;\t]/ };
  const formatRows: TableWriter['format'] = (rows) =>
    stringify(
      rows.map((row) => row.map(csvCell)),
      options,
    );
  return { header: formatRows([columns]), format: formatRows };
}

/** The content of a file that holds this table, for `writeOutput`. */
export async function* tableText(
  format: TableFormat,
  columns: readonly string[],
  chunks: AsyncIterable<Rows>,
): AsyncGenerator<string | Uint8Array> {
  if (format === 'xlsx') return yield* (await import('./workbook-writer.ts')).workbookBytes(columns, chunks);
  if (format === 'parquet') return yield* (await import('./parquet-writer.ts')).parquetBytes(columns, chunks);
  const writer = tableWriter(format, columns);
  async function* lines() {
    let header = writer.header;
    for await (const rows of chunks) {
      yield header + writer.format(rows);
      header = '';
    }
    yield header;
  }
  yield* format === 'json' ? asJsonList(lines()) : lines();
}

/** Makes one JSON list of JSON Lines that come in whole lines. */
export async function* asJsonList(lines: AsyncIterable<string>): AsyncGenerator<string> {
  let opened = false;
  for await (const text of lines) {
    if (text === '') continue;
    yield (opened ? ',\n' : '[\n') + text.slice(0, -1).replaceAll('\n', ',\n');
    opened = true;
  }
  yield opened ? '\n]\n' : '[]\n';
}

export function csvCell(value: unknown): string {
  if (value instanceof Spelled) return value.text;
  if (typeof value === 'string') return guardText(value);
  const json = value == null ? '' : JSON.stringify(value);
  // Reading a cell composes its accents, but not those that are written as escapes.
  const escaped = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return json === json.normalize('NFC') ? json : json.replace(/[^ -~]/g, escaped);
}
