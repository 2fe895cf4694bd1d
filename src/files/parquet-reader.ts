import { isUtf8 } from 'node:buffer';
import { createWriteStream } from 'node:fs';
import { type FileHandle, mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type AsyncBuffer, parquetMetadataAsync, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { KithError } from '../engine/errors.ts';
import { fileError, type Row, type Table } from './row.ts';
import { describeFailure, type Source } from './source.ts';

const PARQUET_MAGIC = 'PAR1';
const ROWS_AT_ONCE = 1_000;
const parsers = { dateFromDays: (days: number) => new Date(days * 86_400_000).toISOString().split('T')[0] };

/** Reads one row group at a time. The index is at the end, so a pipe or a gzipped file is first copied to disk. */
export function openParquet(source: Source, bytes: AsyncIterable<Buffer>): Table {
  async function* rows() {
    let handle: FileHandle | undefined;
    try {
      handle = await openSeekable(source, bytes);
      yield* readGroups(await asBuffer(handle), (fraction) => {
        source.position = Math.round(fraction * (source.size ?? 0));
      });
    } catch (error) {
      if (error instanceof KithError) throw error;
      throw fileError(source.name, `cannot be read as Parquet: ${describeFailure(error)}`);
    } finally {
      await handle?.close();
    }
  }
  return { name: source.name, unit: 'row', rows: rows() };
}

async function openSeekable(source: Source, bytes: AsyncIterable<Buffer>): Promise<FileHandle> {
  if (source.size !== null) {
    const handle = await open(source.name);
    const { buffer } = await handle.read(Buffer.alloc(4), 0, 4, 0);
    if (buffer.toString('latin1') === PARQUET_MAGIC) {
      for await (const _ of bytes) break;
      return handle;
    }
    await handle.close();
  }
  const folder = await mkdtemp(join(tmpdir(), 'kith-'));
  try {
    await pipeline(bytes, createWriteStream(join(folder, 'copy')));
    return await open(join(folder, 'copy'));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function asBuffer(handle: FileHandle): Promise<AsyncBuffer> {
  const { size } = await handle.stat();
  return {
    byteLength: size,
    async slice(start, end = size) {
      const bytes = new Uint8Array(end - start);
      await handle.read(bytes, 0, bytes.length, start);
      return bytes.buffer;
    },
  };
}

async function* readGroups(file: AsyncBuffer, onProgress: (fraction: number) => void): AsyncGenerator<Row[]> {
  const metadata = await parquetMetadataAsync(file, { parsers });
  const names = parquetSchema(metadata)
    .children.map(({ element }) => element.name)
    .filter((name) => !/^__index_level_\d+__$/.test(name));
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = rowStart + Number(group.num_rows);
    let cells: unknown[][] = [];
    const onComplete = (result: unknown[][]) => {
      cells = result;
    };
    await parquetRead({
      file,
      metadata,
      columns: names,
      rowStart,
      rowEnd,
      compressors,
      parsers,
      utf8: false,
      onComplete,
    });
    for (let at = 0; at < cells.length; at += ROWS_AT_ONCE) {
      onProgress((rowStart + at) / Number(metadata.num_rows));
      const line = rowStart + at + 1;
      yield cells.slice(at, at + ROWS_AT_ONCE).map((row, i) => ({ line: line + i, names, values: row.map(toJson) }));
    }
    rowStart = rowEnd;
  }
}

function toJson(value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value === undefined || Number.isNaN(value)) return null;
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return value.toJSON();
  // Older writers do not mark their strings, so bytes are text wherever they can be.
  if (value instanceof Uint8Array)
    return Buffer.from(value).toString(isUtf8(value) && !value.includes(0) ? 'utf8' : 'base64');
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value as ArrayLike<unknown>, toJson);
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, toJson(member)]));
}
