import { availableParallelism } from 'node:os';
import { startThread, type Thread } from '../engine/threads/thread.ts';
import { type BlockParser, MAX_ROW_BYTES, type ParsedBlock, parseBlock } from './csv-block.ts';
import { type Dialect, sniffDialect } from './csv-dialect.ts';
import { gridRows, notePreamble } from './grid.ts';
import { fileError, type ReadOptions, type Table } from './row.ts';
import { peek } from './source.ts';

const HEAD_CHARACTERS = 1 << 16;
/** Threads take over after this much text. More than a few would only wait for the one that takes the rows in. */
const [THREADS_FROM, MOST_THREADS] = [1 << 22, 3];
const BLOCKS_A_THREAD = 2;

/** How many threads may parse, this one included, and after how many characters the others start. */
type Sharing = { threads?: number; from?: number };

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
  const rows = gridRows(place, readRecords(name, whole, dialect, { threads: options.threads }), options);
  return { ...place, delimiter: dialect.syntax.delimiter, rows };
}

/** The text after its first `skip` lines, in blocks that end where a line does. */
async function* blocksOf(text: AsyncIterable<string>, skip: number): AsyncGenerator<string> {
  let rest = '';
  for await (let chunk of text) {
    for (; skip > 0 && chunk.includes('\n'); skip--) chunk = chunk.slice(chunk.indexOf('\n') + 1);
    if (skip > 0) continue;
    // A line that is too long is handed on as it is, for the parser to refuse.
    const end = rest.length > MAX_ROW_BYTES ? chunk.length : chunk.lastIndexOf('\n') + 1;
    if (end > 0) yield rest + chunk.slice(0, end);
    rest = end > 0 ? chunk.slice(end) : rest + chunk;
  }
  yield rest;
}

/** Each block, parsed as if a record began at its start. `parsed` is absent where no thread has done that. */
async function* parsedAhead(blocks: AsyncIterable<string>, dialect: Dialect, sharing: Sharing) {
  const { threads: allowed = availableParallelism(), from = THREADS_FROM } = sharing;
  const threads: Thread<BlockParser>[] = [];
  const ahead: { text: string; parsed?: Promise<ParsedBlock | undefined> }[] = [];
  let [read, sent] = [0, 0];
  try {
    for await (const text of blocks) {
      read += text.length;
      while (read > from && threads.length < Math.min(MOST_THREADS, allowed - 1)) {
        threads.push(startThread({ module: '../files/csv-block', setup: dialect, inline: false, onDeath() {} }));
      }
      const parsed = threads[sent++ % threads.length]?.call('parse', text).catch(() => undefined);
      if (ahead.push({ text, parsed }) > BLOCKS_A_THREAD * threads.length) yield* ahead.splice(0, 1);
    }
    yield* ahead;
  } finally {
    await Promise.all(threads.map((thread) => thread.close()));
  }
}

/** The records from the header on, each with the line it starts on. */
export async function* readRecords(name: string, text: AsyncIterable<string>, dialect: Dialect, sharing: Sharing = {}) {
  let line = dialect.headerLine;
  /** The text from the start of a record whose quote is still open, and how long it was when last parsed. */
  let [open, tried] = ['', 0];
  function* take(block: string, { records, lines, fault }: ParsedBlock, last: boolean) {
    for (const record of records) record.line += line;
    line += lines;
    yield records;
    if (fault && (last || !fault.open))
      throw fileError(`${name}, line ${line}${fault.column ? `, column ${fault.column}` : ''}`, fault.reason);
    let start = 0;
    for (let passed = 0; fault && passed < lines; passed++) start = block.indexOf('\n', start) + 1;
    open = fault ? block.slice(start) : '';
    tried = open.length;
  }
  for await (const { text: block, parsed } of parsedAhead(blocksOf(text, line - 1), dialect, sharing)) {
    if (open === '') yield* take(block, (await parsed) ?? parseBlock(block, dialect), false);
    else {
      open += block;
      // Waiting until it has doubled keeps a quote that is never closed from making this quadratic.
      if (open.length >= 2 * tried) yield* take(open, parseBlock(open, dialect), false);
    }
  }
  if (open !== '') yield* take(open, parseBlock(open, dialect), true);
}
