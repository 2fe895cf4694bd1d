import { type Command, InvalidArgumentError, Option } from 'commander';
import iconv from 'iconv-lite';
import type { EngineOptions } from '../engine/options.ts';
import { kernels } from '../engine/options.ts';
import { dateFormats } from '../files/cells/dates.ts';
import type { LoadOptions } from '../files/load.ts';
import { inputFormats } from '../files/row.ts';

export type FileFlags = Omit<LoadOptions, 'note' | 'inform' | 'signal' | 'onProgress'>;
export type EngineFlags = Pick<EngineOptions, 'model' | 'encoder' | 'kernel' | 'threads'> & { config?: string };

export interface TargetFlags extends EngineFlags {
  url?: string;
  token?: string;
  data?: string;
}

export interface ServerFlags {
  url: string;
  token?: string;
}

export function wholeNumber(least: number, most = 2 ** 31 - 1): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };
}

/** A comma-separated list, which may be given more than once. */
export function list(text: string, before: string[] = []): string[] {
  return [...before, ...text.split(',').map((item) => item.trim())].filter((item) => item !== '');
}

function renames(text: string, before: [string, string][] = []): [string, string][] {
  const pairs = list(text).map((pair): [string, string] => {
    const [, from, to] = /^(.*)=(.+)$/.exec(pair) ?? [];
    if (to === undefined) throw new InvalidArgumentError('Expected an old and a new name, as in full_name=name.');
    return [from.trim(), to.trim()];
  });
  return [...before, ...pairs];
}

function encoding(text: string): string {
  if (iconv.encodingExists(text)) return text;
  throw new InvalidArgumentError('Expected an encoding such as utf-8, windows-1250 or shift_jis.');
}

function delimiter(text: string): string {
  if (text === 'tab' || text === '\\t') return '\t';
  if (/^[^"\r\n]+$/.test(text)) return text;
  throw new InvalidArgumentError('Expected a character such as ";", or "tab".');
}

function decimalMark(text: string): string {
  if (text === 'point' || text === '.') return '.';
  if (text === 'comma' || text === ',') return ',';
  throw new InvalidArgumentError('Expected "point" or "comma".');
}

/** For every command that reads files of points. */
export function addFileFlags(command: Command): Command {
  return command
    .optionsGroup(
      'Reading files (CSV, TSV, JSON, JSON Lines, Parquet, .xlsx or a folder of them; - is standard input):',
    )
    .option('--id <column>', 'the column of ids (default: id)')
    .option('--label <column>', 'the column of labels (default: label)')
    .option('--no-label', 'read a column named label as a feature')
    .option('--ignore <columns>', 'columns to leave out, separated by commas', list)
    .option('--map <old=new>', 'renames columns; separate several with commas', renames)
    .option('--prefix-ids', "put the file's name before each id, for files that use the same ids")
    .option('--columns <names>', 'the names of the columns, for a file with no header', (text) => text.split(','))
    .option('--sheet <name>', 'the sheet of a workbook (default: the first)')
    .addOption(new Option('--input-format <format>', 'where the content does not tell').choices(inputFormats))
    .option('--encoding <name>', 'for text that is not Unicode or Windows-1252', encoding)
    .option('--delimiter <character>', 'what separates cells', delimiter)
    .option('--header-line <line>', 'the line that names the columns', wholeNumber(1))
    .option('--decimal <mark>', 'point or comma: settles 1,234', decimalMark)
    .addOption(new Option('--date-format <format>', 'settles 03/04/2025, or a bare number').choices(dateFormats))
    .option('--missing <cells>', 'the cells that mean no value, in place of NA, null and the like', list);
}

/** For every command that writes the points it reads. */
export function addLoadFlags(command: Command): Command {
  return addFileFlags(command)
    .option('--pairs <file>', 'judged pairs, in the columns a, b and similar')
    .option('--skip-bad-rows <file>', 'go on past rows that cannot be loaded, and list them in this file');
}

export function addEngineFlags(command: Command): Command {
  return command
    .optionsGroup('Engine:')
    .option('--config <file>', 'the configuration (default: ./kith.json, if there is one)')
    .option('--model <file>', 'your own ONNX model')
    .option('--encoder <name>', 'a Hugging Face model or a folder, to compare all prose by its meaning too')
    .addOption(
      new Option('--kernel <kernel>', 'the code path (default: the fastest that the CPU has)').choices(kernels),
    )
    .option('--threads <count>', 'reader threads (default: one a core)', wholeNumber(0, 256));
}

/** For the commands that work on a running server or on a data folder. */
export function addTargetFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--url <url>', 'a running server').conflicts([
        'data',
        'config',
        'model',
        'encoder',
        'kernel',
        'threads',
      ]),
    )
    .addOption(new Option('--token <token>', "that server's token").env('KITH_TOKEN'))
    .option('--data <dir>', 'a data folder that no server is using');
}

/** For the commands that work only on a running server. */
export function addServerFlags(command: Command): Command {
  return command
    .option('--url <url>', 'a running server', 'http://127.0.0.1:4000')
    .addOption(new Option('--token <token>', "that server's token").env('KITH_TOKEN'));
}
