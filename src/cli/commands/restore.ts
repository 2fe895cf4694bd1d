import { Command } from 'commander';
import { restoreBackup } from '../../engine/storage/backup.ts';
import { Source } from '../../files/source.ts';

export function restoreCommand(): Command {
  return new Command('restore')
    .description('make a data folder from a backup')
    .argument('<file>', 'gzipped or not; - is standard input')
    .requiredOption('--data <dir>', 'a new or empty folder')
    .action(restore);
}

async function restore(path: string, { data }: { data: string }): Promise<void> {
  const source = await Source.open(path);
  await restoreBackup(source.bytes(true), data);
  console.error(`restored ${source.name} into ${data}`);
}
