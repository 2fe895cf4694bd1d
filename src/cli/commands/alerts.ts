import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { Command, InvalidArgumentError } from 'commander';
import { KithError, refusal } from '../../engine/errors.ts';
import { Output, ReaderGone } from '../../files/output.ts';
import { describeFailure } from '../../files/source.ts';
import { Client } from '../client.ts';
import { addServerFlags, type ServerFlags } from '../flags.ts';
import { AlertsDocument } from '../generated/operations.ts';
import { keepConnected } from '../reconnect.ts';
import { Reporter } from '../reporter.ts';
import { stopSignal } from '../stop.ts';

interface AlertsFlags extends ServerFlags {
  label: string;
  minScore: number;
  exec?: string;
  cursor?: string;
}

export function alertsCommand(): Command {
  const command = new Command('alerts')
    .description('print each unlabelled point that comes within reach of a label, as a line of JSON')
    .requiredOption('--label <label>', 'the label of the known points')
    .option('--min-score <score>', 'the weakest chain that counts', score, 0.5)
    .option('--exec <command>', 'give each alert to this shell command on standard input, in place of printing it')
    .option('--cursor <file>', 'where to keep the place (default: ./kith-alerts-LABEL.cursor)');
  return addServerFlags(command).action(followAlerts);
}

function score(text: string): number {
  if (text.trim() !== '' && Number(text) >= 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError('Expected a number from 0 to 1.');
}

/** The cursor is stored only once its whole batch is handed over, so a crash repeats alerts and never loses one. */
async function followAlerts({ label, minScore, exec, url, token, cursor }: AlertsFlags): Promise<void> {
  using reporter = new Reporter();
  const client = new Client(url, token ?? process.env.KITH_READ_TOKEN);
  const file = cursor ?? `kith-alerts-${encodeURIComponent(label)}.cursor`;
  let after = await readCursor(file);
  // A file that cannot be written must show before any alert is acted on.
  await (await Output.open(file)).discard();

  const stop = stopSignal();
  let handing = false;
  const exitIfStopped = () => stop.aborted && process.exit(0);
  stop.addEventListener('abort', () => handing || exitIfStopped());
  process.stdout.on('error', () => {});

  async function handOver(lines: string[]): Promise<void> {
    if (exec === undefined) return print(lines.join(''));
    for (const line of lines) {
      exitIfStopped();
      await run(exec, line);
    }
  }

  await keepConnected(reporter.log, async (working) => {
    try {
      for await (const { alerts: batch } of client.subscribe(AlertsDocument, { label, minScore, after })) {
        working();
        handing = true;
        await handOver(batch.alerts.map((alert) => `${JSON.stringify(alert)}\n`));
        after = batch.cursor;
        await writeCursor(file, after).finally(() => (handing = false));
        exitIfStopped();
      }
    } catch (error) {
      if (!(error instanceof KithError) || error.faults[0]?.path[0] !== 'after') throw error;
      throw refusal([], `${file} does not hold a cursor; delete it to start with the points that are within reach`);
    }
  });
}

async function readCursor(file: string): Promise<string | null> {
  try {
    return (await readFile(file, 'utf8')).trim() || null;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return null;
    throw refusal(['--cursor'], `cannot read ${file}: ${describeFailure(error)}`);
  }
}

async function writeCursor(file: string, cursor: string): Promise<void> {
  const output = await Output.open(file);
  await output.write(`${cursor}\n`);
  await output.finish();
}

/** Resolves once the system has the text. */
function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
      if (!error) resolve();
      else if (error.code === 'EPIPE') reject(new ReaderGone());
      else reject(refusal([], `cannot write standard output: ${describeFailure(error)}`));
    });
  });
}

async function run(command: string, line: string): Promise<void> {
  const child = spawn(command, { shell: true, stdio: ['pipe', 'inherit', 'inherit'] });
  // A command need not read its input.
  child.stdin.on('error', () => {}).end(line);
  const [status, signal] = await once(child, 'exit');
  if (status === 0) return;
  const ending = signal ? `was ended by ${signal}` : `exited with status ${status}`;
  throw refusal(['--exec'], `the command ${ending} on ${line.trim()}; the next run starts again with that batch`);
}
