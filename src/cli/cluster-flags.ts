import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ClusterOptions } from '../cluster/node.ts';
import { refusal } from '../engine/errors.ts';
import { wholeNumber } from './flags.ts';

const MOST_SHARDS = 1024;
/** The log is trimmed only once it holds two snapshots' worth of entries, of at least 64 MiB each. */
const LEAST_STREAM_BYTES = 2 ** 28;

export interface ClusterFlags {
  nats?: string;
  shard?: ClusterOptions['shard'];
  natsCreds?: string;
  natsCa?: string;
  natsCert?: string;
  natsKey?: string;
  natsTlsFirst?: boolean;
  natsReplicas?: number;
  natsMaxBytes?: number;
}

function shard(text: string): ClusterOptions['shard'] {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < count && count <= MOST_SHARDS) return { index, count };
  throw new InvalidArgumentError(`Expected I/N such as 0/2, with I from 0 to N-1 and N at most ${MOST_SHARDS}.`);
}

function size(text: string): number {
  const [, number, unit = ''] = /^(\d+(?:\.\d+)?) ?(?:([KMGT])(?:i?B)?)?$/i.exec(text) ?? [];
  const bytes = Math.floor(Number(number) * 1024 ** ['', 'K', 'M', 'G', 'T'].indexOf(unit.toUpperCase()));
  if (Number.isSafeInteger(bytes) && bytes >= LEAST_STREAM_BYTES) return bytes;
  throw new InvalidArgumentError('Expected a size such as 10GiB, of at least 256MiB.');
}

export function addClusterFlags(command: Command): Command {
  return command
    .optionsGroup('Cluster:')
    .addOption(
      new Option('--nats <url>', 'join the cluster on these NATS servers, separated by commas')
        .env('KITH_NATS')
        .conflicts(['data', 'memory', 'demo', 'pairs']),
    )
    .option('--shard <I/N>', 'hold shard I of N, counting from 0 (default: 0/1)', shard)
    .option('--nats-creds <file>', 'a NATS credentials file')
    .option('--nats-ca <file>', "the authority that signed the NATS servers' certificates")
    .option('--nats-cert <file>', "this node's certificate, for NATS")
    .option('--nats-key <file>', 'its private key')
    .option('--nats-tls-first', 'start TLS at once, for servers with handshake_first')
    .option(
      '--nats-replicas <count>',
      'NATS servers that keep each stream (default: 3 on a cluster)',
      wholeNumber(1, 5),
    )
    .option('--nats-max-bytes <size>', 'the most that each stream may hold, such as 10GiB', size);
}

/** Null for a server that is not part of a cluster. */
export function clusterOptions(flags: ClusterFlags, files: string[]): Pick<ClusterOptions, 'nats' | 'shard'> | null {
  const { nats: url, shard, natsCreds: creds, natsCa: ca, natsCert: cert, natsKey: key } = flags;
  const { natsTlsFirst: tlsFirst, natsReplicas: replicas, natsMaxBytes: maxBytes } = flags;
  if (url === undefined) {
    const stray = Object.entries(flags).find(([name, value]) => /^(shard$|nats.)/.test(name) && value !== undefined);
    if (stray) throw refusal([`--${stray[0].replace(/[A-Z]/g, '-$&').toLowerCase()}`], 'has no meaning without --nats');
    return null;
  }
  if (files.length > 0) throw refusal(['--nats'], 'a node loads no files; start it, then use "kith import --url"');
  return { nats: { url, creds, ca, cert, key, tlsFirst, replicas, maxBytes }, shard };
}
