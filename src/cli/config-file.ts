import { existsSync } from 'node:fs';
import { type Config, type ConfigInput, parseConfig } from '../engine/config.ts';
import { KithError } from '../engine/errors.ts';
import { decodeText } from '../files/encoding.ts';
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
    if (typeof json !== 'object' || json === null || Array.isArray(json)) throw new SyntaxError('expected an object');
    const { server, ...input } = json as ConfigInput & { server?: unknown };
    return { input, checked: parseConfig(input), server };
  } catch (error) {
    if (!(error instanceof KithError || error instanceof SyntaxError)) throw error;
    const [, reason, position] = /^(.*) at position (\d+)/s.exec(error.message) ?? [];
    if (position === undefined) throw fileError(path, error.message);
    const lines = text.slice(0, Number(position)).split('\n');
    throw fileError(`${path}, line ${lines.length}, column ${lines[lines.length - 1].length + 1}`, reason);
  }
}
