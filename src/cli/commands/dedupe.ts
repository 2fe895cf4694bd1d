import { Command, Option } from 'commander';
import { refusal } from '../../engine/errors.ts';
import { openLocalEngine } from '../../engine/open.ts';
import { SHARES_NOTE } from '../../engine/training/drafts.ts';
import { KeptRows } from '../../files/kept-rows.ts';
import type { LoadTarget } from '../../files/load.ts';
import { Output } from '../../files/output.ts';
import { tableFormats } from '../../files/table-writer.ts';
import { readConfig } from '../config-file.ts';
import { type Member, readDuplicates } from '../duplicate-groups.ts';
import { addEngineFlags, addLoadFlags, type EngineFlags, type FileFlags } from '../flags.ts';
import { checkNotAnInput, firstLoad, load } from '../loading.ts';
import { chosenFormat, type OutputFlags } from '../output-format.ts';
import { counted, Reporter } from '../reporter.ts';
import { engineOptions } from '../target.ts';

const ADDED = ['kith_cluster', 'kith_score'];

type DedupeFlags = FileFlags & EngineFlags & OutputFlags;

export function dedupeCommand(): Command {
  const command = new Command('dedupe')
    .description('find the duplicates in some files, and write every row with its group')
    .argument('<files...>')
    .option('--out <file>', 'its extension gives the format; - is standard output', '-')
    .addOption(new Option('--format <format>', 'in place of the extension (default: csv)').choices(tableFormats));
  return addLoadFlags(addEngineFlags(command)).action(dedupe);
}

async function dedupe(files: string[], flags: DedupeFlags): Promise<void> {
  checkNotAnInput('--out', flags.out, [...files, flags.pairs, flags.config, flags.model]);
  const format = tableFormats.find((known) => known === (chosenFormat(flags) ?? 'csv'));
  if (!format) throw refusal(['--out'], `expected a table; the formats are ${tableFormats.join(', ')}`);
  using reporter = new Reporter();
  const rows = new KeptRows(ADDED, reporter.note);
  // A file that cannot be written is found out before the work, not after it.
  const output = await Output.open(flags.out);
  try {
    const members = await findDuplicates(files, flags, rows, reporter);
    const addedTo = (row: number) => {
      const member = members.get(rows.ids[row] ?? '');
      return member ? [member.group, Number(member.score.toFixed(4))] : [null, null];
    };
    for await (const text of rows.text(format, addedTo)) await output.write(text);
    await output.finish();
  } catch (error) {
    await output.discard();
    throw error;
  }
}

async function findDuplicates(
  files: string[],
  flags: DedupeFlags,
  rows: KeptRows,
  reporter: Reporter,
): Promise<Map<string, Member>> {
  const { log, progress } = reporter;
  const config = await readConfig(flags.config, reporter);
  // In a table to clean, a column named label is seldom the answer, unless a configuration leaves it nothing else to be.
  const label = flags.label ?? (config.checked.features === null ? false : undefined);
  const engine = await openLocalEngine({
    ...engineOptions(flags, reporter),
    log: {
      info: (message) => log.debug(message),
      warn: (message) => log.warn(message),
      error: (message) => log.error(message),
    },
    config: { ...config.input, labels: 'entity', refresh: 'manual' },
    load(loader) {
      const first = firstLoad(loader, config.checked, reporter);
      const target: LoadTarget = {
        ...first,
        idsHidden: true,
        declare: (features) => first.declare?.(features.filter(({ name }) => !ADDED.includes(name))),
        review: (entry) => rows.keep(entry),
      };
      return load(files, { ...flags, label }, target, reporter);
    },
  });
  try {
    const ids = rows.ids.filter((id) => id !== null);
    const members = await readDuplicates(engine, ids, progress);
    const groups = new Set(Array.from(members.values(), ({ group }) => group)).size;
    const share = `${members.size.toLocaleString('en-US')} of ${counted(rows.ids.length, 'row')}`;
    log.info(
      groups === 0
        ? `Found no duplicates in ${counted(rows.ids.length, 'row')}.`
        : `Found ${counted(groups, 'group')} of duplicates, with ${share}.`,
    );
    const { notes } = engine.state.snapshots.current.generation.shared.epoch.summary;
    for (const note of notes) if (!note.startsWith(SHARES_NOTE)) log.info(note);
    return members;
  } finally {
    await engine.close();
  }
}
