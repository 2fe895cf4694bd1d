// Parses a block of whole lines of CSV. It also serves as a thread, so that a large file is parsed on every core.
import { CsvError, parse as parseWhole } from 'csv-parse/sync';
import type { CreateService } from '../engine/threads/thread.ts';
import { type Dialect, LENIENT } from './csv-dialect.ts';
import { type GridLine, UNCLOSED } from './grid.ts';

export const MAX_ROW_BYTES = 1 << 26;
const ESCAPES: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
/** Carries undecoded bytes through the parser, which works on UTF-8. */
const NONCHARACTER = '\ufdd0';

/** Lines count from 0 at the block's start. */
export interface ParsedBlock {
  records: GridLine[];
  /** How many lines those take. */
  lines: number;
  /** What is wrong with the record after them. `open` says that it only lacks a closing quote, which may yet come. */
  fault?: { reason: string; column?: number; open: boolean };
}

export interface BlockParser {
  parse(text: string): ParsedBlock;
}

export function parseBlock(text: string, dialect: Dialect): ParsedBlock {
  const block: ParsedBlock = { records: [], lines: 0 };
  try {
    parseWhole(text.isWellFormed() ? text : text.replace(/\p{Surrogate}/gu, NONCHARACTER), {
      ...LENIENT,
      ...dialect.syntax,
      max_record_size: MAX_ROW_BYTES,
      raw: true,
      on_record: (entry) => {
        const { record, raw } = entry as unknown as { record: string[]; raw: string };
        block.records.push(toGridLine(block.lines, record, raw.endsWith('\n') ? raw.slice(0, -1) : raw, dialect));
        for (let at = raw.indexOf('\n'); at >= 0; at = raw.indexOf('\n', at + 1)) block.lines++;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const open = error.code === 'CSV_QUOTE_NOT_CLOSED';
    const reason = open || error.code === 'CSV_MAX_RECORD_SIZE' ? UNCLOSED : error.message;
    block.fault = { reason, open, column: typeof error.index === 'number' ? error.index + 1 : undefined };
  }
  return block;
}

export const createService: CreateService<BlockParser, Dialect> = (dialect) => ({
  parse: (text) => parseBlock(text, dialect),
});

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
