// What `kith dedupe` and `kith link` do.
import { resolve } from 'node:path';
import { refusal } from '../../engine/errors.ts';
import { SHARES_NOTE } from '../../engine/training/drafts.ts';
import { Output, writeOutput } from '../../files/output.ts';
import { type TableFormat, tableFormats } from '../../files/table-writer.ts';
import { readDuplicates } from '../duplicate-groups.ts';
import { checkNotAnInput } from '../loading.ts';
import { chosenFormat } from '../output-format.ts';
import { Reporter } from '../reporter.ts';
import type { LinkFlags, MatchingFlags } from './flags.ts';
import { openTables } from './open-tables.ts';
import { Results } from './results.ts';

/** A table to write, and where. */
interface Destination {
  table: 'rows' | 'merged';
  path: string;
  format: TableFormat;
}

function destinationsOf(files: string[], flags: MatchingFlags): Destination[] {
  // Standard output is taken when the merged rows go there, or the address of the review.
  const { merged, out = flags.review || merged === '-' ? undefined : '-' } = flags;
  if (out !== undefined && merged !== undefined && resolve(out) === resolve(merged))
    throw refusal(['--merged'], 'is the same as --out; name another file');
  const asked = [
    { table: 'rows', flag: '--out', path: out, format: flags.format },
    { table: 'merged', flag: '--merged', path: merged, format: merged === '-' ? flags.format : undefined },
  ] as const;
  return asked.flatMap(({ table, flag, path, format: named }) => {
    if (path === undefined) return [];
    if (flags.review && path === '-') throw refusal([flag], 'must name a file when --review is given');
    checkNotAnInput(flag, path, [...files, flags.pairs, flags.config, flags.model]);
    const wanted = chosenFormat({ out: path, format: named }, flag) ?? 'csv';
    const format = tableFormats.find((known) => known === wanted);
    if (!format) throw refusal([flag], `expected a table; the formats are ${tableFormats.join(', ')}`);
    return { table, path, format };
  });
}

/** The server's modules are slow to load. The compiler rewrites this path only outside a block that has `using`. */
const loadReview = async () => (await import('./review.ts')).review;

export async function runMatching(files: string[], flags: MatchingFlags, link?: LinkFlags): Promise<void> {
  const destinations = destinationsOf(files, flags);
  using reporter = new Reporter();
  // A file that cannot be written is found out before the work, not after it.
  const outputs: Output[] = [];
  try {
    for (const { path } of destinations) outputs.push(await Output.open(path));
    const { engine, rows } = await openTables(files, flags, link, reporter);
    const ids = rows.ids.filter((id) => id !== null);
    const group = async () =>
      new Results(rows, await readDuplicates(engine, ids, reporter.progress), link !== undefined);
    async function write(results: Results): Promise<void> {
      for (const { table, path, format } of destinations)
        await writeOutput(outputs.shift() ?? path, results[table](format));
    }

    try {
      const results = await group();
      const { notes } = engine.state.snapshots.current.generation.shared.epoch.summary;
      for (const line of [...results.summary(), ...notes]) if (!line.startsWith(SHARES_NOTE)) reporter.log.info(line);
      // Writing a large table takes memory, which the engine can give back first.
      if (!flags.review) await engine.close();
      await write(results);
      if (!flags.review) return;
      const reviewed = await (await loadReview())({ engine, results, group }, flags.port, reporter);
      if (reviewed) await write(reviewed);
    } finally {
      await engine.close();
    }
  } finally {
    for (const output of outputs) await output.discard();
  }
}
