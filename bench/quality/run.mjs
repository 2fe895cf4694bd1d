// node bench/quality/run.mjs [matching] [neighbors] [active] [paper] [interop]
import { fileURLToPath } from 'node:url';
import { activeLearning } from './active.mjs';
import { interop } from './interop.mjs';
import { matching } from './matching.mjs';
import { neighbors } from './neighbors.mjs';
import { paper } from './paper.mjs';

const PARTS = { matching, neighbors, active: activeLearning, paper, interop };

/** Prints a table for each part, and gives every row. A row with a target has `met`. */
export async function run(names = Object.keys(PARTS)) {
  const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown) throw new Error(`unknown part "${unknown}"; expected some of ${Object.keys(PARTS).join(', ')}`);
  const all = [];
  for (const part of names) {
    const rows = await PARTS[part]();
    console.log(`\n${part}`);
    console.table(rows);
    all.push(...rows.map((row) => ({ part, ...row })));
  }
  return all;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const rows = await run(process.argv.length > 2 ? process.argv.slice(2) : undefined);
  if (rows.some(({ met }) => met === false)) process.exitCode = 1;
}
