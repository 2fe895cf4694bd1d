import { Command } from 'commander';
import { addMatchingFlags, type LinkFlags, type MatchingFlags } from '../matching/flags.ts';
import { runMatching } from '../matching/run.ts';

export function linkCommand(): Command {
  const command = new Command('link')
    .description('find the same things across some tables, and write every row with its group and its source')
    .argument('<files...>')
    .option('--source <column>', "the column that names each row's table (default: each file is one)")
    .option('--many', 'let a group have several rows of one source');
  return addMatchingFlags(command).action((files: string[], { source, many, ...flags }: MatchingFlags & LinkFlags) =>
    runMatching(files, flags, { source, many }),
  );
}
