import { Command } from 'commander';
import { writeOutput } from '../../files/output.ts';
import { addTargetFlags, type TargetFlags } from '../flags.ts';
import { checkNotToTerminal } from '../output-format.ts';
import { Reporter } from '../reporter.ts';
import { openTarget } from '../target.ts';

export function backupCommand(): Command {
  return addTargetFlags(new Command('backup').description('write a consistent copy of a store to one file'))
    .option('--model <file>', 'the ONNX model that the data folder is served with')
    .requiredOption('--out <file>', 'gzipped if it ends in .gz; - is standard output')
    .action(backup);
}

async function backup(flags: TargetFlags & { out: string }): Promise<void> {
  checkNotToTerminal(flags.out, 'a backup');
  using reporter = new Reporter();
  await using graph = await openTarget(flags, reporter, { liveGraph: false });
  await writeOutput(flags.out, graph.backup());
  if (flags.out !== '-') reporter.log.info(`wrote ${flags.out}`);
}
