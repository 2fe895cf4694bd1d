import { CsvError, parse } from 'csv-parse';
import { parse as parseWhole } from 'csv-parse/sync';
import { describe } from '../engine/errors.ts';
import { markedText, namesTotals } from './cells/text.ts';
import { type Dialect, LENIENT, sniffDialect } from './csv-dialect.ts';
import { UNDECODED_REASON } from './encoding.ts';
import { badRow, fileError, foldName, type ReadOptions, type Row, type Table } from './row.ts';
import { peek } from './source.ts';

const HEAD_CHARACTERS = 1 << 16;
const MAX_ROW_BYTES = 1 << 26;
const UNCLOSED = 'a quote is opened and not closed';
/** Carries undecoded bytes through the parser, which works on UTF-8. */
const NONCHARACTER = '\ufdd0';

interface CsvRecord {
  line: number;
  cells: string[];
  raw: string;
}

export async function openCsv(
  name: string,
  text: AsyncIterable<string>,
  expected: ReadonlySet<string>,
  options: ReadOptions,
): Promise<Table> {
  const [chunks, whole] = await peek(text, HEAD_CHARACTERS);
  const head = chunks.join('');
  // A line that is cut off could pass for one with a quote left open.
  const end = head.length < HEAD_CHARACTERS ? head.length : head.lastIndexOf('\n') + 1 || head.length;
  const dialect = sniffDialect(head.slice(0, end), expected, options);
  const above = head.split('\n', dialect.headerLine - 1).find((line) => /[\p{L}\p{N}]/u.test(line));
  if (above !== undefined && !options.headerLine && !/^"?sep=/i.test(above)) {
    options.note(
      `${name}: the header is taken to be line ${dialect.headerLine}, below ${describe(above)}; --header-line sets another`,
    );
  }
  const rows = toRows(name, readRecords(name, whole, dialect), dialect, options);
  return { name, delimiter: dialect.syntax.delimiter, unit: 'line', rows };
}

/** The records from the header on, each with the line it starts on. */
async function* readRecords(name: string, text: AsyncIterable<string>, { syntax, headerLine }: Dialect) {
  let line = headerLine;
  const records: CsvRecord[] = [];
  const parser = parse({
    ...LENIENT,
    ...syntax,
    max_record_size: MAX_ROW_BYTES,
    raw: true,
    on_record: (entry) => {
      const { record, raw } = entry as unknown as { record: string[]; raw: string };
      records.push({ line, cells: record, raw: raw.endsWith('\n') ? raw.slice(0, -1) : raw });
      for (let at = raw.indexOf('\n'); at >= 0; at = raw.indexOf('\n', at + 1)) line++;
      return null;
    },
  });
  parser.on('error', () => {});
  const feed = (chunk?: string) =>
    new Promise<void>((resolve, reject) => {
      const done = (error?: Error | null) => (error ? reject(error) : resolve());
      if (chunk === undefined) parser.end(done);
      else parser.write(chunk.isWellFormed() ? chunk : chunk.replace(/\p{Surrogate}/gu, NONCHARACTER), done);
    });
  try {
    let skip = headerLine - 1;
    for await (let chunk of text) {
      for (; skip > 0 && chunk.includes('\n'); skip--) chunk = chunk.slice(chunk.indexOf('\n') + 1);
      if (skip > 0) continue;
      await feed(chunk);
      yield records.splice(0);
    }
    await feed();
    yield records;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const unclosed = error.code === 'CSV_QUOTE_NOT_CLOSED' || error.code === 'CSV_MAX_RECORD_SIZE';
    const column = typeof error.index === 'number' ? `, column ${error.index + 1}` : '';
    throw fileError(`${name}, line ${line}${column}`, unclosed ? UNCLOSED : error.message);
  }
}

