import { Command } from 'commander';
import { KithError } from '../../engine/errors.ts';
import { noConfig, readConfig } from '../config-file.ts';
import { addEngineFlags, addLoadFlags, addTargetFlags, type FileFlags, type TargetFlags } from '../flags.ts';
import { firstLoad, load } from '../loading.ts';
import { Reporter } from '../reporter.ts';
import { openTarget } from '../target.ts';

export function importCommand(): Command {
  const command = new Command('import')
    .description('add or replace points and judgements, in a running server or a data folder')
    .argument('[files...]');
  return addLoadFlags(addEngineFlags(addTargetFlags(command))).action(importFiles);
}

async function importFiles(files: string[], flags: FileFlags & TargetFlags): Promise<void> {
  if (files.length === 0 && flags.pairs === undefined) {
    throw new KithError('BAD_USER_INPUT', 'name a file to import, or - for standard input');
  }
  using reporter = new Reporter();
  const config = flags.data === undefined ? noConfig : await readConfig(flags.config, reporter);
  let loaded = false;
  await using graph = await openTarget(flags, reporter, {
    config: config.input,
    liveGraph: false,
    load(loader) {
      loaded = true;
      return load(files, flags, firstLoad(loader, config.checked, reporter), reporter);
    },
  });
  if (!loaded) await load(files, flags, await graph.loadTarget(), reporter, { durable: true });
}
