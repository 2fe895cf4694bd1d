import { createRequire } from 'node:module';
import { Command } from 'commander';
import { KithError } from '../engine/errors.ts';
import { ReaderGone } from '../files/output.ts';

const commands = {
  serve: async () => (await import('./commands/serve.ts')).serveCommand(),
  dedupe: async () => (await import('./commands/dedupe.ts')).dedupeCommand(),
  link: async () => (await import('./commands/link.ts')).linkCommand(),
  import: async () => (await import('./commands/import.ts')).importCommand(),
  export: async () => (await import('./commands/export.ts')).exportCommand(),
  sync: async () => (await import('./commands/sync.ts')).syncCommand(),
  alerts: async () => (await import('./commands/alerts.ts')).alertsCommand(),
  build: async () => (await import('./commands/build.ts')).buildCommand(),
  infer: async () => (await import('./commands/infer.ts')).inferCommand(),
  backup: async () => (await import('./commands/backup.ts')).backupCommand(),
  restore: async () => (await import('./commands/restore.ts')).restoreCommand(),
};

/** Given the name of a command, it loads only that one, since the server's modules are slow to load. */
export async function createProgram(name = ''): Promise<Command> {
  const { version, description } = createRequire(import.meta.url)('../../package.json');
  const program = new Command('kith').description(description).version(version);
  const needed = Object.hasOwn(commands, name) ? [commands[name as keyof typeof commands]] : Object.values(commands);
  for (const create of needed) program.addCommand(await create());
  return program;
}

/** A refusal is printed as its message, and a bug with its stack. Either exits with status 1. */
export async function runProgram(argv: string[]): Promise<void> {
  try {
    await (await createProgram(argv[2])).parseAsync(argv);
  } catch (error) {
    if (error instanceof ReaderGone) return;
    console.error('error:', error instanceof KithError ? error.message : error);
    process.exitCode = 1;
  } finally {
    // A command that stopped part-way through standard input would otherwise wait for its end.
    if (argv.includes('-')) process.stdin.destroy();
  }
}
