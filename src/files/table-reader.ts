import { openCsv } from './csv-reader.ts';
import { decodeText } from './encoding.ts';
import { looksLikeJson, openJson } from './json-reader.ts';
import { fileError, type ReadOptions, type Table } from './row.ts';
import { peek, type Source } from './source.ts';
import { tableFormatOf } from './table-writer.ts';

const UNREADABLE: [hex: string, what: string][] = [
  ['504b0304', 'a zip archive or an Excel workbook; unpack it, or save it as CSV'],
  ['d0cf11e0', 'an Excel workbook; save it as CSV'],
  ['28b52ffd', 'compressed with zstd; unpack it, or pipe it in'],
  ['fd377a58', 'compressed with xz; unpack it, or pipe it in'],
  ['425a6839', 'compressed with bzip2; unpack it, or pipe it in'],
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
  const { name } = source;
  const [chunks, bytes] = await peek(source.bytes(last), 5);
  const start = Buffer.concat(chunks).subarray(0, 5);
  const format = options.inputFormat;
  if (format === 'parquet' || (!format && /^PAR1[^ -~]/.test(start.toString('latin1')))) {
    return (await import('./parquet-reader.ts')).openParquet(source, bytes);
  }
  const unreadable = UNREADABLE.find(([hex]) => start.toString('hex').startsWith(hex));
  if (unreadable) throw fileError(name, `is ${unreadable[1]}`);

  const [texts, text] = await peek(decodeText(name, bytes, options), 4_096);
  const head = texts.join('');
  const named = tableFormatOf(name);
  if (format ? format.startsWith('json') : named?.startsWith('json') || looksLikeJson(head)) {
    return openJson(name, text, { ...options, inputFormat: format ?? named });
  }
  if (/^\s*<(\?xml|!doctype|html)/i.test(head)) throw fileError(name, 'is XML or HTML; expected CSV, JSON or Parquet');
  return openCsv(name, text, expected, options);
}
