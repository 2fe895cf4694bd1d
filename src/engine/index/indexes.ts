import { loadAddon } from '../native/addon.ts';
import type { Kernel } from '../options.ts';
import { NativeIndex } from './native-index.ts';
import { PlainIndex, type SharedPlainIndex } from './plain-index.ts';
import type { SparseIndex } from './sparse-index.ts';

/** What a thread needs in order to open an index. */
export type SharedIndex = number | SharedPlainIndex;

export function createIndex(kernel: Kernel): SharedIndex {
  if (kernel === 'typescript') return new PlainIndex().shared;
  return loadAddon().create(loadAddon().kernels().indexOf(kernel));
}

export function openIndex(shared: SharedIndex): SparseIndex {
  return typeof shared === 'number' ? new NativeIndex(shared) : new PlainIndex(shared);
}
