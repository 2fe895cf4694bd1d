import { existsSync } from 'node:fs';
import { type Config, type ConfigInput, parseConfig } from '../engine/config.ts';
import { KithError, refusal } from '../engine/errors.ts';
import { decodeText } from '../files/encoding.ts';
import { explainSyntax, locate } from '../files/json-reader.ts';
import { fileError } from '../files/row.ts';
import { Source } from '../files/source.ts';
import type { Reporter } from './reporter.ts';

const DEFAULT_PATH = 'kith.json';

export interface ConfigFile {
  /** What the engine is given; undefined when there is no file. */
  input: ConfigInput | undefined;
  /** The same, checked and with its defaults. */
  checked: Config;
  /** The `server` key, unchecked. */
  server: unknown;
}

export const noConfig: ConfigFile = { input: undefined, checked: parseConfig(), server: undefined };

/** Reads the named file, or else `./kith.json` if there is one. */
export async function readConfig(named: string | undefined, { log, note }: Reporter): Promise<ConfigFile> {
  if (named === undefined && !existsSync(DEFAULT_PATH)) return noConfig;
  const path = named ?? DEFAULT_PATH;
  if (named === undefined) log.info(`using ./${DEFAULT_PATH}`);
  let text = '';
  for await (const chunk of decodeText(path, (await Source.open(path)).bytes(true), { note })) text += chunk;
  try {
    const json: unknown = JSON.parse(text);
    if (typeof json !== 'object' || json === null || Array.isArray(json)) throw refusal([], 'expected an object');
    const { server, ...input } = json as ConfigInput & { server?: unknown };
    return { input, checked: parseConfig(input), server };
  } catch (error) {
    if (error instanceof KithError) throw fileError(path, error.message);
    if (!(error instanceof SyntaxError)) throw error;
    const { reason, index = 0 } = explainSyntax(error, text);
    const [line, column] = locate(text, index);
    throw fileError(`${path}, line ${line}, column ${column}`, reason);
  }
}
