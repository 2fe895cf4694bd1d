import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ClusterOptions } from '../cluster/node.ts';
import { refusal } from '../engine/errors.ts';

const MOST_SHARDS = 1024;

export interface ClusterFlags {
  nats?: string;
  shard?: ClusterOptions['shard'];
  natsCreds?: string;
  natsCa?: string;
  natsCert?: string;
  natsKey?: string;
}

function shard(text: string): ClusterOptions['shard'] {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < count && count <= MOST_SHARDS) return { index, count };
  throw new InvalidArgumentError(`Expected I/N such as 0/2, with I from 0 to N-1 and N at most ${MOST_SHARDS}.`);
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
    .option('--nats-key <file>', 'its private key');
}

/** Null for a server that is not part of a cluster. */
export function clusterOptions(flags: ClusterFlags, files: string[]): Pick<ClusterOptions, 'nats' | 'shard'> | null {
  const { nats: url, shard, natsCreds: creds, natsCa: ca, natsCert: cert, natsKey: key } = flags;
  if (url === undefined) {
    const others = { shard, 'nats-creds': creds, 'nats-ca': ca, 'nats-cert': cert, 'nats-key': key };
    const stray = Object.entries(others).find(([, value]) => value !== undefined);
    if (stray) throw refusal([`--${stray[0]}`], 'has no meaning without --nats');
    return null;
  }
  if (files.length > 0) throw refusal(['--nats'], 'a node loads no files; start it, then use "kith import --url"');
  return { nats: { url, creds, ca, cert, key }, shard };
}
