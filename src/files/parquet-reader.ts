import { isUtf8 } from 'node:buffer';
import { createWriteStream } from 'node:fs';
import { type FileHandle, mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import {
  type AsyncBuffer,
  type FileMetaData,
  parquetMetadataAsync,
  parquetReadObjects,
  parquetSchema,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { z } from 'zod';
import { describe, KithError } from '../engine/errors.ts';
import { parseJsonCell } from './cells/lists.ts';
import { takeOverDecimals } from './parquet-decimals.ts';
import { fileError, isIgnored, type ReadOptions, type Row, type Table } from './row.ts';
import { describeFailure, type Source } from './source.ts';

const PARQUET_MAGIC = 'PAR1';
const ROWS_AT_ONCE = 1_000;
const parsers = { dateFromDays: (days: number) => new Date(days * 86_400_000).toISOString().split('T')[0] };

/** Reads one row group at a time. The index is at the end, so a pipe or a gzipped file is first copied to disk. */
export function openParquet(source: Source, bytes: AsyncIterable<Buffer>, options: ReadOptions): Table {
  const spelled = new Set<string>();
  async function* rows() {
    let handle: FileHandle | undefined;
    try {
      handle = await openSeekable(source, bytes);
      yield* readGroups(source, await asBuffer(handle), spelled, options);
    } catch (error) {
      if (error instanceof KithError) throw error;
      throw fileError(source.name, `cannot be read as Parquet: ${describeFailure(error)}`);
    } finally {
      await handle?.close();
    }
  }
  return { name: source.name, unit: 'row', spelled, rows: rows() };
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

/** Adds the columns that hold decimals to `spelled`. */
async function* readGroups(source: Source, file: AsyncBuffer, spelled: Set<string>, options: ReadOptions) {
  const metadata = await parquetMetadataAsync(file, { parsers });
  const stored = parquetSchema(metadata)
    .children.map((node) => ({ name: node.element.name, convert: takeOverDecimals(node) }))
    .filter(({ name }) => !/^__index_level_[1-9]\d*__$/.test(name));
  for (const { name, convert } of stored) if (convert) spelled.add(name);
  const range = namedRange(metadata);
  const names = [
    ...stored.map(({ name }) => (name === '__index_level_0__' ? '' : name)),
    ...(range ? [range.name] : []),
  ];

  async function readColumn({ name, convert }: (typeof stored)[number], rowStart: number, rowEnd: number) {
    const request = { file, metadata, columns: [name], rowStart, rowEnd, compressors, parsers, utf8: false };
    try {
      const cells = (await parquetReadObjects(request)).map((row) => row[name]);
      return convert ? cells.map(convert) : cells;
    } catch (error) {
      if (isIgnored(name, options)) return [];
      const reason = `cannot be read as Parquet: ${describeFailure(error)}; --ignore leaves the column out`;
      throw fileError(`${source.name}, column ${describe(name)}`, reason);
    }
  }

  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const count = Number(group.num_rows);
    const columns: unknown[][] = [];
    for (const column of stored) columns.push(await readColumn(column, rowStart, rowStart + count));
    for (let first = 0; first < count; first += ROWS_AT_ONCE) {
      source.position = Math.round(((rowStart + first) / Number(metadata.num_rows)) * (source.size ?? 0));
      yield Array.from({ length: Math.min(ROWS_AT_ONCE, count - first) }, (_, i): Row => {
        const values = columns.map((cells) => toJson(cells[first + i]));
        if (range) values.push(range.start + range.step * (rowStart + first + i));
        return { line: rowStart + first + i + 1, names, values };
      });
    }
    rowStart += count;
  }
}

const pandasRange = z.object({ name: z.string(), start: z.int(), stop: z.int(), step: z.int() });

/** pandas stores an index of evenly spaced numbers only in its metadata. One that has a name is a column. */
function namedRange({ key_value_metadata: entries, num_rows }: FileMetaData): z.infer<typeof pandasRange> | undefined {
  const pandas = parseJsonCell(entries?.find(({ key }) => key === 'pandas')?.value ?? '');
  const range = z.object({ index_columns: z.tuple([pandasRange]) }).safeParse(pandas).data?.index_columns[0];
  // A program that has filtered or split the rows may have copied the metadata as it was.
  return range && Math.ceil((range.stop - range.start) / range.step) === Number(num_rows) ? range : undefined;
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
