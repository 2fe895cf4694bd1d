import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { refusal, suggest } from '../errors.ts';
import { type Kernel, kernels, type Logger } from '../options.ts';

type Sparse = [buckets: Float64Array, weights: Uint8Array, size: number];
type Out = [slots: Uint32Array, dots: Uint32Array];
type Visibility = [
  lifetimes: Float64Array,
  ties: Float64Array,
  revision: number,
  exclude: number,
  tieBelow: number,
  sources: Uint32Array,
  source: number,
];
type Anchor = [profiles: Uint32Array, profileAt: number, records: Uint32Array, recordAt: number];
type Blocks = [addresses: Uint32Array, segments: Uint32Array[]];
type Rows = [matrix: Float32Array, firstRow: number, width: number];
/** The other points' profiles come before their records. */
type Pairs = [steps: Float64Array, ...Anchor, slots: Uint32Array, count: number, ...Blocks, ...Blocks, ...Rows];
type Matrix = [values: Float32Array, rows: number, width: number];
type Rotations = [flips: Int16Array, signs: Int16Array, rows: number];
type Tables = [tables: number, factors: number, width: number, keep: number];

/** The functions of `native/addon.cc`. A kernel goes by its position in `kernels()`, and an index by its handle. */
export interface Addon {
  kernels(): Kernel[];
  create(kernel: number): number;
  destroy(index: number): void;
  add(index: number, slot: number, ...embedding: Sparse): void;
  remove(index: number, slots: Uint32Array, part: number, parts: number): void;
  pack(index: number): void;
  savePart(index: number, part: number, kept: Uint8Array, out: Uint32Array): number;
  loadPart(index: number, part: number, words: Uint32Array, slotOf: Uint32Array, slots: number): void;
  /** Like `reach`, it returns the number of matches, which may be more than it had room to write. */
  search(index: number, ...rest: [...Sparse, ...Visibility, limit: number, least: number, ...Out]): number;
  reach(index: number, ...rest: [...Sparse, floors: Uint16Array, ...Out]): number;
  sizesOf(index: number, ...rest: [...Sparse, sizes: Uint32Array]): void;
  countPostings(index: number): number;
  countBytes(index: number): number;
  prefetch(memory: Uint32Array, starts: Uint32Array, count: number, words: number): void;
  trimMemory(): void;
  preferHugePages(bytes: Uint8Array): void;
  hashVector(kernel: number, vector: Float64Array, ...rest: [...Rotations, ...Tables, codes: Uint32Array]): number;
  fillPairs(kernel: number, ...pairs: Pairs): void;
  boundPairs(kernel: number, ...pairs: Pairs): void;
  sumTrees(kernel: number, trees: Uint32Array, columns: Uint32Array, ...rest: [...Matrix, sums: Float32Array]): void;
  addRows(matrix: Float64Array, starts: Uint32Array, factors: Float64Array, count: number, sums: Float64Array): void;
}

const inPackage = (path: string) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

let addon: Addon | undefined;

export function loadAddon(): Addon {
  addon ??= createRequire(import.meta.url)(inPackage('build/kith.node')) as Addon;
  return addon;
}

/** The addon, if this thread uses it. */
export const loadedAddon = () => addon;

/** Asks for huge pages under memory that is about to be filled and then read at random. Without the addon it does nothing. */
export function preferHugePages<Buffer extends ArrayBufferLike>(buffer: Buffer): Buffer {
  addon?.preferHugePages(new Uint8Array(buffer, 0, buffer.byteLength));
  return buffer;
}

/** The native kernels that can run here, or the reason why none can. */
function nativeKernels(): Kernel[] | string {
  try {
    return loadAddon().kernels();
  } catch {
    // Package managers can be told to skip install scripts, so the first use builds the addon too.
    const { stderr } = spawnSync(process.execPath, [inPackage('scripts/build-native.mjs')], { encoding: 'utf8' });
    try {
      return loadAddon().kernels();
    } catch (error) {
      return stderr?.trim().split('\n').slice(1, 4).join(' ') || String(error).split('\n')[0];
    }
  }
}

export function chooseKernel(asked: string | undefined, log: Logger): Kernel {
  const kernel = kernels.find((name) => name === asked);
  if (asked && !kernel) throw refusal(['kernel'], `expected one of ${kernels.join(', ')}${suggest(asked, kernels)}`);
  if (kernel === 'typescript') return kernel;
  const native = nativeKernels();
  if (typeof native === 'string') {
    if (kernel) throw refusal(['kernel'], `${kernel} needs the native addon, which could not be built: ${native}`);
    log.warn(`The native addon could not be built, so Kith runs on its much slower TypeScript index: ${native}`);
    return 'typescript';
  }
  if (kernel && !native.includes(kernel)) {
    throw refusal(['kernel'], `this CPU cannot run ${kernel}; it can run ${native.join(', ')} and typescript`);
  }
  return kernel ?? native[0];
}
