import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import type { Rows } from './cells/spelled.ts';

const GROUP_CELLS = 500_000;

type Scalar = 'boolean' | 'integer' | 'double' | 'string';
/** The narrowest type that holds some values. `none` holds only nulls, and `json` anything. */
type Kind = Scalar | 'none' | 'json' | { element: Scalar | 'none' };

const ELEMENTS: Record<Exclude<Kind, object>, Partial<SchemaElement>> = {
  boolean: { type: 'BOOLEAN' },
  integer: { type: 'INT64' },
  double: { type: 'DOUBLE' },
  string: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  none: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  json: { type: 'BYTE_ARRAY', converted_type: 'JSON' },
};

/** A Parquet file. A column's type depends on all its values, so the row groups wait in temporary files until it is known. */
export async function* parquetBytes(
  columns: readonly string[],
  chunks: AsyncIterable<Rows>,
): AsyncGenerator<Uint8Array> {
  const folder = await mkdtemp(join(tmpdir(), 'kith-'));
  try {
    const kinds: Kind[] = columns.map(() => 'none');
    const paths: string[] = [];
    for await (const rows of rowGroups(chunks)) {
      const group = columns.map((_, at) => rows.map((row) => row[at] ?? null));
      for (const [at, cells] of group.entries()) kinds[at] = cells.map(kindOf).reduce(widen, kinds[at]);
      paths.push(join(folder, String(paths.length)));
      await writeFile(paths[paths.length - 1], serialize(group));
    }

    const bytes = new DrainedWriter();
    const schema = [
      { name: 'root', num_children: columns.length },
      ...columns.flatMap((name, at) => schemaOf(name, kinds[at])),
    ];
    const writer = new ParquetWriter({ writer: bytes, schema });
    for (const path of paths) {
      const group: unknown[][] = deserialize(await readFile(path));
      const columnData = columns.map((name, at) => ({
        name,
        data: group[at].map((cell) => toStored(cell, kinds[at])),
      }));
      await writer.write({ columnData, rowGroupSize: group[0].length });
      yield bytes.drain();
    }
    await writer.finish();
    yield bytes.drain();
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

class DrainedWriter extends ByteWriter {
  /** The bytes written since the last call. */
  drain(): Uint8Array {
    const bytes = new Uint8Array(this.buffer.slice(0, this.index));
    this.index = 0;
    return bytes;
  }
}

async function* rowGroups(chunks: AsyncIterable<Rows>): AsyncGenerator<Rows> {
  let group: Rows[number][] = [];
  let cells = 0;
  for await (const rows of chunks) {
    for (const row of rows) {
      group.push(row);
      for (const cell of row) cells += Array.isArray(cell) ? cell.length : 1;
      if (cells < GROUP_CELLS) continue;
      yield group;
      [group, cells] = [[], 0];
    }
  }
  if (group.length > 0) yield group;
}

function kindOf(value: unknown): Kind {
  if (value === null) return 'none';
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'integer' : 'double';
  if (typeof value !== 'object') return typeof value === 'boolean' ? 'boolean' : 'string';
  const element = Array.isArray(value) ? value.map(kindOf).reduce(widen, 'none') : 'json';
  return typeof element === 'object' || element === 'json' ? 'json' : { element };
}

/** Text beside numbers makes a column of JSON, so that each value reads back with its own type. */
function widen(a: Kind, b: Kind): Kind {
  if (a === b || b === 'none') return a;
  if (a === 'none') return b;
  if (typeof a === 'object' && typeof b === 'object') {
    const element = widen(a.element, b.element);
    return typeof element === 'object' || element === 'json' ? 'json' : { element };
  }
  return [a, b].every((kind) => kind === 'integer' || kind === 'double') ? 'double' : 'json';
}

function schemaOf(name: string, kind: Kind): SchemaElement[] {
  if (typeof kind === 'string') return [{ name, repetition_type: 'OPTIONAL', ...ELEMENTS[kind] }];
  return [
    { name, repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    ...schemaOf('element', kind.element),
  ];
}

function toStored(value: unknown, kind: Kind): unknown {
  if (value === null) return null;
  if (typeof kind === 'object') return (value as unknown[]).map((element) => toStored(element, kind.element));
  return kind === 'integer' ? BigInt(value as number) : value;
}
