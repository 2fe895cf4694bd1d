import type { JudgementInput } from '../engine/engine.ts';
import { describe } from '../engine/errors.ts';
import { CellError, Missing } from './cells/text.ts';
import { type Entry, readId } from './entry.ts';
import { fileError, foldName, type ReadOptions, type Row, type Table } from './row.ts';
import { dropPointZero } from './shapes/whole-numbers.ts';
import { peek, type Source } from './source.ts';
import { openTable } from './table-reader.ts';

const COLUMNS = ['a', 'b', 'similar'];
const SURVEYED_ROWS = 50_000;

/** The judgements in a file with the columns `a`, `b` and `similar`. Other columns are passed over. */
export async function* readPairs(source: Source, options: ReadOptions): AsyncGenerator<Entry<JudgementInput>[]> {
  const table = await openTable(source, true, new Set(COLUMNS), options);
  const [first, chunks] = await peek(table.rows, SURVEYED_ROWS);
  const reshape = dropPointZero({ table, rows: first.flat(), missing: new Missing([]), options });
  for await (const rows of chunks) yield rows.map((row) => ({ ...toJudgement(table, reshape?.(row) ?? row), row }));
}

function toJudgement(table: Table, row: Row): Entry<JudgementInput> {
  if (row.fault) return { table, row, fault: row.fault };
  const names = row.names.map(foldName);
  if (table.delimiter !== undefined && !COLUMNS.every((name) => names.includes(name))) {
    throw fileError(table.name, `expected the columns a, b and similar, got ${row.names.join(', ')}`);
  }
  let column = '';
  const at = (name: string) => {
    column = name;
    return names.indexOf(name);
  };
  try {
    const [a, b] = [readId(table, row, at('a')), readId(table, row, at('b'))];
    return { table, row, item: { a, b, similar: readVerdict(row.values[at('similar')]) } };
  } catch (error) {
    if (!(error instanceof CellError)) throw error;
    return { table, row, fault: { column, reason: error.message } };
  }
}

/** JSON's null withdraws a judgement. */
function readVerdict(value: unknown): boolean | null {
  if (value === null) return null;
  const word = typeof value === 'object' ? '' : String(value).trim();
  if (/^(true|t|yes|y|1(\.0+)?)$/i.test(word)) return true;
  if (/^(false|f|no|n|0(\.0+)?)$/i.test(word)) return false;
  throw new CellError(`expected true or false, got ${describe(value)}`);
}
