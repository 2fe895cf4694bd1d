import type { ConfigInput, FeatureConfig } from './config.ts';
import type { Engine, Progress } from './engine.ts';

export const kernels = ['avx512', 'avx2', 'scalar', 'typescript'] as const;
export type Kernel = (typeof kernels)[number];

/** Where the engine says what it does. A pino logger fits. */
export interface Logger {
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

/** The writes of a first load. Nothing is indexed until the load ends, and a load that fails leaves the store empty. */
export interface Loader extends Pick<Engine, 'upsertPoints' | 'judgePairs'> {
  /** Gives an inferred graph the types of features it does not have yet, in place of inferring them from a batch. */
  declare(features: Record<string, FeatureConfig>): void;
}

export interface EngineOptions {
  /** The data folder. Without one, nothing is stored. */
  data?: string;
  /** Without it, a data folder keeps the configuration it last had. */
  config?: ConfigInput;
  /** The path of a custom ONNX model, read again at each refresh. */
  model?: string;
  /** Sets the configuration's `encoder`, which adds meaning to all prose. */
  encoder?: string;
  /** Default: true. */
  liveGraph?: boolean;
  /** Default: `KITH_KERNEL`, or else the fastest that the CPU has. */
  kernel?: Kernel;
  /** Reader threads. Default: one a core. With 0, all work runs on the calling thread. */
  threads?: number;
  /** Fills a store that has never been written to, before its first epoch is fitted. Not called for any other store. */
  load?: (loader: Loader) => Promise<void>;
  /** Calls off the start-up: `openEngine` then stops its threads and rejects. It has no effect later. */
  signal?: AbortSignal;
  /** Default: warnings and errors go to standard error. */
  log?: Logger;
  /** Told how fitting and indexing are getting on. */
  onProgress?: (progress: Progress) => void;
  /** Told how long each stage of a read or a write took. */
  onTiming?: (stage: 'embed' | 'retrieve' | 'score' | 'stage' | 'commit', seconds: number) => void;
  /** Called when the engine cannot go on, as when a thread dies. Default: throws, which stops the process. */
  onFatal?: (error: Error) => void;
}

const options: Record<keyof EngineOptions, null> = {
  data: null,
  config: null,
  model: null,
  encoder: null,
  liveGraph: null,
  kernel: null,
  threads: null,
  load: null,
  signal: null,
  log: null,
  onProgress: null,
  onTiming: null,
  onFatal: null,
};

export const OPTION_KEYS = Object.keys(options) as (keyof EngineOptions)[];
