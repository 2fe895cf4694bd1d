import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { openSources } from '../../src/files/load.ts';
import { PointFiles } from '../../src/files/point-files.ts';

const root = mkdtempSync(join(tmpdir(), 'kith-files-'));
afterAll(() => rmSync(root, { recursive: true, force: true }));

export function scratchPath(name) {
  return join(mkdtempSync(join(root, 'case-')), name);
}

export function fileOf(content, name = 'data.csv') {
  const path = scratchPath(name);
  writeFileSync(path, content);
  return path;
}

/** Reads files as a first load would. `types` is a configuration, from feature name to type, or with `closed: false` a store's types. */
export async function readPaths(paths, { types, closed = types !== undefined, ...options } = {}) {
  const notes = new Set();
  const features = Object.entries(types ?? {}).map(([name, type]) => ({ name, type }));
  const sources = await openSources(paths);
  const note = (message) => notes.add(message);
  const files = await PointFiles.survey(sources, { features, closed }, { ...options, note });
  const [points, faults] = [[], []];
  for await (const entries of files.entries()) {
    for (const { item, row, fault } of entries) {
      if (fault) faults.push({ line: row.line, ...fault });
      else points.push(item);
    }
  }
  return {
    points,
    faults,
    types: Object.fromEntries(files.inferred.map(({ name, type }) => [name, type])),
    notes: [...notes].join('\n'),
    column: (name) => points.map(({ features }) => features[name]),
  };
}

export function read(content, { name, ...options } = {}) {
  return readPaths([fileOf(content, name)], options);
}

/** Reads cells as the one feature, `x`, of a CSV file. */
export async function readCells(cells, { separator = ',', ...options } = {}) {
  const rows = cells.map((cell, i) => `p${i}${separator}"${cell.replaceAll('"', '""')}"\n`);
  const result = await read(`id${separator}x\n${rows.join('')}`, options);
  return { ...result, values: result.column('x'), type: result.types.x };
}
