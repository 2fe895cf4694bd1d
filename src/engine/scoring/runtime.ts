import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import type * as Ort from 'onnxruntime-common';
import { KithError, refusal } from '../errors.ts';
import { versionRefusal } from './version-refusal.ts';

const BINDING = 'onnxruntime_binding.node';
const require = createRequire(import.meta.url);

let runtime: typeof Ort | undefined;

/**
 * ONNX Runtime: the bundled one, or the package in the folder that `KITH_ONNXRUNTIME` names. The thread that starts the
 * others must load it first.
 */
export function loadRuntime(): typeof Ort {
  if (runtime) return runtime;
  process.env.ORT_DISABLE_TELEMETRY = '1';
  const binding = getEnvironmentData(BINDING);
  if (typeof binding === 'string') loadPrivateCopy(binding);
  const folder = process.env.KITH_ONNXRUNTIME;
  runtime = folder ? requireFrom(folder) : (require('onnxruntime-node') as typeof Ort);
  setEnvironmentData(BINDING, Object.keys(require.cache).find((path) => basename(path) === BINDING) ?? '');
  return runtime;
}

function requireFrom(folder: string): typeof Ort {
  let cause = 'it is another package';
  try {
    const found = require(resolve(folder)) as typeof Ort;
    if (found.InferenceSession) return found;
  } catch (error) {
    [cause] = (error as Error).message.split('\n');
  }
  throw refusal(['KITH_ONNXRUNTIME'], `expected the folder of an installed onnxruntime-node, got ${folder}: ${cause}`);
}

/**
 * The binding keeps a JavaScript handle in a C++ static, and each thread that loads it frees the handle of the thread
 * before, which corrupts the heap. A copy of the file (180 KB) has statics of its own and shares the runtime itself.
 */
function loadPrivateCopy(binding: string): void {
  const failures: string[] = [];
  for (const parent of [tmpdir(), '/dev/shm', fileURLToPath(new URL('../../../build', import.meta.url))]) {
    let folder: string | undefined;
    try {
      folder = mkdtempSync(join(parent, 'kith-'));
      copyFileSync(binding, join(folder, BINDING));
      const copy = new Module(binding);
      process.dlopen(copy, join(folder, BINDING));
      copy.loaded = true;
      require.cache[binding] = copy;
      return;
    } catch (error) {
      failures.push((error as Error).message);
    } finally {
      // Windows will not delete a library that is loaded.
      if (folder && process.platform !== 'win32') rmSync(folder, { recursive: true, force: true });
    }
  }
  // A full disk may pass. The live graph tries again, and a subscription ends with this cause.
  throw new KithError(
    'UNAVAILABLE',
    `cannot load ONNX Runtime in a thread; set TMPDIR to a writable folder that allows execution: ${failures.join('; ')}`,
  );
}

/** One thread a session: Kith spreads work over the cores itself, and sums then run in one order whatever the batch. */
export function openSession(onnx: Uint8Array): Promise<Ort.InferenceSession> {
  const { InferenceSession, env } = loadRuntime();
  return InferenceSession.create(onnx, {
    intraOpNumThreads: 1,
    interOpNumThreads: 1,
    enableMemPattern: false,
    logSeverityLevel: 4,
  }).catch((error) => Promise.reject(versionRefusal(error, onnx, env.versions.common) ?? error));
}
