// Turns a grid of cells, as CSV files and worksheets hold, into rows under the names in its header.
import { describe } from '../engine/errors.ts';
import { isDate } from './cells/dates.ts';
import { markedText, namesTotals } from './cells/text.ts';
import { UNDECODED_REASON } from './encoding.ts';
import { badRow, fileError, foldName, formatPlace, isIgnored, type ReadOptions, type Row, type Table } from './row.ts';

/** How many lines may stand above the header. */
export const MAX_PREAMBLE_LINES = 30;
export const UNCLOSED = 'a quote is opened and not closed';

export interface GridLine {
  line: number;
  cells: string[];
  /** The cells with their own types, where the format has types. */
  values?: unknown[];
  raw?: string;
  /** The cells that hold bytes which could not be decoded. */
  undecoded?: number[];
  /** The cell whose quote was left open, and has swallowed other lines. */
  unclosed?: number;
}

type Place = Pick<Table, 'name' | 'unit'>;

const isFilled = (cell: string) => cell.trim() !== '';

/**
 * The index of the first of `lines` that is not a title, a remark or a row of group names. `records` show how wide the
 * table is, and `expected` are folded names that mark a line as the header.
 */
export function findHeader(lines: string[][], records: string[][], expected: ReadonlySet<string>): number {
  const lacksOnlyFirst = (cells: string[]) => cells.length > 1 && cells.slice(1).every(isFilled);
  const rows = lines.map((cells) => (lacksOnlyFirst(cells) ? cells : cells.filter(isFilled)));
  const named = rows.findIndex((cells) => cells.some((cell) => isFilled(cell) && expected.has(foldName(cell))));
  if (named >= 0 && rows.slice(0, named).every((cells) => cells.length < rows[named].length)) return named;

  const widths = records
    .map((cells) => cells.findLastIndex(isFilled) + 1)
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

/** Says that the text `above` the header was passed over, unless the user has placed the header. */
export function notePreamble({ name, unit }: Place, above: string[], { headerLine, note }: ReadOptions): void {
  const title = above.find((line) => /[\p{L}\p{N}]/u.test(line));
  if (title === undefined || headerLine || /^"?sep=/i.test(title)) return;
  const line = above.length + 1;
  note(`${name}: the header is taken to be ${unit} ${line}, below ${describe(title)}; --header-line sets another`);
}

/** `grid` starts at the header, or at the first row where `columns` names the columns of a file that has none. */
export async function* gridRows(
  table: Place,
  grid: AsyncIterable<GridLine[]> | Iterable<GridLine[]>,
  options: ReadOptions,
): AsyncGenerator<Row[]> {
  const { columns, headerLine, note } = options;
  let header = columns && !headerLine ? new Header(table.name, [...columns], options) : undefined;
  // What looks like a row of totals is one only if no row follows it.
  let totals: Row | undefined;
  for await (const batch of grid) {
    const rows: Row[] = [];
    for (const record of batch) {
      if (!record.cells.some(isFilled) || /^(```|\cZ)$/.test(record.raw ?? '')) continue;
      if (!header) {
        const place = formatPlace(table, record.line);
        if (record.undecoded && !columns) throw fileError(place, UNDECODED_REASON);
        header = new Header(place, columns ? [...columns] : record.cells, options);
      } else if (header.isRepeatedBy(record)) {
        note(`${formatPlace(table, record.line)}: passed over a repeat of the header`);
      } else {
        if (totals) rows.push(totals);
        totals = isTotals(record.cells) ? header.toRow(record) : undefined;
        if (!totals) rows.push(header.toRow(record));
      }
    }
    yield rows;
  }
  if (totals) note(`${formatPlace(table, totals.line)}: passed over a row of totals`);
}

function isTotals([first, ...rest]: string[]): boolean {
  if (!namesTotals(first)) return false;
  return rest.some((cell) => /\d/.test(cell)) && rest.every((cell) => !/\p{L}/u.test(cell));
}

class Header {
  /** An unnamed first column, which is how pandas and R write their index, keeps the empty name. */
  readonly #names: string[];
  readonly #cells: string[];
  /** How many cells a row must have: unnamed columns at the end may be left off. */
  readonly #width: number;
  readonly #options: ReadOptions;

  constructor(place: string, cells: string[], options: ReadOptions) {
    const given = cells.map((cell) => markedText(cell.trim()) ?? cell.trim());
    const value = given.find((name) => /^(-?\d+[.,]\d+|\S+@\S+\.\w+|https?:\/\/\S+)$/.test(name) || isDate(name));
    if (value && !options.columns) {
      options.note(`${place}: a column is named ${describe(value)}; if this line is data, --columns names the columns`);
    }
    const taken = new Set(given);
    this.#names = given.map((name, i) => {
      if (name === '') return i === 0 ? name : `column ${i + 1}`;
      if (given.indexOf(name) === i) return name;
      let count = 2;
      while (taken.has(`${name}_${count}`)) count++;
      const renamed = `${name}_${count}`;
      taken.add(renamed);
      options.note(`${place}: two columns are named ${describe(name)}, so the later is read as ${describe(renamed)}`);
      return renamed;
    });
    this.#cells = cells;
    this.#width = given.findLastIndex((name) => name !== '') + 1;
    this.#options = options;
  }

  isRepeatedBy({ cells }: GridLine): boolean {
    if (cells.length < 2 || cells.length !== this.#cells.length || cells[1] !== this.#cells[1]) return false;
    return cells.every((cell, i) => foldName(cell) === foldName(this.#cells[i]));
  }

  toRow({ line, cells, values = cells, raw, undecoded, unclosed }: GridLine): Row {
    const names = this.#names;
    const bad = (reason: string, column: string | number) => badRow(line, raw ?? cells.join('\t'), reason, column);
    const damaged = undecoded?.find((at) => !isIgnored(names[at] ?? '', this.#options));
    if (damaged !== undefined) return bad(UNDECODED_REASON, names[damaged]);
    if (unclosed !== undefined) return bad(UNCLOSED, names[unclosed]);
    if (cells.length === names.length) return { line, names, values, raw };
    if (cells.length < this.#width || cells.slice(names.length).some(isFilled)) {
      const column = cells.length < this.#width ? names[cells.length] : names.length + 1;
      return bad(`expected ${this.#width} cells, as in the header, got ${cells.length}`, column);
    }
    return { line, names: names.slice(0, cells.length), values: values.slice(0, names.length), raw };
  }
}
