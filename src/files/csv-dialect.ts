import type { Options } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { findHeader, MAX_PREAMBLE_LINES } from './grid.ts';
import { foldName, type ReadOptions } from './row.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const SNIFFED_LINES = 200;

export interface Dialect {
  syntax: Options & { delimiter: string };
  /** From 1. */
  headerLine: number;
  /** Whether cells hold backslash escapes in place of quotes. */
  escaped: boolean;
}

/** Forgiving of a quote within an unquoted cell, as in `5" disk`, and of rows of any width. */
export const LENIENT: Options = { record_delimiter: '\n', relax_column_count: true, relax_quotes: true, ltrim: true };

/** Works out a file's delimiter, quoting and header line from its first lines. `expected` are folded column names. */
export function sniffDialect(name: string, head: string, expected: ReadonlySet<string>, options: ReadOptions): Dialect {
  const lines = head.split('\n', SNIFFED_LINES + (options.headerLine ?? 0));
  const declared = options.delimiter ?? /^"?sep=(.)"?$/i.exec(lines[0])?.[1];
  const format = options.inputFormat;
  const candidates = declared ? [declared] : format === 'tsv' || format === 'postgres' ? ['\t'] : DELIMITERS;
  const [best] = candidates
    .map((delimiter) => {
      const header = headerIndex(lines, delimiter, expected, options);
      const body = lines.slice(header).join('\n');
      const syntax = { ...sniffQuoting(body, delimiter), delimiter };
      const [names = [], ...rows] = split(body, { ...LENIENT, ...syntax });
      const named = names.length === options.columns?.length || names.some((cell) => expected.has(foldName(cell)));
      const fitting = 1 + rows.filter((row) => row.length === names.length).length;
      const score = names.length < 2 ? 0 : fitting + (named ? SNIFFED_LINES : 0);
      return { syntax, headerLine: header + 1, score, width: names.length };
    })
    .sort((a, b) => b.score - a.score || a.headerLine - b.headerLine || b.width - a.width);
  const { syntax, headerLine } = best;
  if (format === 'postgres')
    return { syntax: { delimiter: syntax.delimiter, quote: false }, headerLine, escaped: true };
  return { syntax, headerLine, escaped: !format && syntax.delimiter === '\t' && isCopyText(name, head, options) };
}

function split(text: string, syntax: Options): string[][] {
  return parse(text, { ...syntax, skip_records_with_error: true });
}

function headerIndex(lines: string[], delimiter: string, expected: ReadonlySet<string>, options: ReadOptions): number {
  if (options.headerLine) return options.headerLine - 1;
  if (options.columns) return Number(/^"?sep=."?$/i.test(lines[0]));
  const syntax = { ...LENIENT, delimiter };
  const first = lines
    .slice(0, MAX_PREAMBLE_LINES)
    .map((line) => (/^("?sep=."?$|```)/i.test(line) ? [] : (split(line, syntax)[0] ?? line.split(delimiter))));
  return findHeader(first, split(lines.join('\n'), syntax), expected);
}

/**
 * Whether this is the text format of Postgres's COPY, which MySQL also writes. Its `\N` for no value gives it away.
 * Without one, a backslash could as well be part of a path, so the file is read as typed.
 */
function isCopyText(name: string, head: string, { note }: ReadOptions): boolean {
  const escapesOnly = !head.replace(/\\[\\bfnrtv.]|(?<=^|\t)\\N(?=\t|$)/gm, '').includes('\\');
  if (!escapesOnly || !head.includes('\\')) return false;
  if (/(^|\t)\\N(\t|$)/m.test(head)) return true;
  note(`${name}: backslashes are read as typed; if they are escapes such as \\n, pass --input-format postgres`);
  return false;
}

/** Standard quoting, unless the text breaks its rules and keeps those of padded cells, backslashes or plain TSV. */
function sniffQuoting(text: string, delimiter: string): Options {
  const keeps = (quoting: Options) => {
    try {
      parse(text, { ...LENIENT, relax_quotes: false, delimiter, ...quoting });
      return true;
    } catch (error) {
      return (error as { code?: string }).code === 'CSV_QUOTE_NOT_CLOSED' && delimiter !== '\t';
    }
  };
  if (!text.includes('"') || keeps({})) return {};
  if (keeps({ rtrim: true })) return { rtrim: true };
  if (text.includes('\\"') && keeps({ escape: '\\' })) return { escape: '\\' };
  if (delimiter !== '\t') return {};
  const lines = text.split('\n').slice(0, -1).filter(Boolean);
  return new Set(lines.map((line) => line.split('\t').length)).size === 1 ? { quote: false } : {};
}
