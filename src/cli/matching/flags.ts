import { type Command, Option } from 'commander';
import { tableFormats } from '../../files/table-writer.ts';
import { addEngineFlags, addLoadFlags, type EngineFlags, type FileFlags, wholeNumber } from '../flags.ts';
import type { OutputFlags } from '../output-format.ts';

export interface MatchingFlags extends FileFlags, EngineFlags, Partial<OutputFlags> {
  merged?: string;
  review?: boolean;
  port: number;
}

/** What `kith link` asks beyond `kith dedupe`. */
export interface LinkFlags {
  /** The column that tells each row's source. Without one, each file is a source. */
  source?: string;
  many?: boolean;
}

/** For `kith dedupe` and `kith link`. */
export function addMatchingFlags(command: Command): Command {
  command
    .option('--out <file>', 'every row with its group; its extension gives the format (default: standard output)')
    .addOption(new Option('--format <format>', 'in place of the extension (default: csv)').choices(tableFormats))
    .option('--merged <file>', "one row for each entity, with each column's best value")
    .option('--review', 'open the result in the explorer, to mend it and download it')
    .option('--port <port>', 'for --review; 0 takes any free port', wholeNumber(0, 65_535), 0);
  return addLoadFlags(addEngineFlags(command));
}
