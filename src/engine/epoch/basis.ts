// What tells whether a cache in the data folder was made by this release, and under this epoch.
import { createRequire } from 'node:module';
import { crc32 } from 'node:zlib';
import { encodeEpoch } from '../storage/epoch-codec.ts';
import type { EpochData } from './epoch-data.ts';

export const release = (): string => createRequire(import.meta.url)('../../../package.json').version;

export function digestOf(epoch: EpochData): string {
  // The outline is left out, because reading an epoch fills in what an older format lacks.
  const [, ...arrays] = encodeEpoch(epoch);
  const digest = arrays.reduce((sum, bytes) => (bytes.length > 0 ? crc32(bytes, sum) : sum), 0);
  return `${epoch.summary.number} ${digest} ${epoch.fingerprint}`;
}
