import { Command } from 'commander';
import { Client } from '../client.ts';
import { addServerFlags, list, type ServerFlags } from '../flags.ts';
import { keepConnected } from '../reconnect.ts';
import { Reporter } from '../reporter.ts';
import { stopSignal } from '../stop.ts';
import { Database } from '../sync/database.ts';
import { Mirror } from '../sync/mirror.ts';
import { Slot } from '../sync/slot.ts';
import { Sync, type SyncOptions } from '../sync/sync.ts';

interface SyncFlags extends ServerFlags, SyncOptions {
  drop?: boolean;
  skipBadRows?: boolean;
}

export function syncCommand(): Command {
  const command = new Command('sync')
    .description('copy a PostgreSQL table into a running server, and follow its changes')
    .argument('<database>', 'postgres://USER@HOST/DATABASE; the password may be in PGPASSWORD')
    .requiredOption('--table <table>', 'the table, as in SQL; its primary key gives the ids')
    .option('--label <column>', 'the column of labels (default: label)')
    .option('--no-label', 'read a column named label as a feature')
    .option('--ignore <columns>', 'columns to leave out, separated by commas', list)
    .option('--prefix <text>', "put this before each id, to keep the table's points apart from others", '')
    .option('--skip-bad-rows', 'warn of a row that the server refuses, and go on without it')
    .option('--slot <name>', 'the replication slot and its publication (default: kith_TABLE)')
    .option('--recopy', 'copy the table again, and delete the points that have no row')
    .option('--drop', 'drop the slot and the publication, and exit');
  return addServerFlags(command).action(syncTable);
}

async function syncTable(address: string, flags: SyncFlags): Promise<void> {
  using reporter = new Reporter();
  const { log } = reporter;
  const mirror = new Mirror(new Client(flags.url, flags.token), flags.skipBadRows ? log : null);
  // A database that cannot be reached at the start is more likely a mistake than an outage.
  {
    await using database = await Database.open(address);
    if (flags.drop) return log.info(await new Slot(database, flags).drop());
  }
  // Nothing is confirmed before it is stored, so any moment is a good one to stop.
  stopSignal().addEventListener('abort', () => process.exit(0));
  const sync = new Sync(mirror, flags, reporter);
  await keepConnected(log, async (working) => {
    await using database = await Database.open(address);
    await sync.follow(database, working);
  });
}
