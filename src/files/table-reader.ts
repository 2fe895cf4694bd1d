import { openCsv } from './csv-reader.ts';
import { decodeText } from './encoding.ts';
import { looksLikeJson, openJson } from './json-reader.ts';
import { mapPages } from './pages.ts';
import { fileError, type ReadOptions, type Row, type Table } from './row.ts';
import { peek, type Source } from './source.ts';
import { tableFormatOf } from './table-writer.ts';

const UNREADABLE: [start: string, what: string][] = [
  ['\xd0\xcf\x11\xe0', 'an Excel workbook in the old format, or one with a password; save it as .xlsx or CSV'],
  ['ARROW1', 'an Arrow or Feather file; save it as Parquet'],
  ['FEA1\0', 'an Arrow or Feather file; save it as Parquet'],
  ['\xff\xff\xff\xff', 'an Arrow stream; save it as Parquet'],
  ['Obj\x01', 'an Avro file; save it as Parquet or JSON Lines'],
  ['SQLite format 3\0', 'an SQLite database; export a table as CSV'],
  ['\x93NUMPY', 'a NumPy array; save it as Parquet or CSV, with a column of ids'],
  ['\x80\x04\x95', 'a Python pickle; save it as Parquet or CSV'],
  ['\x80\x05\x95', 'a Python pickle; save it as Parquet or CSV'],
  ['%PDF-', 'a PDF document; expected a table'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd; unpack it, or pipe it in'],
  ['\xfd7zX', 'compressed with xz; unpack it, or pipe it in'],
  ['BZh9', 'compressed with bzip2; unpack it, or pipe it in'],
];

/**
 * Opens a file of any format, which its content tells. `expected` are folded names that mark a line as the header.
 * A source can be opened again until it is opened for the `last` time.
 */
export async function openTable(
  source: Source,
  last: boolean,
  expected: ReadonlySet<string>,
  options: ReadOptions,
): Promise<Table> {
  const table = await openFile(source, last, expected, options);
  return source.partition.size > 0 ? withPartition(table, source.partition) : table;
}

/** A column that the file itself has is left as it is. */
function withPartition(table: Table, partition: Source['partition']): Table {
  const extend = (row: Row): Row => {
    const added = row.fault ? [] : [...partition].filter(([name]) => !row.names.includes(name));
    const values = added.map(([, value]) => (value === '' && table.delimiter === undefined ? null : value));
    return { ...row, names: [...row.names, ...added.map(([name]) => name)], values: [...row.values, ...values] };
  };
  return {
    ...table,
    // A Parquet file's own are known only once its first rows have been read.
    get spelled() {
      return new Set([...(table.spelled ?? []), ...partition.keys()]);
    },
    rows: mapPages(table.rows, (rows) => rows.map(extend)),
  };
}

async function openFile(
  source: Source,
  last: boolean,
  expected: ReadonlySet<string>,
  options: ReadOptions,
): Promise<Table> {
  const { name } = source;
  const [chunks, bytes] = await peek(source.bytes(last), 16);
  const start = Buffer.concat(chunks).toString('latin1', 0, 16);
  const format = options.inputFormat;
  if (format === 'parquet' || (!format && /^PAR1[^ -~]/.test(start))) {
    return (await import('./parquet-reader.ts')).openParquet(source, bytes, options);
  }
  const unreadable = UNREADABLE.find(([mark]) => start.startsWith(mark));
  if (unreadable) throw fileError(name, `is ${unreadable[1]}`);
  if (format === 'xlsx' || start.startsWith('PK\x03\x04')) {
    return (await import('./workbook-reader.ts')).openWorkbook(name, bytes, expected, options);
  }

  const [texts, text] = await peek(decodeText(name, bytes, options), 4_096);
  const head = texts.join('');
  const named = tableFormatOf(name);
  if (format ? format.startsWith('json') : named?.startsWith('json') || looksLikeJson(head)) {
    return openJson(name, text, { ...options, inputFormat: format ?? named });
  }
  if (/^\s*<(\?xml|!doctype|html)/i.test(head))
    throw fileError(name, 'is XML or HTML; expected CSV, JSON, Parquet or .xlsx');
  return openCsv(name, text, expected, options);
}
