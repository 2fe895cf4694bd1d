import type { Options } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { foldName, type ReadOptions } from './row.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const SNIFFED_LINES = 200;
const MAX_PREAMBLE_LINES = 30;

export interface Dialect {
  syntax: Options & { delimiter: string };
  /** From 1. */
  headerLine: number;
}

/** Forgiving of a quote within an unquoted cell, as in `5" disk`, and of rows of any width. */
export const LENIENT: Options = { record_delimiter: '\n', relax_column_count: true, relax_quotes: true, ltrim: true };

/** Works out a file's delimiter, quoting and header line from its first lines. `expected` are folded column names. */
export function sniffDialect(head: string, expected: ReadonlySet<string>, options: ReadOptions): Dialect {
  const lines = head.split('\n', SNIFFED_LINES + (options.headerLine ?? 0));
  const declared = options.delimiter ?? /^"?sep=(.)"?$/i.exec(lines[0])?.[1];
  const candidates = declared ? [declared] : options.inputFormat === 'tsv' ? ['\t'] : DELIMITERS;
  const [best] = candidates
    .map((delimiter) => {
      const header = options.headerLine ? options.headerLine - 1 : findHeader(lines, delimiter, expected);
      const body = lines.slice(header).join('\n');
      const syntax = { ...sniffQuoting(body, delimiter), delimiter };
      const [names = [], ...rows] = split(body, { ...LENIENT, ...syntax });
      const named = names.some((name) => expected.has(foldName(name)));
      const fitting = 1 + rows.filter((row) => row.length === names.length).length;
      const score = names.length < 2 ? 0 : fitting + (named ? SNIFFED_LINES : 0);
      return { syntax, headerLine: header + 1, score, width: names.length };
    })
    .sort((a, b) => b.score - a.score || a.headerLine - b.headerLine || b.width - a.width);
  return best;
}

function split(text: string, syntax: Options): string[][] {
  return parse(text, { ...syntax, skip_records_with_error: true });
}

/** The index of the first line that is not a title, a remark or a row of group names. */
function findHeader(lines: string[], delimiter: string, expected: ReadonlySet<string>): number {
  const syntax = { ...LENIENT, delimiter };
  const rows = lines
    .slice(0, MAX_PREAMBLE_LINES)
    .map((line) => (/^("?sep=."?$|```)/i.test(line) ? [] : (split(line, syntax)[0] ?? line.split(delimiter))))
    .map((cells) => cells.filter((cell) => cell.trim() !== ''));
  const named = rows.findIndex((cells) => cells.some((cell) => expected.has(foldName(cell))));
  if (named >= 0 && rows.slice(0, named).every((cells) => cells.length < rows[named].length)) return named;

  const widths = split(lines.join('\n'), syntax)
    .map((cells) => cells.findLastIndex((cell) => cell.trim() !== '') + 1)
    .filter((width) => width > 0)
    .sort((a, b) => a - b);
  const usual = widths[widths.length >> 1] ?? 1;
  const found = rows.findIndex(({ length }, i) => {
    const setApart = rows
      .slice(i + 1, i + 4)
      .some((cells, j) => cells.length === 0 && rows[i + j + 2]?.length > length);
    const overNames = rows[i + 1]?.length === usual && !hasNumber(rows[i + 1]) && hasNumber(rows[i + 2]);
    return length >= usual || (length > usual / 2 && !setApart && !overNames);
  });
  return Math.max(found, 0);
}

function hasNumber(cells: string[] = []): boolean {
  return cells.some((cell) => /\d/.test(cell) && !/\p{L}/u.test(cell));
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
