import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { pairwiseScores } from '../graph-quality/measures.mjs';
import { readSet } from '../quality/sets.mjs';

export const KITH = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), 'kith-dedupe-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export const readCsv = (path) =>
  parse(path.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path), { columns: true });

export function writeCsv(name, rows) {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  writeFileSync(join(scratch, name), stringify(rows, { header: true, columns, cast: { boolean: String } }));
  return join(scratch, name);
}

const readTruth = (folder) => new Map(parse(readFileSync(join(folder, 'truth.csv')), { from: 2 }));

/** A folder with `records.csv`, which may be compressed, and `truth.csv`. The truth is from id to entity. */
export function tableIn(folder) {
  const file = ['records.csv', 'records.csv.gz'].map((name) => join(folder, name)).find(existsSync);
  return { file, truth: readTruth(folder) };
}

/** A table of `matching/`, or a labelled set as a plain table with no labels and no configuration. */
export function table(name) {
  const folder = join(process.env.KITH_DATA, 'matching', name);
  if (existsSync(folder)) return tableIn(folder);
  const { points } = readSet(name);
  const rows = points.map(({ id, features }) => ({ id, ...features }));
  const labelled = points.filter(({ label }) => label !== null).map(({ id, label }) => [id, label]);
  const truth = new Map([...labelled, ...readTruth(join(process.env.KITH_DATA, name))]);
  return { file: writeCsv(`${name}.csv`, rows), truth };
}

/** Runs `kith dedupe` as a user would. The groups are from id to group, for the rows that have one. */
export function dedupe(file, ...flags) {
  const out = join(scratch, 'out.csv');
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [KITH, 'dedupe', file, '--out', out, ...flags]);
  if (status !== 0) throw new Error(`kith dedupe failed on ${file}: ${stderr}`);
  const seconds = (performance.now() - start) / 1000;
  return { seconds, groups: readGroups(out) };
}

export function readGroups(path) {
  return new Map(readCsv(path).flatMap(({ id, kith_cluster }) => (kith_cluster === '' ? [] : [[id, kith_cluster]])));
}

export function falsePairs(truth, groups) {
  const [inGroup, inBoth] = [new Map(), new Map()];
  let wrong = 0;
  for (const [id, group] of groups) {
    if (!truth.has(id)) continue;
    const both = `${group} ${truth.get(id)}`;
    wrong += (inGroup.get(group) ?? 0) - (inBoth.get(both) ?? 0);
    inGroup.set(group, (inGroup.get(group) ?? 0) + 1);
    inBoth.set(both, (inBoth.get(both) ?? 0) + 1);
  }
  return wrong;
}

export function grade(truth, groups) {
  const scores = Object.entries(pairwiseScores(truth, groups));
  return Object.fromEntries(scores.map(([name, value]) => [name, Number(value.toFixed(1))]));
}
