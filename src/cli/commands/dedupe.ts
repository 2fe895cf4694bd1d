import { Command } from 'commander';
import { addMatchingFlags, type MatchingFlags } from '../matching/flags.ts';
import { runMatching } from '../matching/run.ts';

export function dedupeCommand(): Command {
  const command = new Command('dedupe')
    .description('find the duplicates in some files, and write every row with its group')
    .argument('<files...>');
  return addMatchingFlags(command).action((files: string[], flags: MatchingFlags) => runMatching(files, flags));
}