async function* toRows(name: string, records: AsyncIterable<CsvRecord[]>, dialect: Dialect, { note }: ReadOptions) {
  let header: Header | undefined;
  // What looks like a row of totals is one only if no row follows it.
  let totals: Row | undefined;
  for await (const batch of records) {
    const rows: Row[] = [];
    for (const record of batch) {
      if (record.cells.every((cell) => cell.trim() === '') || /^(```|\cZ)$/.test(record.raw)) continue;
      if (!header) {
        header = new Header(name, record, dialect, note);
      } else if (header.isRepeatedBy(record)) {
        note(`${name}, line ${record.line}: passed over a repeat of the header`);
      } else {
        if (totals) rows.push(totals);
        totals = isTotals(record.cells) ? header.toRow(record) : undefined;
        if (!totals) rows.push(header.toRow(record));
      }
    }
    yield rows;
  }
  if (totals) note(`${name}, line ${totals.line}: passed over a row of totals`);
}

function isTotals([first, ...rest]: string[]): boolean {
  if (!namesTotals(first)) return false;
  return rest.some((cell) => /\d/.test(cell)) && rest.every((cell) => !/\p{L}/u.test(cell));
}

class Header {
  readonly #names: string[];
  readonly #cells: string[];
  /** How many cells a row must have: unnamed columns at the end may be left off. */
  readonly #width: number;
  /** 1 when the first column has no name, as the row index that pandas and R write. */
  readonly #start: number;
  readonly #dialect: Dialect;

  constructor(file: string, { line, cells, raw }: CsvRecord, dialect: Dialect, note: ReadOptions['note']) {
    const place = `${file}, line ${line}`;
    if (raw.includes(NONCHARACTER)) throw fileError(place, UNDECODED_REASON);
    const names = cells.map((cell) => markedText(cell.trim()) ?? cell.trim());
    const repeated = names.find((name, i) => name !== '' && names.indexOf(name) !== i);
    if (repeated)
      throw fileError(place, `two columns are named ${describe(repeated)}; the header needs distinct names`);
    const number = names.find((name) => /^-?\d+[.,]\d+$/.test(name));
    if (number) note(`${place}: a column is named ${describe(number)}; if this line is data, add a header above it`);
    this.#start = names[0] === '' ? 1 : 0;
    if (this.#start) note(`${place}: the first column has no name, and is left out`);
    this.#cells = cells;
    this.#width = names.findLastIndex((name) => name !== '') + 1;
    this.#names = names.map((name, i) => name || `column ${i + 1}`);
    this.#dialect = dialect;
  }

  isRepeatedBy({ cells }: CsvRecord): boolean {
    if (cells.length < 2 || cells.length !== this.#cells.length || cells[1] !== this.#cells[1]) return false;
    return cells.every((cell, i) => foldName(cell) === foldName(this.#cells[i]));
  }

  toRow({ line, cells, raw }: CsvRecord): Row {
    const names = this.#names;
    if (raw.includes(NONCHARACTER)) {
      const column = names[cells.findIndex((cell) => cell.includes(NONCHARACTER))];
      return badRow(line, raw.replaceAll(NONCHARACTER, '\ufffd'), UNDECODED_REASON, column);
    }
    // The lenient parser keeps the quotes of a cell that it could not close where it should.
    const doubtful = cells.findIndex((cell) => cell.startsWith('"'));
    if (doubtful >= 0 && this.#dialect.syntax.quote !== false) {
      const strict = this.#parseStrictly(raw);
      if (strict) cells = strict;
      else if (cells[doubtful].includes('\n')) return badRow(line, raw, UNCLOSED, names[doubtful]);
    }
    if (cells.length < this.#width || cells.slice(names.length).some((cell) => cell.trim() !== '')) {
      const column = cells.length < this.#width ? names[cells.length] : names.length + 1;
      return badRow(line, raw, `expected ${this.#width} cells, as in the header, got ${cells.length}`, column);
    }
    if (this.#start === 0 && cells.length === names.length) return { line, names, values: cells, raw };
    const end = Math.min(cells.length, names.length);
    return { line, names: names.slice(this.#start, end), values: cells.slice(this.#start, end), raw };
  }

  #parseStrictly(raw: string): string[] | undefined {
    try {
      return parseWhole(raw, { ...LENIENT, ...this.#dialect.syntax, relax_quotes: false, trim: true })[0];
    } catch {
      return undefined;
    }
  }
}
