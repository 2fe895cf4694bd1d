import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type * as Ort from 'onnxruntime-common';

let runtime: typeof Ort | undefined;

/**
 * ONNX Runtime: the bundled one, or the package in the folder that `KITH_ONNXRUNTIME` names. The main thread must load
 * it before any worker does.
 */
export function loadRuntime(): typeof Ort {
  if (runtime) return runtime;
  process.env.ORT_DISABLE_TELEMETRY = '1';
  const folder = process.env.KITH_ONNXRUNTIME;
  runtime = createRequire(import.meta.url)(folder ? resolve(folder) : 'onnxruntime-node') as typeof Ort;
  return runtime;
}

/** One thread a session: Kith spreads work over the cores itself, and sums then run in one order whatever the batch. */
export function openSession(onnx: Uint8Array): Promise<Ort.InferenceSession> {
  return loadRuntime().InferenceSession.create(onnx, {
    intraOpNumThreads: 1,
    interOpNumThreads: 1,
    enableMemPattern: false,
    logSeverityLevel: 4,
  });
}
