// Prints a CSV file that has an id column, keeping only the first row of each group of duplicates. It needs no labels.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { kith } from './kith-command.ts';

const file = process.argv[2] ?? join(import.meta.dirname, 'products.csv');
const rows = parse<Record<string, string>>(readFileSync(file), { columns: true, bom: true });
if (!rows.every((row) => 'id' in row)) throw new Error(`${file} needs a column named "id"`);

const data = mkdtempSync(join(tmpdir(), 'kith-example-'));
const clusterOf = new Map<string, string>();
try {
  kith('import', file, '--data', data);
  const members: { id: string; cluster: string }[] = JSON.parse(
    kith('export', 'clusters', '--data', data, '--format', 'json'),
  );
  for (const { id, cluster } of members) clusterOf.set(id, cluster);
} finally {
  rmSync(data, { recursive: true });
}

const firstOf = new Map<string, string>();
const kept = rows.filter(({ id }) => {
  const cluster = clusterOf.get(id.trim());
  if (cluster === undefined) return true;
  const first = firstOf.get(cluster);
  if (first === undefined) firstOf.set(cluster, id);
  else console.error(`dropped ${id}, a duplicate of ${first}`);
  return first === undefined;
});
process.stdout.write(stringify(kept, { header: true }));
