import { availableParallelism } from 'node:os';
import { parseConfig } from '../config.ts';
import { chooseKernel } from '../native/addon.ts';
import type { EngineOptions, Logger } from '../options.ts';
import { checkCount } from '../reading/requests.ts';
import { readModelFile } from '../refresh/epochs.ts';
import { readSignature } from '../scoring/onnx-reader.ts';
import { loadRuntime } from '../scoring/runtime.ts';

const standardError: Logger = {
  info: () => {},
  warn: (message) => console.warn(`kith: ${message}`),
  error: (message) => console.error(`kith: ${message}`),
};

function crash(error: Error): void {
  process.nextTick(() => {
    throw error;
  });
}

/** Refuses what can be refused before a folder is made or a long load begins, and fills in the defaults. */
export async function checkOptions(options: EngineOptions) {
  options.signal?.throwIfAborted();
  parseConfig(options.config);
  if (options.model !== undefined) readSignature(await readModelFile(options.model));
  const { log = standardError, onFatal = crash } = options;
  const threads = checkCount(options.threads ?? availableParallelism(), 'threads', 0, 256);
  const kernel = chooseKernel(options.kernel ?? process.env.KITH_KERNEL, log);
  loadRuntime();
  return { threads, kernel, log, onFatal };
}

export type CheckedOptions = Awaited<ReturnType<typeof checkOptions>>;
