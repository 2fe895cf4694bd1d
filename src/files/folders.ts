import { readdir, stat } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import { fileError } from './row.ts';
import { describeFailure, Source } from './source.ts';

/** Spark, Hive and others leave markers and checksums beside their parts, under names that start like this. */
const HIDDEN = /^[._]/;
const TABLE_FILE = /\.(csv|tsv|json|jsonl|ndjson|parquet|parq|xlsx)(\.gz)?$|^part-|^\d+_\d+/i;
const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';

/**
 * The files at these paths, with each folder replaced by the part files in it and below it. A folder named `key=value`
 * gives its files a column, unless it holds all the files that were named.
 */
export async function sourcesAt(paths: readonly string[]): Promise<Source[]> {
  const foldersOf = (path: string) => dirname(path).split(sep);
  const common = foldersOf(paths[0] ?? '').filter((folder) => paths.every((path) => foldersOf(path).includes(folder)));
  const lists = paths.map(async (path) => {
    const isFolder = path !== '-' && (await stat(path).catch(() => undefined))?.isDirectory();
    const own = path.split(sep).slice(0, isFolder ? undefined : -1);
    const above = paths.length > 1 ? own.filter((folder) => !common.includes(folder)) : [];
    if (!isFolder) return [await Source.open(path, { partition: partitionOf(above) })];
    const parts = await listParts(path);
    if (parts.length === 0) throw fileError(path, 'is a folder with no CSV, JSON, Parquet or Excel files in it');
    const partition = (part: string) => partitionOf([...above, ...foldersOf(relative(path, part))]);
    return Promise.all(parts.map((part) => Source.open(part, { folder: path, partition: partition(part) })));
  });
  return (await Promise.all(lists)).flat();
}

/** In the order of their names, with `part-2` before `part-10`. */
async function listParts(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error) => {
    throw fileError(folder, describeFailure(error));
  });
  if (entries.some(({ name }) => name === '_delta_log' || name === '.hoodie')) {
    throw fileError(folder, 'is a Delta or Hudi table, whose files also hold deleted rows; export it to plain Parquet');
  }
  const parts: string[][] = [];
  for (const entry of entries.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))) {
    const path = join(folder, entry.name);
    if (HIDDEN.test(entry.name) && !entry.name.includes('=')) continue;
    if (entry.isDirectory()) parts.push(await listParts(path));
    else if (TABLE_FILE.test(entry.name) && !entry.name.startsWith('~$')) parts.push([path]);
  }
  return parts.flat();
}

function partitionOf(folders: string[]): Map<string, string> {
  const pairs = folders.flatMap((folder) => {
    const [, key, value] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
    return key === undefined ? [] : [[decode(key), value === HIVE_NULL ? '' : decode(value)] as const];
  });
  return new Map(pairs);
}

function decode(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll('%', ''), 'hex').toString());
}
