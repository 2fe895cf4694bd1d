import { CsvError, parse } from 'csv-parse';
import { parse as parseWhole } from 'csv-parse/sync';
import { type Dialect, LENIENT, sniffDialect } from './csv-dialect.ts';
import { type GridLine, gridRows, notePreamble, UNCLOSED } from './grid.ts';
import { fileError, type ReadOptions, type Table } from './row.ts';
import { peek } from './source.ts';

const HEAD_CHARACTERS = 1 << 16;
const MAX_ROW_BYTES = 1 << 26;
const ESCAPES: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
/** Carries undecoded bytes through the parser, which works on UTF-8. */
const NONCHARACTER = '\ufdd0';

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
  const dialect = sniffDialect(name, head.slice(0, end), expected, options);
  const place = { name, unit: 'line' } as const;
  notePreamble(place, head.split('\n', dialect.headerLine - 1), options);
  const rows = gridRows(place, readRecords(name, whole, dialect), options);
  return { ...place, delimiter: dialect.syntax.delimiter, rows };
}

/** The records from the header on, each with the line it starts on. */
async function* readRecords(name: string, text: AsyncIterable<string>, dialect: Dialect) {
  const { syntax, headerLine } = dialect;
  let line = headerLine;
  const records: GridLine[] = [];
  const parser = parse({
    ...LENIENT,
    ...syntax,
    max_record_size: MAX_ROW_BYTES,
    raw: true,
    on_record: (entry) => {
      const { record, raw } = entry as unknown as { record: string[]; raw: string };
      records.push(toGridLine(line, record, raw.endsWith('\n') ? raw.slice(0, -1) : raw, dialect));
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

function toGridLine(line: number, cells: string[], raw: string, dialect: Dialect): GridLine {
  const { syntax, escaped } = dialect;
  if (raw.includes(NONCHARACTER)) {
    const mended = (text: string) => text.replaceAll(NONCHARACTER, '\ufffd');
    const undecoded = cells.flatMap((cell, at) => (cell.includes(NONCHARACTER) ? [at] : []));
    return { ...toGridLine(line, cells.map(mended), mended(raw), dialect), undecoded };
  }
  if (escaped && raw.includes('\\')) return { line, cells: raw === '\\.' ? [] : cells.map(readEscapes), raw };
  // The lenient parser keeps the quotes of a cell that it could not close where it should.
  const doubtful = syntax.quote === false ? -1 : cells.findIndex((cell) => cell.startsWith('"'));
  if (doubtful < 0) return { line, cells, raw };
  try {
    return {
      line,
      cells: parseWhole(raw, { ...LENIENT, ...syntax, relax_quotes: false, trim: true })[0] ?? cells,
      raw,
    };
  } catch {
    return { line, cells, raw, unclosed: cells[doubtful].includes('\n') ? doubtful : undefined };
  }
}

function readEscapes(cell: string): string {
  return cell === '\\N' ? '' : cell.replace(/\\(.)/gs, (_, code: string) => ESCAPES[code] ?? code);
}
